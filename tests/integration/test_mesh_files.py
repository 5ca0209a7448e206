"""Meshes as Gmsh saves them, from the file to the results."""
import math
import random
import subprocess

import pytest

from support.flows import NO_SLIP, STEADY, assert_says, errors_against, final
from support.paths import PUBLIC_MESHES
from support.solver import patched, solve

# A channel whose floor has a round bump, so that straightening an edge changes the results.
SHAPE = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1.4, -0.3, 0}; Point(4) = {1.8, 0, 0};
Point(5) = {3, 0, 0}; Point(6) = {3, 1, 0}; Point(7) = {0, 1, 0};
Line(1) = {1, 2}; Circle(2) = {2, 3, 4}; Line(3) = {4, 5}; Line(4) = {5, 6}; Line(5) = {6, 7};
Line(6) = {7, 1}; Curve Loop(1) = {1:6}; Plane Surface(1) = {1};
Mesh.MeshSizeMax = 0.35; Mesh.ElementOrder = 2;
"""
CURVES = """
Physical Curve("inlet") = {6}; Physical Curve("outlet") = {4}; Physical Curve("wall") = {1:3, 5};
"""
GROUPS = CURVES + 'Physical Surface("fluid") = {1};\n'
OLD = "Mesh.MshFileVersion = 2.2;\n"
BINARY = "Mesh.Binary = 1;\n"

INLET, OUTLET = {"velocity": ["6*y*(1 - y)", 0]}, {"pressure": 0}
BY_PLACE = {"inlet": {"where": "x < 1e-9"}, "outlet": {"where": "x > 3 - 1e-9"},
            "wall": {"where": "elsewhere"}}


def save(script, folder, dimension=2):
    folder.mkdir(exist_ok=True)
    (folder / "shape.geo").write_text(script)
    subprocess.run(["gmsh", f"-{dimension}", "-v", "1", "shape.geo"], cwd=folder, check=True)
    return folder / "shape.msh"


def job_on(file, inlet="inlet", outlet="outlet", wall="wall", **patch):
    spec = {"mesh": {"file": str(file)}, "fluid": {"density": 1, "kinematic_viscosity": 0.1},
            "boundaries": {inlet: INLET, outlet: OUTLET, wall: NO_SLIP},
            "time": STEADY, "output": {"times": []},
            "monitors": {"drop": {"mean_pressure": inlet}, "force": {"force": [wall]},
                         "outflow": {"flow_rate": outlet}, "shear": {"wall_shear": wall},
                         "probe": {"probe": "velocity", "at": [1.5, 0.3]}}}
    return patched(spec, patch)


def results(file, **patch):
    run = solve(job_on(file, **patch), file.parent / "job")
    return {**final(run), **run.steps[-1]["norms"], "unknowns": run.summary["unknowns"]}


def assert_same(found, expected):
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, rel=1e-6), name


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return results(save(SHAPE + GROUPS, tmp_path_factory.mktemp("plain")))


@pytest.mark.parametrize("script, patch", [
    pytest.param(GROUPS + BINARY, {}, id="4.1 binary"),
    pytest.param(GROUPS + OLD, {}, id="2.2 text"),
    pytest.param(GROUPS + OLD + BINARY, {}, id="2.2 binary"),
    pytest.param(GROUPS + "ReverseMesh Surface{1}; ReverseMesh Curve{2, 4};\n", {}, id="clockwise"),
    pytest.param(GROUPS + "Point(9) = {2, -0.2, 0}; Line(9) = {3, 9}; Mesh.SaveAll = 1;\n", {},
                 id="unused nodes"),
    pytest.param(GROUPS + "Mesh.NbPartitions = 3;\n", {}, id="partitioned"),
    pytest.param("Physical Curve(7) = {6}; Physical Curve(80) = {4}; Physical Curve(9) = {1:3, 5};"
                 "Physical Surface(7) = {1};\n",
                 {"inlet": "7", "outlet": "80", "wall": "9", "fluid": {"region": "7"}},
                 id="unnamed groups"),
    pytest.param('Physical Curve("all: rim") = {1:6};' + GROUPS, {"wall": "all: rim"},
                 id="edges in two groups, 4.1"),
    pytest.param('Physical Curve("all: rim") = {1:6};' + GROUPS + OLD, {"wall": "all: rim"},
                 id="edges in two groups, 2.2"),
    pytest.param(CURVES + 'Physical Surface("wall") = {1};\n', {"fluid": {"region": "wall"}},
                 id="one name in two dimensions"),
    pytest.param("", {"boundaries": BY_PLACE}, id="no groups"),
    pytest.param(GROUPS + "Mesh.ScalingFactor = 1000;\n", {"mesh": {"scale": 1e-3}},
                 id="millimetres"),
])
def test_every_way_of_saving_gives_the_same_results(script, patch, plain, tmp_path):
    assert_same(results(save(SHAPE + script, tmp_path), **patch), plain)


def shuffled(text):
    """A 2.2 file with sparse node tags, and its nodes and elements in a random order."""
    chance, lines = random.Random(5), text.splitlines()
    nodes, elements = (slice(lines.index(f"${name}") + 2, lines.index(f"$End{name}"))
                       for name in ("Nodes", "Elements"))
    tags = {line.split()[0]: str(tag)
            for line, tag in zip(lines[nodes], chance.sample(range(1, 10**9), len(lines)))}
    lines[nodes] = [" ".join([tags[tag], *rest]) for tag, *rest in map(str.split, lines[nodes])]
    lines[elements] = [" ".join(words[:5] + [tags[tag] for tag in words[5:]])
                       for words in map(str.split, lines[elements])]
    for part in (nodes, elements):
        lines[part] = chance.sample(lines[part], part.stop - part.start)
    return "\n".join(lines)


@pytest.mark.parametrize("options, edit", [
    pytest.param(OLD, shuffled, id="sparse and shuffled tags"),
    pytest.param("", lambda text: "\ufeff" + text.replace("\n", "\r\n"), id="BOM and CRLF"),
])
def test_an_edited_file_gives_the_same_results(options, edit, plain, tmp_path):
    mesh = save(SHAPE + GROUPS + options, tmp_path)
    mesh.write_bytes(edit(mesh.read_text()).encode())
    assert_same(results(mesh), plain)


def test_first_order_is_second_order_with_straight_edges(plain, tmp_path):
    first = results(save(SHAPE + GROUPS + "Mesh.ElementOrder = 1;\n", tmp_path / "first"))
    straight = save(SHAPE + GROUPS + "Mesh.SecondOrderLinear = 1;\n", tmp_path / "straight")
    assert_same(results(straight), first)
    assert first["drop"] < 0.99 * plain["drop"], "chords make the bump smaller"


@pytest.mark.parametrize("script, dimension, advice", [
    pytest.param(SHAPE + GROUPS + "Recombine Surface{1};\n", 2, "Recombine", id="quadrilaterals"),
    pytest.param(SHAPE + "Extrude {0, 0, 0.3} {Surface{1};}\n", 3, "the mesh is 3D", id="3D"),
    *(pytest.param(SHAPE + "Extrude {0, 0, 0.3} {Surface{1}; Layers{1}; Recombine;}\n" + options, 3,
                   "3D elements: prisms", id=f"extruded, {name}")
      for name, options in (("4.1", ""), ("2.2 binary", OLD + BINARY))),
    pytest.param(SHAPE + "Extrude {0, 0, 0.3} {Surface{1}; Layers{1};}\n", 3, "remove Extrude",
                 id="extruded into tetrahedra"),
    pytest.param(SHAPE + GROUPS + "Mesh.ElementOrder = 3;\n", 2, "-order 2", id="third order"),
    pytest.param(SHAPE + CURVES, 2, "Physical Surface", id="a surface in no group"),
])
def test_an_unusable_mesh_gets_advice(script, dimension, advice, tmp_path):
    run = solve(job_on(save(script, tmp_path, dimension)), tmp_path, status=2)
    assert_says(run.events[-1], "bad_input", advice)


def test_a_script_or_a_cut_off_file_gets_advice(tmp_path):
    mesh = save(SHAPE + GROUPS + BINARY, tmp_path)
    mesh.write_bytes(mesh.read_bytes()[:-2000])
    for file, advice in ((mesh, "cut off"), (mesh.with_suffix(".geo"), "gmsh -2")):
        assert_says(solve(job_on(file), tmp_path, status=2).events[-1], "bad_input", advice)


@pytest.mark.parametrize("start, name", [('(1 "meshio 5.0.0")\n(2 2)\n', "ANSYS"),
                                         ("# vtk DataFile Version 5.1\n", "VTK")])
def test_another_format_is_named(start, name, tmp_path):
    (tmp_path / "other.msh").write_text(start)
    run = solve(job_on(tmp_path / "other.msh"), tmp_path, status=2)
    assert_says(run.events[-1], "bad_input", name, f"rubato-convert {tmp_path}/other.msh -o ")


PIPE = """SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 2, 0, 0, 1};
Physical Surface("wall") = {1}; Physical Surface("outlet") = {2}; Physical Surface("inlet") = {3};
Physical Volume("fluid") = {1}; Mesh.MeshSizeMin = 0.7; Mesh.ElementOrder = 2;
"""


def pipe_results(file, **patch):
    return results(file, boundaries={"inlet": {"velocity": ["1 - y^2 - z^2", 0, 0]},
                                     "wall": {"velocity": [0, 0, 0]}},
                   monitors={"probe": {"at": [1.5, 0.3, 0.2]}}, **patch)


def test_a_pipe_gives_the_same_results_however_it_is_saved(tmp_path):
    expected = pipe_results(save(PIPE, tmp_path / "plain", 3))
    assert expected["outflow"] == pytest.approx(math.pi / 2, rel=0.01)
    mesh = save(PIPE + OLD + "Mesh.ScalingFactor = 1000;\n", tmp_path / "shuffled", 3)
    mesh.write_text(shuffled(mesh.read_text()))
    found = pipe_results(mesh, mesh={"scale": 1e-3})
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, rel=1e-6, abs=1e-6), name


def test_cells_that_fill_corners_have_the_right_pressure(tmp_path):
    """Four of a cube's five tetrahedra have no free velocity."""
    nodes = "".join(f"{i + 1} {i % 2} {i // 2 % 2} {i // 4}\n" for i in range(8))
    cells = "".join(f"1 4 0 {corners}\n"
                    for corners in ("1 2 3 5", "4 2 3 8", "6 2 5 8", "7 3 5 8", "2 3 5 8"))
    (tmp_path / "five.msh").write_text(
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n8\n{nodes}$EndNodes\n"
        f"$Elements\n5\n{cells}$EndElements\n")
    flow = {"velocity": ["z*(1 - z)", 0, 0]}
    spec = job_on(tmp_path / "five.msh", fluid={"kinematic_viscosity": 10}) | {
        "boundaries": {"all": {"where": "elsewhere", **flow}},
        "monitors": errors_against(pressure="10 - 20*x", **flow)}
    assert final(solve(spec, tmp_path)) == pytest.approx({"velocity": 0, "pressure": 0}, abs=1e-6)


