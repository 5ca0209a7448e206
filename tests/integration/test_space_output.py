"""Snapshots of tetrahedra, as meshio and ParaView's VTK read them."""
import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from support import results
from support.bodies import WIDTH, duct
from support.flows import HEIGHT, LENGTH, PRESSURE_DROP, SPEED
from support.solver import solve

VTK_EDGES = [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    spec = duct(output={"times": [3e9]}, monitors={"drag": {"force": "floor"}})
    return solve(spec, tmp_path_factory.mktemp("duct"), ranks=2).out


def test_meshio_finds_the_nodes_in_order_and_the_fields_on_them(out):
    with meshio.xdmf.TimeSeriesReader(out / "solution.xdmf") as series:
        points, [cells] = series.read_points_cells()
        _, fields, _ = series.read_data(0)
    nodes = points[cells.data]
    volumes = np.linalg.det(nodes[:, 1:4] - nodes[:, :1]) / 6
    assert cells.type == "tetra10" and volumes.min() > 0
    assert volumes.sum() == pytest.approx(LENGTH * HEIGHT * WIDTH)
    assert nodes[:, 4:] == pytest.approx(nodes[:, VTK_EDGES].mean(axis=2), abs=1e-12)
    x, y, _ = points.T
    exact = np.outer(6 * SPEED * y * (HEIGHT - y) / HEIGHT**2, [1, 0, 0])
    assert fields["velocity"] == pytest.approx(exact, abs=1e-5)
    assert fields["pressure"].ravel() == pytest.approx(PRESSURE_DROP * (1 - x / LENGTH), abs=1e-4)


def test_vtk_measures_the_duct(out, tmp_path):
    """Debian's VTK has no reader for XDMF, so meshio hands the cells on."""
    with meshio.xdmf.TimeSeriesReader(out / "solution.xdmf") as series:
        meshio.Mesh(*series.read_points_cells()).write(tmp_path / "duct.vtu")
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(tmp_path / "duct.vtu"))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    volumes = vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray("Volume"))
    assert volumes.min() > 0 and volumes.sum() == pytest.approx(LENGTH * HEIGHT * WIDTH)


def test_the_table_has_a_column_for_each_component(out):
    row, drag = results.table(out)[-1], results.logged_events(out)[-1]["monitors"]["drag"]["final"]
    assert [float(row[f"drag_{axis}"]) for axis in "xyz"] == drag
