"""Turns what was read into simplices, and checks its groups against them."""
import numpy as np

from . import Refusal, splitting
from .model import (SIMPLICES, Block, Indices, Mesh, Source, distinct_rows, facets_of, find_rows,
                    number_rows)

FLAT = 1e-6


def check_dimension(source: Source) -> None:
    if source.dimension < 2:
        raise Refusal("the input has no cells; give the file of the volume or area too (a mesh "
                      "from Fluent itself lists only faces: export it as CGNS or VTK)")
    used = np.concatenate([block.nodes.ravel() for block in source.blocks])
    extent = np.ptp(source.points[used], axis=0)
    if source.dimension == 2 and extent[2] > FLAT * extent.max():
        raise Refusal("the input is only a surface, and not one in the x-y plane; give the file of "
                      "the volume too (for SimVascular, the whole mesh-complete folder), or fill "
                      "the surface with tetrahedra in Gmsh")


def cells_by_group(source: Source) -> dict[str | None, Indices]:
    """A cell that is in several blocks is split once. Adds any new points to the source."""
    groups: dict[str | None, list[Indices]] = {}
    blocks = [block for block in source.blocks if block.shape.dimension == source.dimension]
    for shape in dict.fromkeys(block.shape for block in blocks):
        alike = [block for block in blocks if block.shape == shape]
        corners = np.concatenate([block.nodes[:, :shape.corners] for block in alike])
        _, first, numbers = np.unique(number_rows(np.sort(corners, axis=1)), return_index=True,
                                      return_inverse=True)
        parts, parents = split(source, Block(shape, corners[np.sort(first)]))
        parents = np.argsort(first)[parents]
        for block, own in zip(alike, np.split(numbers, np.cumsum([len(b.nodes) for b in alike]))):
            groups.setdefault(block.group, []).append(parts[np.isin(parents, own)])
    return {name: np.concatenate(parts) for name, parts in groups.items()}


def split(source: Source, block: Block) -> tuple[Indices, Indices]:
    """The simplices, and the row of the block that each came from."""
    rows = np.arange(len(block.nodes))
    if block.shape == SIMPLICES[source.dimension]:
        return block.nodes, rows
    if source.dimension == 2:
        return splitting.split_plane_quads(source.points, block.nodes), np.tile(rows, 2)
    parts, parents, centers = splitting.split_solids(source.points, block.shape, block.nodes)
    source.points = np.concatenate([source.points, centers])
    return parts, parents


def facets_by_group(source: Source) -> dict[str | None, Indices]:
    groups: dict[str | None, list[Indices]] = {}
    for block in source.blocks:
        if block.shape.dimension == source.dimension - 1 and block.group is not None:
            corners = block.nodes[:, :block.shape.corners]
            groups.setdefault(block.group, []).extend(splitting.split_faces(source.points, corners))
    return {name: np.sort(np.concatenate(parts), axis=1) for name, parts in groups.items()}


def without_repeats(rows: Indices) -> Indices:
    return rows[np.sort(distinct_rows(np.sort(rows, axis=1))[0])]


def check_boundaries(mesh: Mesh, cells: Indices) -> None:
    facets, counts = facets_of(cells)
    bare = counts == 1
    word = "edges" if mesh.dimension == 2 else "faces"
    names = list(mesh.boundaries)
    listed = [without_repeats(mesh.boundaries[name]) for name in names]
    found = find_rows(np.concatenate([facets[:0], *listed]), facets)
    for name, places in zip(names, np.split(found, np.cumsum([len(rows) for rows in listed]))):
        if (places < 0).any():
            raise Refusal(f'{(places < 0).sum()} of the {len(places)} {word} of the boundary '
                          f'"{name}" are not on any cell; save cells and tags from one mesh, with '
                          "the same precision")
        inner = counts[places] > 1
        if inner.sum() > (counts > 1).sum() / 2 and inner.sum() > len(cells) / 2:
            mesh.notes.append(f'"{name}" is the tag of unmarked {word}, so only its outer ones '
                              'are kept.')
            places = places[~inner]
        bare[places] = False
        mesh.boundaries[name] = facets[places]
        if not len(places):
            del mesh.boundaries[name]
    if bare.any():
        mesh.notes.append(f"{bare.sum()} outer {word} have no name; pick them with `where` or "
                          '"where": "elsewhere", or add the file of their tags.')


def divide(source: Source) -> Mesh:
    check_dimension(source)
    curves = splitting.Curves()
    for block in source.blocks:
        if block.shape.dimension == source.dimension:
            curves.add(source.points, block)
    regions = {name: without_repeats(cells) for name, cells in cells_by_group(source).items()}
    if None in regions and len(regions) > 1:
        named = np.concatenate([cells for name, cells in regions.items() if name is not None])
        regions[None] = regions[None][find_rows(regions[None], named) < 0]
    regions = {name: cells for name, cells in regions.items() if len(cells)}
    mesh = Mesh(source.dimension, source.points, regions, facets_by_group(source), [])
    cells = np.concatenate(list(regions.values()))
    check_boundaries(mesh, without_repeats(cells))
    if len(curves.ends) > 1:
        cells, mesh.points = curves.raise_order(mesh.points, SIMPLICES[mesh.dimension], cells)
        ends = np.cumsum([len(members) for members in regions.values()])
        mesh.regions = dict(zip(regions, np.split(cells, ends)))
    return mesh
