"""A mesh as the readers give it, with cells of any shape, and as it is written."""
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from . import Refusal

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass(frozen=True)
class Shape:
    """Nodes are in VTK's order: the corners, the middles of the edges, then any others."""
    dimension: int
    corners: int
    edges: tuple[tuple[int, int], ...]
    faces: tuple[tuple[int, ...], ...] = ()  # all turning the same way, seen from outside


SHAPES = {
    "line": Shape(1, 2, ((0, 1),)),
    "triangle": Shape(2, 3, ((0, 1), (1, 2), (2, 0))),
    "quad": Shape(2, 4, ((0, 1), (1, 2), (2, 3), (3, 0))),
    "tetra": Shape(3, 4, ((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3))),
    "pyramid": Shape(3, 5, ((0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (1, 4), (2, 4), (3, 4)),
                     ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4))),
    "wedge": Shape(3, 6, ((0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)),
                   ((0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5))),
    "hexahedron": Shape(3, 8, ((0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4),
                               (0, 4), (1, 5), (2, 6), (3, 7)),
                        ((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6),
                         (3, 0, 4, 7))),
}
SIMPLICES = {1: SHAPES["line"], 2: SHAPES["triangle"], 3: SHAPES["tetra"]}
# Of order 1 and 2.
NODE_COUNTS = {"line": (2, 3), "triangle": (3, 6), "quad": (4, 8, 9), "tetra": (4, 10),
               "pyramid": (5, 13, 14), "wedge": (6, 15, 18), "hexahedron": (8, 20, 27)}


def shape_of(name: str, node_count: int) -> Shape:
    if name not in SHAPES:
        raise Refusal(f"it has cells of the kind {name}; only triangles, quadrilaterals, "
                      "tetrahedra, pyramids, prisms and hexahedra can be converted")
    if node_count not in NODE_COUNTS[name]:
        raise Refusal(f"it has {name} cells of {node_count} nodes; save it with order 1 or 2")
    return SHAPES[name]


@dataclass
class Block:
    """Cells or facets of one shape. One that is in several groups is in several blocks."""
    shape: Shape
    nodes: Indices
    group: str | None = None


@dataclass
class Source:
    points: Reals
    blocks: list[Block] = field(default_factory=list)

    @property
    def dimension(self) -> int:
        return max((block.shape.dimension for block in self.blocks), default=0)


@dataclass
class Mesh:
    """Simplices, by group. Cells have the middles of their edges if any edge is curved."""
    dimension: int
    points: Reals
    regions: dict[str | None, Indices]
    boundaries: dict[str | None, Indices]
    notes: list[str]


def number_rows(rows: NDArray[np.generic]) -> Indices:
    """Equal rows get equal numbers, which rise with the rows from 0."""
    order = np.lexsort(rows.T[::-1])
    rises = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
    numbers = np.zeros(len(rows), np.int64)
    numbers[order[1:]] = np.cumsum(rises)
    return numbers


def find_rows(wanted: NDArray[np.generic], among: NDArray[np.generic]) -> Indices:
    """For each wanted row its first place among the others, or -1."""
    numbers = number_rows(np.concatenate([among, wanted]))
    places = np.full(len(numbers), -1)
    places[numbers[:len(among)][::-1]] = np.arange(len(among))[::-1]
    return places.take(numbers[len(among):])


def distinct_rows(rows: Indices) -> tuple[Indices, Indices]:
    """Where each different row first stands, in the rows' rising order, and how often it does."""
    _, first, counts = np.unique(number_rows(rows), return_index=True, return_counts=True)
    return first, counts


def facets_of(cells: Indices) -> tuple[Indices, Indices]:
    """The sorted facets of simplices, each once, and how many cells each has."""
    corners = np.sort(cells, axis=1)
    sides = np.concatenate([np.delete(corners, k, axis=1) for k in range(cells.shape[1])])
    first, counts = distinct_rows(sides)
    return sides[first], counts
