"""What a run found, and how far two such answers are apart."""
from dataclasses import dataclass, replace
from pathlib import Path

import h5py
import numpy as np

from support import results

FIELD_NAMES = ("velocity", "pressure", "displacement", "wall_shear")
AVERAGE_NAMES = ("mean_velocity", "mean_wall_shear", "tawss")
# A quantity that is smaller than this, in a problem's own units, is compared as if it were this.
SMALLEST_SCALE = {"displacement": 1e-3, "tip": 1e-3}
USUAL_SMALLEST_SCALE = 0.1
SAME_PLACE = 1e-7  # an edge that bulges by about 1e-8 of its length may be straightened or not


@dataclass
class Answer:
    points: np.ndarray
    times: np.ndarray  # of the steps
    fields: dict[str, np.ndarray]  # by snapshot, point and, for a vector, component
    monitors: dict[str, np.ndarray]  # by step and component
    profile: np.ndarray  # of the velocity along a line, by row and component
    warnings: list[str]


def read_answer(out: Path, dimension: int) -> Answer:
    with h5py.File(out / "mesh.h5") as file:
        points = file["points"][:, :dimension]
    steps, warnings = [], set()
    for event in results.logged_events(out):
        if event["type"] == "resumed":
            del steps[event["step"]:]
        elif event["type"] == "warning":
            warnings.add(event["code"])
        elif event["type"] == "step" and event["accepted"]:
            steps.append(event)
    snapshots = results.snapshots(out)
    fields = {name: np.array([snapshot[name] for snapshot in snapshots])
              for name in FIELD_NAMES if name in snapshots[0]}
    if (out / "average.h5").exists():
        with h5py.File(out / "average.h5") as file:
            fields |= {name: file[name][()][None] for name in AVERAGE_NAMES if name in file}
    fields = {name: values.reshape(len(values), -1) if name in ("pressure", "tawss")
              else values[..., :dimension] for name, values in fields.items()}
    monitors = {name: np.array([step["monitors"][name] for step in steps], dtype=float)
                for name in steps[0]["monitors"]}
    line = results.columns(out / "profiles.csv")
    profile = np.nan_to_num([line[f"velocity_{axis}"] for axis in "xyz"[:dimension]]).T
    return Answer(points, np.array([step["t"] for step in steps]), fields, monitors, profile,
                  sorted(warnings))


def without_steps(answer: Answer) -> Answer:
    """What runs with other steps still share: the snapshots, and the monitors at the end.

    An accuracy bounds the fields, and not their gradients at one instant.
    """
    fields = {name: values for name, values in answer.fields.items() if name != "wall_shear"}
    return replace(answer, times=answer.times[-1:], fields=fields,
                   monitors={name: values[-1:] for name, values in answer.monitors.items()})


def matching(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each point, the index of the other one in its place."""
    distances = np.linalg.norm(points[:, None] - others[None], axis=2)
    assert len(points) == len(others) and distances.min(axis=1).max() < SAME_PLACE, "another mesh"
    return distances.argmin(axis=1)


def gap(name: str, found: np.ndarray, expected: np.ndarray) -> float:
    scale = max(np.abs(expected).max(), SMALLEST_SCALE.get(name, USUAL_SMALLEST_SCALE))
    return float(np.nan_to_num(np.abs(found - expected).max() / scale, nan=np.inf))


def differences(found: Answer, expected: Answer) -> dict[str, float]:
    """For each field and monitor, the largest difference over its largest value."""
    order = matching(expected.points, found.points)
    gaps = {name: gap(name, found.fields[name][:, order], values)
            for name, values in expected.fields.items()}
    gaps["profile"] = gap("profile", found.profile, expected.profile)
    if found.warnings != expected.warnings:
        gaps[f"warnings {found.warnings} for {expected.warnings}"] = np.inf
    if len(found.times) != len(expected.times):
        return gaps | {f"{len(found.times)} steps for {len(expected.times)}": np.inf}
    return gaps | {"t": gap("t", found.times, expected.times)} | {
        name: gap(name, found.monitors[name], values) for name, values in expected.monitors.items()}
