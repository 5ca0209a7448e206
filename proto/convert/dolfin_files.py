"""DOLFIN's XML. meshio reads its mesh, but passes over its tags."""
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np

from . import Refusal, meshio_files, tags
from .model import SIMPLICES, Block, Indices, Source, facets_of


def columns(entries: list[ElementTree.Element], *keys: str) -> list[Indices]:
    """An unset size_t, which is the largest there is, becomes -1."""
    return [np.array([int(float(entry.attrib[key])) if len(entry.attrib[key]) < 19 else -1
                      for entry in entries], np.int64) for key in keys]


def by_cell(collection: ElementTree.Element, cells: Indices) -> tuple[Indices, Indices]:
    """Facet k of a cell lies opposite the k-th of its sorted vertices."""
    owners, local, values = columns(collection.findall("value"), "cell_index", "local_entity",
                                    "value")
    if int(collection.attrib["dim"]) == cells.shape[1] - 1:
        return cells[owners], values
    kept = np.arange(cells.shape[1]) != local[:, None]
    return np.sort(cells[owners], axis=1)[kept].reshape(len(owners), -1), values


def is_scattered(facets: Indices) -> bool:
    """On a surface, most edges of a face are shared with one other; so too the ends on a curve."""
    counts = facets_of(facets)[1]
    return bool(counts[counts == 2].sum() < 0.6 * counts.sum() and len(facets) > 8)


def by_index(function: ElementTree.Element, cells: Indices) -> tuple[Indices, Indices]:
    """DOLFIN 2019 numbers facets by their sorted vertices. Tags in an older order lie at random."""
    indices, values = columns(function.findall("entity"), "index", "value")
    if int(function.attrib["dim"]) == cells.shape[1] - 1:
        return cells[indices], values
    facets, counts = facets_of(cells)
    inner = counts[indices] == 2
    kinds, shares = np.unique(values[inner], return_counts=True)
    marked = values != kinds[shares.argmax()]
    if len(indices) != len(facets) or is_scattered(facets[indices[marked & inner]]):
        raise Refusal("its facets are not numbered as DOLFIN 2019 numbers this mesh's; save the "
                      "tags as XDMF or in a MeshValueCollection, or make the mesh again")
    return facets[indices], values


def tagged_blocks(root: ElementTree.Element, cells: Indices) -> list[Block]:
    blocks = []
    for holder in root.iter():
        read = by_cell if holder.find("value") is not None else by_index
        if holder.tag not in ("mesh_value_collection", "mesh_function") or (
                read is by_index and holder.find("entity") is None):
            continue
        dimension = int(holder.attrib["dim"])
        if dimension >= cells.shape[1] - 2:
            nodes, values = read(holder, cells)
            blocks += tags.grouped([Block(SIMPLICES[dimension], nodes)], values)
    return blocks


def read(path: Path, scratch: Path, earlier: list[Source]) -> Source:
    """A file of tags belongs to the last mesh before it."""
    tree = ElementTree.parse(path)
    mesh = tree.getroot().find("mesh")
    if mesh is None:
        if not earlier:
            raise Refusal("it holds tags but no mesh; list the mesh's file before it")
        source = Source(earlier[-1].points, earlier[-1].blocks[:1])
    else:
        bare = ElementTree.Element("mesh", mesh.attrib)
        bare.extend([*mesh.findall("vertices"), *mesh.findall("cells")])
        ElementTree.ElementTree(bare).write(scratch / "bare.xml")
        source = meshio_files.source_of(meshio.dolfin.read(scratch / "bare.xml"), [])
    source.blocks += tagged_blocks(tree.getroot(), source.blocks[0].nodes)
    return source
