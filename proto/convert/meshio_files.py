"""Gmsh's files, XDMF, and whatever else meshio reads."""
import copy
from pathlib import Path
from typing import Any, Iterator
from xml.etree import ElementTree

import meshio
import numpy as np
from meshio.xdmf.common import xdmf_to_meshio_type
from meshio.xdmf.main import XdmfReader

from . import Refusal, tags
from .model import Block, Source, shape_of

# meshio leaves these in Gmsh's order.
GMSH_ORDERS = {"wedge18": [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11],
               "pyramid14": [0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12]}
# Its readers know these cells, but its table of dimensions does not.
meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3)


def source_of(mesh: Any, wanted_tags: list[str], orders: dict[str, list[int]] = {}) -> Source:
    kept = [i for i, cells in enumerate(mesh.cells) if cells.type != "vertex" and len(cells)]
    blocks = []
    for cells in (mesh.cells[i] for i in kept):
        nodes = np.asarray(cells.data, np.int64)[:, orders.get(cells.type, slice(None))]
        blocks.append(Block(shape_of(cells.type.rstrip("0123456789"), nodes.shape[1]), nodes))
    arrays = {name: np.concatenate([values[i] for i in kept])
              for name, values in mesh.cell_data.items() if kept}
    named = [Block(block.shape, block.nodes[np.asarray(members[i], np.int64)], name)
             for name, members in mesh.cell_sets.items() if not name.startswith("gmsh:")
             for i, block in zip(kept, blocks) if i < len(members) and members[i] is not None]
    points = np.zeros((len(mesh.points), 3))
    points[:, :mesh.points.shape[1]] = mesh.points
    return Source(points, tags.grouped(blocks, tags.choose(arrays, wanted_tags)) + named)


def read_gmsh(path: Path) -> Source:
    try:
        mesh = meshio.gmsh.read(path)
    except (ValueError, meshio.ReadError) as error:
        raise Refusal(f"meshio cannot read it ({error or 'no cause given'}); save it again in "
                      "format 2.2, without Mesh.SaveAll, parametric nodes or partitions") from error
    physical = mesh.cell_data.get("gmsh:physical")
    mesh.cell_data = {"tags": [abs(values) for values in physical]} if physical else {}
    source = source_of(mesh, [], GMSH_ORDERS)
    names = {(str(tag), dimension): name for name, (tag, dimension) in mesh.field_data.items()}
    for block in source.blocks:
        number = str(block.group)
        if block.group not in mesh.cell_sets:
            block.group = None if number == "0" else names.get((number, block.shape.dimension),
                                                               block.group)
    return source


def read_other(path: Path, head: bytes, wanted_tags: list[str]) -> Source:
    if head.startswith(b"("):
        return source_of(meshio.ansys.read(path), wanted_tags)
    try:
        return source_of(meshio.read(path), wanted_tags)
    except (meshio.ReadError, SystemExit) as error:  # which is how meshio gives up
        advice = "; for XDMF, name the .xdmf file" if head.startswith(b"\x89HDF") else ""
        raise Refusal(f"neither its content nor its ending tells a known format{advice}") from error


def uniform_grids(parent: ElementTree.Element) -> Iterator[ElementTree.Element]:
    """Of a series in time, only the first."""
    grids = parent.findall("Grid")
    for grid in grids[:1] if parent.get("CollectionType") == "Temporal" else grids:
        if grid.find("Topology") is not None:
            yield grid
        else:
            yield from uniform_grids(grid)


def plain_document(grid: ElementTree.Element, geometry: ElementTree.Element) -> ElementTree.Element:
    """One grid, spelt as meshio wants it."""
    root = ElementTree.Element("Xdmf")
    plain = ElementTree.SubElement(ElementTree.SubElement(root, "Domain"), "Grid")
    cell_arrays = [array for array in grid.findall("Attribute") if array.get("Center") == "Cell"]
    plain.extend(copy.deepcopy([geometry, *grid.findall("Topology"), *cell_arrays]))
    if "Type" not in geometry.attrib:
        plain[0].attrib.setdefault("GeometryType", "XYZ")
    spellings = {name.lower(): name for name in (*xdmf_to_meshio_type, "Mixed")}
    for key in {"Type", "TopologyType"} & set(plain[1].attrib):
        plain[1].set(key, spellings.get(plain[1].attrib[key].lower(), plain[1].attrib[key]))
    for item in plain.iter("DataItem"):
        if item.attrib.setdefault("Format", "XML") == "XML":
            item.set("Precision", "8")
    return root


def read_xdmf(path: Path, wanted_tags: list[str]) -> list[Source]:
    """meshio takes only files of one grid, and FEniCSx gives each set of tags its own."""
    sources, geometry = [], None
    for domain in ElementTree.parse(path).getroot().findall("Domain"):
        for grid in uniform_grids(domain):
            if grid.find("Geometry/DataItem") is not None:
                geometry = grid.find("Geometry")
            if geometry is None:
                raise Refusal("its first grid has no points of its own; save the mesh in it too")
            mesh = XdmfReader(path).read_xdmf3(plain_document(grid, geometry))
            sources.append(source_of(mesh, wanted_tags))
    return sources
