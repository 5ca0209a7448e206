"""rubato-convert, on files that other programs' libraries write here, and on public ones."""
import gzip
import itertools
import re
import shlex
import shutil
import subprocess
import zipfile
from collections import Counter

import h5py
import meshio
import numpy as np
import pytest

from support.flows import assert_says, final
from support.paths import BUILD, PUBLIC_MESHES
from support.solver import solve

# A unit cube of six tetrahedra, the first three on the side of x = 0.
POINTS = np.array(list(itertools.product((0., 1.), repeat=3)))
CELLS = np.array([[0, 2, 3, 7], [0, 2, 6, 7], [0, 1, 3, 7], [0, 4, 5, 7], [0, 4, 6, 7],
                  [0, 1, 5, 7]])
LEFT, RIGHT = np.array([[0, 1, 3], [0, 2, 3]]), np.array([[4, 5, 7], [4, 6, 7]])
REGIONS = np.array([1, 1, 1, 2, 2, 2])


def run(*arguments, status=0):
    done = subprocess.run([BUILD / "rubato-convert", *arguments], text=True, capture_output=True)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


def convert(folder, *arguments):
    """The converted mesh, whose report is `.info`."""
    report = run(*arguments, "-o", folder / "out.msh")
    mesh = meshio.gmsh.read(folder / "out.msh")
    mesh.info = report
    return mesh


def groups(mesh):
    """By dimension and name, the count of a group's members and the center of their corners."""
    found = {}
    for name, (tag, dimension) in mesh.field_data.items():
        members = np.concatenate([
            block.data[tags == tag, :dimension + 1]
            for block, tags in zip(mesh.cells, mesh.cell_data["gmsh:physical"])
            if block.dim == dimension])
        found[dimension, name] = len(members), mesh.points[members].mean(axis=(0, 1))
    return found


def assert_cube(mesh, left, right, regions=()):
    found = groups(mesh)
    assert set(found) == {(2, left), (2, right), *((3, name) for name in regions)}
    assert [(found[2, name][0], found[2, name][1][0]) for name in (left, right)] == [(2, 0), (2, 1)]
    assert len(mesh.cells_dict["tetra"]) == 6
    if len(regions) == 2:
        assert found[3, regions[0]][1][0] < 0.5 < found[3, regions[1]][1][0]
    assert "extent: x 0 to 1, y 0 to 1, z 0 to 1" in mesh.info


def write_vtp(path, faces):
    used, nodes = np.unique(faces, return_inverse=True)

    def array(kind, name, values, width=1):
        return (f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{width}" '
                f'format="ascii">{" ".join(map(str, np.ravel(values)))}</DataArray>')

    path.write_text(
        f'<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="{len(used)}" '
        f'NumberOfPolys="{len(faces)}">'
        f'<Points>{array("Float32", "Points", POINTS[used], 3)}</Points>'
        f'<Polys>{array("Int32", "connectivity", nodes)}{array("Int32", "offsets", [3, 6])}</Polys>'
        "</Piece></PolyData></VTKFile>")


def mesh_complete(folder, cells=CELLS, **faces):
    (folder / "mesh-surfaces").mkdir(parents=True)
    used, nodes = np.unique(cells, return_inverse=True)
    meshio.write_points_cells(
        folder / "mesh-complete.mesh.vtu", POINTS[used], [("tetra", nodes.reshape(-1, 4))],
        cell_data={"GlobalElementID": [np.arange(len(cells))], "ModelRegionID": [[1] * len(cells)]})
    for name, members in faces.items():
        write_vtp(folder / "mesh-surfaces" / f"{name}.vtp", members)
    return folder


@pytest.mark.parametrize("packing", [None, "zip", "gztar"])
def test_simvascular_keeps_the_names_of_its_faces(packing, tmp_path):
    path = mesh_complete(tmp_path / "in" / "mesh-complete", inflow=LEFT, **{"cap aorta": RIGHT})
    if packing:
        path = shutil.make_archive(tmp_path / "packed", packing, path.parent)
    mesh = convert(tmp_path, path)
    assert_cube(mesh, "inflow", "cap aorta", ["1"])
    assert "8 outer faces have no name" in mesh.info


def test_simvascular_lumen_and_wall_are_joined(tmp_path):
    lumen = mesh_complete(tmp_path / "lumen-mesh-complete", CELLS[:3], inflow=LEFT)
    wall = mesh_complete(tmp_path / "wall-mesh-complete", CELLS[3:], outside=RIGHT)
    mesh = convert(tmp_path, lumen, wall / "mesh-complete.mesh.vtu")
    assert_cube(mesh, "inflow", "outside", ["lumen", "wall"])
    assert len(mesh.points) == 8