def public_mesh(name):
    path = PUBLIC_MESHES / f"{name}.msh"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    return path


@pytest.mark.parametrize("name, groups", [
    ("dfg_redbkit_coarse", ["1", "2", "3", "4"]),
    ("nutils_p2_v4", ["neumann", "dirichlet", "extra", "iface"]),
    ("petsc_square_bin", ["8", "9", "10", "11"]),
    ("petsc_square_bin_physnames", ["bottom", "rightside", "top", "leftside"]),
    ("petsc_square_periodic", []),
    ("turek_fsi_gridap", ["inlet", "outlet", "noSlip", "cylinder", "fixed"]),
])
def test_a_public_mesh_holds_a_shear_flow_exactly(name, groups, tmp_path):
    shear = {"velocity": ["1 + y", 0]}
    boundaries = dict.fromkeys(groups, shear) or {"all": {"where": "elsewhere", **shear}}
    spec = job_on(public_mesh(name), fluid={"kinematic_viscosity": 10}) | {
        "boundaries": boundaries, "monitors": errors_against(pressure=0, **shear)}
    assert final(solve(spec, tmp_path)) == pytest.approx({"velocity": 0, "pressure": 0}, abs=1e-6)


@pytest.mark.parametrize("name, tolerance", [("turek_fsi_gridap", 0.02),
                                             ("turek_fsi_gridap_coarse", 0.2)])
