"""The JSON Schema and the parser accept the same specs, and the manual's examples are specs."""
import copy
import json
import re
import subprocess

import jsonschema
import pytest

from support.paths import BUILD, DATA, ROOT

SCHEMA = json.loads((ROOT / "proto/spec.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
MANUAL = {path.stem: path.read_text() for path in (ROOT / "docs").glob("*.md")}
# Whole specs, or some members of one.
EXAMPLES = [example for page in ("spec", "meshes", "physics", "boundaries", "time", "settling",
                                 "output")
            for example in re.findall(r"```json\n(.*?)```", MANUAL[page], re.DOTALL)]
CASES = {path.stem: json.loads(path.read_text()) for path in (ROOT / "proto/cases").glob("*.json")}

FLOW = {"mesh": {"id": "a1"}, "fluid": {"density": 1, "kinematic_viscosity": 1}, "time": {"end": 1}}
SOLID = {"density": 1, "lambda": 1, "mu": 1}
WINDKESSEL = {"proximal_resistance": 1, "distal_resistance": 1, "capacitance": 1,
              "distal_pressure": 1, "initial_pressure": 1}
# Each is laid over FLOW and then mutated. Together they hold every key.
FRAGMENTS = [
    {"$schema": "s", "format": 1, "name": "n", "description": "d", "tags": ["a"], "priority": 1,
     "ranks": 2, "max_wall_seconds": 9, "parameters": {"a": 1}},
    {"waveforms": {"q": {"t": [0, 1], "values": [1, 2], "period": 9}}},
    {"waveforms": {"q": {"file": str(DATA / "waveforms/plain.csv")}}},
    {"waveforms": {"q": {"csv": "0,1\n1,2", "columns": [1, 2]}}},
    {"waveforms": {"q": {"csv": "0,1\n1,2\n2,0\n3,1", "time_scale": 2, "value_scale": -1,
                         "harmonics": 1}}},
    {"mesh": {"file": "a.msh", "scale": 2, "refine": 1}},
    {"mesh": {"id": "a1"}},
    {"mesh": {"size": 1, "growth": 1, "geometry": [
        {"polygon": [[5, 5], [6, 5], [6, 7]], "sides": ["a", "b", "c"], "name": "n", "size": 1}]}},
    {"mesh": {"size": 1, "geometry": [{"circle": {"center": [0, 0], "radius": 1}, "as": "fluid"}]}},
    {"mesh": {"size": 1, "geometry": [{"circle": {"center": [0, 0], "radius": 1}, "name": "n"}],
              "layers": {"along": ["n"], "first": 0.1, "count": 2, "ratio": 2}}},
    {"mesh": {"id": "a1", "axisymmetric": False}},
    {"mesh": {"size": 1, "geometry": [{"revolve": [[5, 5], [6, 5], [6, 7]], "smooth": True},
                                      {"sphere": {"center": [0, 0, 0], "radius": 1}}]}},
    {"mesh": {"size": 1, "geometry": [
        {"box": {"from": [7, 7, 7], "to": [8, 8, 8]}},
        {"cylinder": {"from": [7, 7, 7], "to": [8, 8, 8], "radius": 1}}]}},
    {"fluid": {"region": "f", "density": 1, "dynamic_viscosity": 1, "stress": "symmetric",
               "body_force": [0, "t"]}},
    {"solid": {**SOLID, "region": "s", "model": "linear", "mesh_motion": "stiffened",
               "body_force": [0, 1]}},
    {"fluid": {"density": 1, "dynamic_viscosity": "1 + shear_rate", "shear_rate_floor": 1,
               "stabilisation": True}},
    {"solid": {"density": 1, "young": 1, "poisson": 0.3}},
    {"solid": {**SOLID, "regions": {"r": {**SOLID, "model": "neo-hookean"}}}},
    {"solid": SOLID, "mesh": {"size": 1, "geometry": [
        {"circle": {"center": [0, 0], "radius": 2}, "as": "solid", "region": "r"},
        {"circle": {"center": [0, 0], "radius": 1}}]}},
    {"boundaries": {"a": {"velocity": ["y", None], "where": "x < 1", "backflow": False}}},
    {"boundaries": {"a": {"pressure": "t", "backflow": True}, "b": {"traction": [0, 1]}}},
    {"boundaries": {"a": {"windkessel": WINDKESSEL}}},
    {"boundaries": {"a": {"slip": True, "backflow": False}}},
    {"boundaries": {"a": {"inflow": "t", "profile": "plug"}}},
    {"boundaries": {"a": {"resistance": 2, "developed": True}}},
    {"boundaries": {"a": {"inflow": 1}, "b": {"flow_share": 0.5}}},
    {"solid": SOLID, "boundaries": {"a": {"support": {"stiffness": 1, "damping": 1, "pressure": "t",
                                                      "normal_only": True}}}},
    {"solid": SOLID, "boundaries": {"a": {"displacement": [0, 0]}},
     "initial": {"velocity": [0, 0], "displacement": [0, 0]}},
    {"solver": {"linear": "iterative"}},
    {"time": {"end": 1, "accuracy": 0.01}},
    {"time": {"steady": True, "check_stability": False}},
    {"time": {"period": 0.25, "cycle_tolerance": 0.01, "accelerate": False}},
    {"time": {"end": 1, "method": "auto", "estimator": "both", "tolerance": {"pressure": 1},
              "relative_tolerance": 0, "dt_min": 0.01, "dt_max": 0.1, "kappa_min": 0.2,
              "kappa_max": 2, "kappa_safety": 1, "alpha": 1, "max_attempts": 2, "breakpoints": [1],
              "dt": 0.1, "reference_dt": 0.1}},
    {"monitors": {"a": {"probe": "pressure", "at": [0, 0]}, "b": {"force": ["a"]}}},
    {"monitors": {"a": {"flow_rate": "a"}, "b": {"mean_pressure": 1}, "c": {"wall_shear": "a"}}},
    {"monitors": {"a": {"error": "pressure", "exact": "x"}}, "output": {"interval": 0.5}},
    {"monitors": {"a": {"error": "velocity", "exact": [0, 0]}}, "output": {"times": [0.5]}},
    {"monitors": {"a": {"flow_rate": {"point": [0, 0], "normal": [2, 2], "whole": True}}}},
    {"output": {"average": [0.1, 0.9],
                "profiles": {"p": {"from": [7, 7], "to": [8, 8], "points": 3}}}},
]
VALUES = [None, True, -1, 0, 0.5, 1, 2.5, 5000, "", "1/4", [], [1, 1], {}]
# What a schema cannot know: formulas, CSV text, and how one value relates to another.
BEYOND_SCHEMA = re.compile(
    "at position|times must rise|samples span|has no row|at least 2 samples|more than dt_max"
    "|snapshots up to|bulk modulus|values for . times|names for . sides"
    "|/csv: (line|has no)|cannot read|cycle starts|samples hold no more|repeats the corner|bring in"
    "|must be the later|two cycles|within the first"
    "|the mesh is .D|is a radius|unknown outline|of `size`; both|, not 0.25")


def judge(specs):
    done = subprocess.run([BUILD / "tests/judge-specs"], check=True, text=True, capture_output=True,
                          input="".join(json.dumps(spec) + "\n" for spec in specs))
    verdicts = [json.loads(line) for line in done.stdout.splitlines()]
    assert len(verdicts) == len(specs)
    return verdicts


def mutations(value):
    """The value with one thing changed, at any depth."""
    yield from VALUES
    if isinstance(value, dict):
        yield {**value, "surplus key": 1}
    if isinstance(value, list):
        yield value + value[-1:]
    if not isinstance(value, (dict, list)):
        return
    for key in value if isinstance(value, dict) else range(len(value)):
        shorter = copy.copy(value)
        del shorter[key]
        yield shorter
        for changed in mutations(value[key]):
            mutant = copy.copy(value)
            mutant[key] = changed
            yield mutant


def assert_agreement(specs):
    for spec, verdict in zip(specs, judge(specs)):
        faults = verdict["faults"]
        if VALIDATOR.is_valid(spec):
            assert all(map(BEYOND_SCHEMA.search, faults)), f"only the schema accepts {spec}"
        else:
            assert faults, f"only the parser accepts {spec}"


def keys_in(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", {})
        for part in schema.values():
            yield from keys_in(part)


def test_the_schema_is_one_and_knows_the_cases():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert set(SCHEMA["properties"]["case"]["enum"]) == set(CASES)


def test_good_specs_pass_both_as_written_and_as_resolved():
    specs = [*CASES.values(), *({"case": name} for name in CASES),
             *(json.loads(path.read_text()) for path in (DATA / "cases").glob("*.json")),
             *({**FLOW, **fragment} for fragment in FRAGMENTS),
             *(json.loads(example) for example in EXAMPLES if example.startswith("{"))]
    for spec, verdict in zip(specs, judge(specs)):
        assert verdict["faults"] == []
        VALIDATOR.validate(spec)
        VALIDATOR.validate(verdict["resolved"])


def test_the_manuals_parts_of_specs_have_only_real_keys():
    for example in EXAMPLES:
        if not example.startswith("{"):
            VALIDATOR.validate({"case": "cavity", **json.loads(f"{{{example}}}")})


def test_every_key_is_exercised_and_documented():
    for key in set(keys_in(SCHEMA)) - {"case"}:
        assert f'"{key}"' in json.dumps([FLOW, FRAGMENTS])
        assert any(f"`{key}`" in page or f'"{key}"' in page for page in MANUAL.values()), key


@pytest.mark.parametrize("fragment", FRAGMENTS, ids=lambda fragment: "+".join(fragment))
def test_they_agree_on_every_single_change(fragment):
    assert_agreement([{**FLOW, **mutant} if isinstance(mutant, dict) else mutant
                      for mutant in mutations(fragment)])


def test_they_agree_on_keys_that_exclude_or_need_each_other():
    def blend(first, second):
        if not (isinstance(first, dict) and isinstance(second, dict)):
            return second
        return {**first, **{key: blend(first.get(key), value) for key, value in second.items()}}

    assert_agreement([{**FLOW, **blend(first, second)} for first in FRAGMENTS
                      for second in FRAGMENTS if first.keys() & second.keys()]
                     + [{key: FLOW[key] for key in FLOW if key != missing} for missing in FLOW])


def test_they_agree_on_patches():
    assert_agreement([{"case": "cfd-300", **patch} for patch in [
        {"monitors": None}, {"monitors": {"u_wake": None}}, {"time": {"dt_min": None, "dt": 0.1}},
        {"mesh": {"id": "a1"}}, {"boundaries": {"outlet": {"backflow": 0.5}}}, {"case": "cfd"},
        {"case": None}, {"time": {"end": -1}}, {"time": {"ende": 1}}, {"mesh": {"id": "../a"}}]])


def test_the_schema_states_the_real_defaults():
    disc = {"size": 1, "geometry": [{"circle": {"center": [0, 0], "radius": 1}}]}
    resolved = judge([{**FLOW, "solid": SOLID, "mesh": disc}])[0]["resolved"]
    sections = [(SCHEMA, resolved),
                *((SCHEMA["$defs"][key], resolved[key]) for key in ("mesh", "solid", "time"))]
    # Each of the two ways to control the steps has defaults of its own.
    resolved["time"] |= judge([{**FLOW, "time": {"end": 1, "dt": 1}}])[0]["resolved"]["time"]
    for schema, values in sections:
        stated = {key: p["default"] for key, p in schema["properties"].items() if "default" in p}
        assert stated and stated == {key: values[key] for key in stated}