def tagged(path, array="tags", **more):
    tags = {array: [[0, 0, 7, 7], REGIONS + 10], **more}
    meshio.write_points_cells(path, POINTS,
                              [("triangle", np.vstack([LEFT, RIGHT])), ("tetra", CELLS)],
                              cell_data=tags)
    return path


@pytest.mark.parametrize("name", ["cube.vtu", "cube.vtk", "cube.xdmf", "cube.mesh"])
def test_one_file_with_cells_and_faces(name, tmp_path):
    assert_cube(convert(tmp_path, tagged(tmp_path / name)), "0", "7", ["11", "12"])


def test_groups_can_be_chosen_renamed_and_merged(tmp_path):
    path = tagged(tmp_path / "cube.vtu", rank=[[0] * 4, [1] * 6])
    assert "--tags" in run(path, "-o", tmp_path / "out.msh", status=2)
    mesh = convert(tmp_path, path, "--tags", "tags", "--boundary", "0=in", "--region", "11=fluid",
                   "--region", "12=fluid")
    assert_cube(mesh, "in", "7", ["fluid"])


def test_xdmf_with_its_facets_in_another_file(tmp_path):
    meshio.write_points_cells(tmp_path / "cells.xdmf", POINTS, [("tetra", CELLS)],
                              cell_data={"f": [REGIONS]})
    meshio.write_points_cells(tmp_path / "facets.xdmf", POINTS[::-1],
                              [("triangle", 7 - np.vstack([LEFT, RIGHT]))],
                              cell_data={"f": [[3, 3, 4, 4]]})
    assert_cube(convert(tmp_path, tmp_path / "facets.xdmf", tmp_path / "cells.xdmf"), "3", "4",
                ["1", "2"])


def test_xdmf_as_fenicsx_writes_it(tmp_path):
    arrays = {"points": POINTS, "cells": CELLS, "facets": np.vstack([LEFT, RIGHT]),
              "tags": np.array([[3], [3], [4], [4]])}
    with h5py.File(tmp_path / "cube.h5", "w") as file:
        file.update(arrays)
    item = {name: f'<DataItem Dimensions="{len(values)} {values.shape[1]}" Format="HDF">'
                  f'cube.h5:/{name}</DataItem>'
            for name, values in arrays.items()}
    (tmp_path / "cube.xdmf").write_text(f"""<?xml version="1.0"?>
        <!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>
        <Xdmf Version="3.0" xmlns:xi="https://www.w3.org/2001/XInclude"><Domain>
        <Grid Name="mesh"><Topology TopologyType="tetrahedron">{item["cells"]}</Topology>
          <Geometry GeometryType="XYZ">{item["points"]}</Geometry></Grid>
        <Grid Name="facets"><xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>
          <Topology TopologyType="Triangle">{item["facets"]}</Topology>
          <Attribute Name="facets" Center="Cell">{item["tags"]}</Attribute></Grid>
        </Domain></Xdmf>""")
    assert_cube(convert(tmp_path, tmp_path / "cube.xdmf"), "3", "4")


def dolfin_mesh(domains=""):
    vertices = "".join(f'<vertex index="{i}" x="{x}" y="{y}" z="{z}"/>'
                       for i, (x, y, z) in enumerate(POINTS))
    cells = "".join(f'<tetrahedron index="{i}" v0="{d}" v1="{b}" v2="{c}" v3="{a}"/>'
                    for i, (a, b, c, d) in enumerate(CELLS))
    return (f'<dolfin><mesh celltype="tetrahedron" dim="3"><vertices size="8">{vertices}</vertices>'
            f'<cells size="6">{cells}</cells>{domains}</mesh></dolfin>')


def test_dolfin_xml_with_its_own_tags(tmp_path):
    values = "".join(f'<value cell_index="{cell}" local_entity="{local}" value="{value}"/>'
                     for cell, local, value in ((0, 3, 0), (2, 3, 0), (3, 0, 1), (4, 0, 1)))
    text = dolfin_mesh(f'<domains><mesh_value_collection dim="2">{values}'
                       '</mesh_value_collection></domains>')
    (tmp_path / "cube.xml.gz").write_bytes(gzip.compress(text.encode()))
    assert_cube(convert(tmp_path, tmp_path / "cube.xml.gz"), "0", "1")


def test_dolfin_tags_on_every_facet_make_no_inner_walls(tmp_path):
    facets = sorted({facet for cell in CELLS.tolist() for facet in itertools.combinations(cell, 3)})
    entities = "".join(f'<entity index="{i}" value="{5 * (facet[2] < 4)}"/>'
                       for i, facet in enumerate(facets))
    (tmp_path / "cube.xml").write_text(dolfin_mesh())
    (tmp_path / "cube_facet_region.xml").write_text(
        f'<dolfin><mesh_function dim="2">{entities}</mesh_function></dolfin>')
    found = groups(convert(tmp_path, tmp_path / "cube.xml"))
    assert (found[2, "5"][0], found[2, "5"][1][0], found[2, "0"][0]) == (2, 0, 10)


