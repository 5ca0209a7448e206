"""VTK's files, and SimVascular's folders of them."""
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkCommonDataModel import vtkCellTypes
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOLegacy import vtkDataSetReader
from vtkmodules.vtkIOXML import (vtkXMLPolyDataReader, vtkXMLPUnstructuredGridReader,
                                 vtkXMLUnstructuredGridReader)

from . import Refusal, tags
from .model import Block, Indices, Source, shape_of

VERTEX, POLY_VERTEX, POLYGON, PIXEL, VOXEL = 1, 2, 7, 8, 11
KINDS = {"line": (3, 4, 21, 68), "triangle": (5, 22, 69), "quad": (PIXEL, 9, 23, 28, 70),
         "tetra": (10, 24, 71), "pyramid": (14, 27), "wedge": (13, 26, 32),
         "hexahedron": (VOXEL, 12, 25, 29)}


def load(path: Path, head: bytes) -> Any:
    """The file as an unstructured grid."""
    messages = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(messages)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    reader: Any
    if b"<VTKFile" not in head:
        reader = vtkDataSetReader()
        reader.ReadAllScalarsOn()
        reader.ReadAllFieldsOn()
    elif b"PolyData" in head:
        reader = vtkXMLPolyDataReader()
    elif b"PUnstructuredGrid" in head:
        reader = vtkXMLPUnstructuredGridReader()
    else:
        reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    grid = vtkAppendFilter()
    grid.SetInputConnection(reader.GetOutputPort())
    grid.Update()
    said = messages.GetOutput()
    if "ERROR" in said or "Error" in said or not grid.GetOutput().GetNumberOfCells():
        lines = [line.rpartition("): ")[2] for line in said.splitlines() if line.strip()]
        cause = lines[1] if len(lines) > 1 else "it has no cells"
        raise Refusal(f"VTK cannot read it as a mesh ({cause}); if it is cut off or damaged, "
                      "copy or save it again")
    return grid.GetOutput()


def block_of(cell_type: int, nodes: Indices) -> Block:
    name = next((name for name, types in KINDS.items() if cell_type in types),
                vtkCellTypes.GetClassNameFromTypeId(cell_type))
    if cell_type == POLYGON:
        name = {3: "triangle", 4: "quad"}.get(nodes.shape[1], name)
    if cell_type in (PIXEL, VOXEL):
        nodes = nodes[:, [0, 1, 3, 2, 4, 5, 7, 6][:nodes.shape[1]]]
    return Block(shape_of(name, nodes.shape[1]), nodes)


def arrays_of(data: Any) -> tags.Arrays:
    arrays = (data.GetArray(i) for i in range(data.GetNumberOfArrays()))
    return {array.GetName(): vtk_to_numpy(array) for array in arrays if array is not None}


def read(path: Path, head: bytes, wanted_tags: list[str]) -> Source:
    grid = load(path, head)
    types = vtk_to_numpy(grid.GetCellTypesArray())
    starts = vtk_to_numpy(grid.GetCells().GetOffsetsArray())
    nodes = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).astype(np.int64)
    sizes = np.diff(starts)
    blocks, order = [], [np.empty(0, np.int64)]
    for cell_type in sorted(set(np.unique(types)) - {VERTEX, POLY_VERTEX}):
        for size in np.unique(sizes[types == cell_type]):
            order.append(np.flatnonzero((types == cell_type) & (sizes == size)))
            blocks.append(block_of(int(cell_type),
                                   nodes[starts[order[-1], None] + np.arange(size)]))
    arrays = {name: values[np.concatenate(order)]
              for name, values in arrays_of(grid.GetCellData()).items()}
    points = vtk_to_numpy(grid.GetPoints().GetData()).astype(np.float64)
    return Source(points, tags.grouped(blocks, tags.choose(arrays, wanted_tags)))