def test_a_public_flag_has_the_published_drag(name, tolerance, tmp_path):
    """Turek and Hron's FSI1."""
    spec = {"mesh": {"file": str(public_mesh(name))}, "time": {"end": 100, "dt": 10},
            "fluid": {"density": 1000, "kinematic_viscosity": 1e-3},
            "solid": {"model": "saint-venant-kirchhoff", "density": 1000, "lambda": 2e6, "mu": 5e5},
            "boundaries": {"inlet": {"velocity": ["1.2*y*(0.41 - y)/0.41^2", 0]}, "outlet": OUTLET,
                           "noSlip": NO_SLIP, "cylinder": NO_SLIP, "fixed": NO_SLIP},
            "monitors": {"force": {"force": ["cylinder", "interface"]}}, "output": {"times": []}}
    assert final(solve(spec, tmp_path))["force"][0] == pytest.approx(14.2943, rel=tolerance)


def test_a_public_curved_ball_holds_a_shear_flow_exactly(tmp_path):
    shear = {"velocity": ["1 + z", 0, 0]}
    spec = job_on(public_mesh("3d/user_meshes/quadratic_sphere_tet"),
                  fluid={"kinematic_viscosity": 10}) | {
        "boundaries": {"all": {"where": "elsewhere", **shear}},
        "monitors": errors_against(pressure=0, **shear)}
    assert final(solve(spec, tmp_path)) == pytest.approx({"velocity": 0, "pressure": 0}, abs=1e-6)


def test_a_public_mesh_with_quadrilaterals_gets_advice(tmp_path):
    run = solve(job_on(public_mesh("cylinder_pyfr")), tmp_path, status=2)
    assert_says(run.events[-1], "bad_input", "quadrilateral", "Recombine")