def gmsh(folder, script):
    (folder / "shape.geo").write_text(script + "\n")
    subprocess.run(["gmsh", "-3", "-v", "1", "shape.geo"], cwd=folder, check=True)
    return folder / "shape.msh"


def job_on(file, dimension=3):
    """Fluid at rest under a pressure: the force on the boundary "side" is its projected area."""
    return {"mesh": {"file": str(file)}, "fluid": {"density": 1, "kinematic_viscosity": 1},
            "boundaries": {"side": {"velocity": [0] * dimension},
                           "rest": {"where": "elsewhere", "pressure": 1}},
            "monitors": {"force": {"force": "side"}}, "time": {"end": 1, "dt": 1},
            "output": {"times": []}}


QUARTER = """SetFactory("OpenCASCADE");
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0};
Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};
Curve Loop(1) = {1:3}; Plane Surface(1) = {1};
Mesh.MeshSizeMin = 0.4; Mesh.MeshSizeMax = 0.4; Mesh.ElementOrder = 2;"""
EXTRUDED = """Extrude{0, 0, 1}{Surface{1}; Layers{3}; Recombine;} Physical Volume("all") = {1};
Physical Surface("side") = {3};"""


def radii_on_side(mesh):
    """Those of the middles of the edges that lie on the boundary "side"."""
    tag, dimension = mesh.field_data["side"]
    on_side = {frozenset(pair) for block, tags in zip(mesh.cells, mesh.cell_data["gmsh:physical"])
               if block.dim == dimension
               for facet in block.data[tags == tag] for pair in itertools.combinations(facet, 2)}
    edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)][:3 * dimension]
    return np.array([np.hypot(*mesh.points[cell[dimension + 2 + k], :2])
                     for cell in mesh.cells[-1].data
                     for k, (a, b) in enumerate(edges) if frozenset((cell[a], cell[b])) in on_side])


@pytest.mark.parametrize("script, dimension", [
    pytest.param('Recombine Surface{1}; Physical Surface("all") = {1};'
                 'Physical Curve("side") = {2};', 2, id="quadrilaterals"),
    pytest.param(EXTRUDED, 3, id="prisms"),
    pytest.param(EXTRUDED + "Mesh.SecondOrderIncomplete = 1; Mesh.MshFileVersion = 2.2;", 3,
                 id="prisms of 15 nodes"),
    pytest.param("Recombine Surface{1};" + EXTRUDED + "Mesh.Binary = 1;", 3, id="hexahedra"),
])
def test_curved_cells_are_split_and_stay_curved(script, dimension, tmp_path):
    original = gmsh(tmp_path, QUARTER + script)
    refusal = solve(job_on(original, dimension), tmp_path / "refused", status=2).events[-1]
    assert_says(refusal, "bad_input", f"rubato-convert {original} -o ")
    radii = radii_on_side(convert(tmp_path, original))
    assert len(radii) > 3 and radii == pytest.approx(np.ones(len(radii)), abs=1e-9)
    job = solve(job_on(tmp_path / "out.msh", dimension), tmp_path / "job")
    assert final(job)["force"] == pytest.approx([1, 1, 0][:dimension], abs=1e-6)


def assert_fills(mesh, volume, outer_faces):
    cells = mesh.cells_dict["tetra"]
    at = mesh.points[cells]
    assert abs(np.linalg.det(at[:, 1:] - at[:, :1])).sum() / 6 == pytest.approx(volume)
    uses = Counter(face for cell in np.sort(cells).tolist()
                   for face in itertools.combinations(cell, 3))
    assert Counter(uses.values()).keys() == {1, 2} and Counter(uses.values())[1] == outer_faces


@pytest.mark.parametrize("seed", range(3))
def test_warped_hexahedra_in_any_numbering_fit_together(seed, tmp_path):
    chance = np.random.default_rng(seed)
    grid = np.array(list(itertools.product(range(5), repeat=3)), float)
    inner = ((grid > 0) & (grid < 4)).all(axis=1)
    grid[inner] += chance.uniform(-0.35, 0.35, (inner.sum(), 3))
    corners = np.array([0, 25, 30, 5, 1, 26, 31, 6])
    cells = np.array([np.dot(first, [25, 5, 1]) + corners
                      for first in itertools.product(range(4), repeat=3)])
    order = chance.permutation(len(grid))
    meshio.write_points_cells(tmp_path / "warped.vtu", grid[order],
                              [("hexahedron", np.argsort(order)[cells])])
    assert_fills(convert(tmp_path, tmp_path / "warped.vtu"), 64, 6 * 16 * 2)


