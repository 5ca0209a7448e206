"""Reads and checks what a worker leaves in its folder."""
import csv
import json
from functools import cache
from pathlib import Path

import h5py
import jsonschema
import numpy as np

from support.paths import ROOT
from support.solver import Json, parse_events

# Between a resumed run and an uninterrupted one on as many ranks.
ROUND_OFF = 1e-9


@cache
def event_validator() -> jsonschema.Draft202012Validator:
    schema = json.loads((ROOT / "proto" / "events.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def shape_of(value: object) -> object:
    if isinstance(value, dict):
        return tuple((key, shape_of(member)) for key, member in value.items())
    return value if isinstance(value, (bool, str)) else type(value)


def logged_events(out: Path) -> list[Json]:
    """All of them, once their ids are found gapless and one of each shape meets the schema."""
    events = parse_events((out / "events.jsonl").read_text())
    assert [event["id"] for event in events] == list(range(1, len(events) + 1))
    for event in {shape_of(event): event for event in events}.values():
        event_validator().validate(event)
    return events


def table(out: Path) -> list[dict[str, str]]:
    with open(out / "steps.csv", newline="") as file:
        return list(csv.DictReader(file))


def columns(path: Path) -> dict[str, np.ndarray]:
    """Of a CSV file whose first column has names. An empty cell is NaN."""
    with path.open(newline="") as file:
        (first, *names), *numbers = zip(*csv.reader(file))
    return {first: np.array(names),
            **{title: np.array([float(cell or "nan") for cell in cells])
               for title, *cells in numbers}}


def status(out: Path) -> Json:
    return json.loads((out / "status.json").read_text())


def snapshots(out: Path) -> list[dict[str, np.ndarray]]:
    """The listed ones, each with its `t`. They must be all the snapshot files that there are."""
    entries = json.loads((out / "snapshots.json").read_text())["snapshots"]
    assert [entry["file"] for entry in entries] == sorted(p.name for p in out.glob("snapshot-*"))
    result = []
    for entry in entries:
        with h5py.File(out / entry["file"]) as file:
            result.append({name: file[name][()] for name in file})
        assert result[-1]["t"] == entry["t"]
    return result


def contents(out: Path) -> dict[str, bytes]:
    """Every file but the lock, to show that nothing has changed."""
    return {p.name: p.read_bytes() for p in out.iterdir() if p.is_file() and p.suffix != ".lock"}


def assert_close(actual: np.ndarray, expected: np.ndarray, tolerance: float, name: str) -> None:
    assert actual.shape == expected.shape, name
    assert np.abs(actual - expected).max() <= tolerance * np.abs(expected).max(), name


def assert_same_results(out: Path, expected: Path, tolerance: float) -> None:
    """The same steps, norms, monitors and snapshots, relative to the largest value of each."""
    rows, expected_rows = table(out), table(expected)
    assert [int(row["step"]) for row in rows] == list(range(1, len(expected_rows) + 1))
    # Error estimates are differences of nearly equal solutions; their effect shows in `dt`.
    for name in expected_rows[0]:
        if not name.startswith(("wall_", "newton_", "estimate", "error_")):
            columns = [np.array([float(row[name]) for row in r]) for r in (rows, expected_rows)]
            assert_close(*columns, tolerance, name)
    fields, expected_fields = snapshots(out), snapshots(expected)
    for name in expected_fields[0]:
        series = [np.array([one[name] for one in s]) for s in (fields, expected_fields)]
        assert_close(*series, tolerance, name)