def test_pyramids_join_quadrilaterals_to_tetrahedra(tmp_path):
    original = gmsh(tmp_path, """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};
        Transfinite Curve{:} = 3; Transfinite Surface{:}; Recombine Surface{1};""")
    assert "pyramid" in meshio.gmsh.read(original).cells_dict
    assert_fills(convert(tmp_path, original), 1, 6 * 8)


def test_bad_input_is_named_and_nothing_is_written(tmp_path):
    good = tagged(tmp_path / "good.vtu")
    (tmp_path / "cut.vtu").write_bytes(good.read_bytes()[:-400])
    (tmp_path / "empty.msh").touch()
    (tmp_path / "notes.txt").write_text("hello")
    (tmp_path / "folder").mkdir()
    tagged(tmp_path / "lost.xdmf").with_suffix(".h5").unlink()
    write_vtp(tmp_path / "face.vtp", LEFT)
    with zipfile.ZipFile(tmp_path / "odd.zip", "w") as archive:
        archive.writestr("../../notes.txt", "hello")
    for arguments, words in [
            (["absent.vtu"], "absent.vtu: No such file"),
            (["cut.vtu"], "cut.vtu: VTK cannot read it"),
            (["empty.msh"], "it is empty"), (["notes.txt"], "known format"),
            (["folder"], "holds neither"),
            (["odd.zip"], "holds neither"), (["lost.xdmf"], "lost.h5"),
            (["face.vtp"], "only a surface"),
            (["good.vtu", "--boundary=9=in"], 'has "0", "7"'),
            (["out.msh"], "is an input too")]:
        paths = [name if name[0] == "-" else tmp_path / name for name in arguments]
        assert words in run(*paths, "-o", tmp_path / "out.msh", status=2)
    assert not list(tmp_path.glob("*out.msh*"))


def test_tags_of_another_mesh_are_refused(tmp_path):
    folder = mesh_complete(tmp_path / "mesh-complete", inflow=np.array([[0, 1, 2], [1, 2, 3]]))
    complaint = run(folder, "-o", tmp_path / "out.msh", status=2)
    assert '2 faces of the boundary "inflow" are not on any cell' in complaint


def test_the_solver_gives_the_command_that_converts(tmp_path):
    (tmp_path / "it's here").mkdir()
    cube = tagged(tmp_path / "it's here" / "cube.vtu")
    packed = tmp_path / "cube.vtu.gz"
    packed.write_bytes(gzip.compress(cube.read_bytes()))
    folder = mesh_complete(tmp_path / "mesh-complete", inflow=LEFT)
    ansys = tmp_path / "ansys.msh"
    meshio.write_points_cells(ansys, POINTS, [("tetra", CELLS)], file_format="ansys")
    (tmp_path / "cube.xml").write_text(dolfin_mesh())
    for path in (cube, packed, folder, ansys, tagged(tmp_path / "cube.xdmf"), tmp_path / "cube.xml",
                 shutil.make_archive(tmp_path / "packed", "tar", folder)):
        message = solve(job_on(path), tmp_path / "job", status=2).events[-1]["message"]
        words = shlex.split(re.search("`rubato-convert (.*) -o converted.msh`", message)[1])
        assert "6 tetrahedra" in convert(tmp_path, *words).info


@pytest.mark.parametrize("names, cells, boundaries", [
    (["cylinder_pyfr.msh"], "3623 triangles of order 2", {"wall": 28, "inlet": 52, "outlet": 19}),
    (["3d/sv_pipe_rcr/mesh-complete"], "11208 tetrahedra",
     {"lumen_inlet": 65, "lumen_outlet": 70, "lumen_wall": 2043}),
    (["3d/user_meshes/cube_all.msh"], "372 tetrahedra", {"1": 18, "2": 30}),
    (["3d/user_meshes/quadratic_sphere_tet.msh"], "722 tetrahedra of order 2", {}),
    ([f"3d/user_meshes/xdmf_pipe_fsi/pipe_fsi_{part}.xdmf" for part in ("domain", "boundary")],
     "4953 tetrahedra", {"1": 1038, "7": 66}),
    (["3d/vampy/Case_test_71.xml.gz"], "158324 tetrahedra",
     {"0": 7383, "1": 285, "2": 245, "3": 207}),
])
def test_a_public_mesh_keeps_its_groups(names, cells, boundaries, tmp_path):
    paths = [PUBLIC_MESHES / name for name in names]
    if not paths[0].exists():
        pytest.skip(f"{paths[0]} is absent")
    report = run(*paths, "-o", tmp_path / "out.msh")
    assert f"out.msh: {cells}" in report
    assert all(f'boundary "{name}": {count} ' in report for name, count in boundaries.items())
