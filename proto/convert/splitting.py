"""Cuts quadrilaterals, pyramids, prisms and hexahedra into simplices that fit each other.

A quadrilateral face is cut from its lowest-numbered corner, unless that would leave a sliver, so
both its cells cut it alike. A cell is then the cone from its own lowest corner over the
faces that do not touch that corner.
"""
import numpy as np

from .model import Block, Indices, Reals, Shape, find_rows, number_rows

THINNEST = 1e-3  # a tetrahedron's volume, relative to the mean of its cell's
FLAT_CORNER = np.radians(145)


def halves(quads: Indices, start: Indices) -> list[Indices]:
    turned = np.take_along_axis(quads, (start[:, None] + np.arange(4)) % 4, axis=1)
    return [turned[:, [0, 1, 2]], turned[:, [0, 2, 3]]]


def split_faces(points: Reals, faces: Indices) -> list[Indices]:
    if faces.shape[1] < 4:
        return [faces]
    at = points[faces]
    ahead, behind = np.roll(at, -1, axis=1) - at, np.roll(at, 1, axis=1) - at
    angles = np.arctan2(np.linalg.norm(np.cross(ahead, behind), axis=2),
                        (ahead * behind).sum(axis=2))
    lowest, rows = faces.argmin(axis=1), np.arange(len(faces))
    widest = np.maximum(angles[:, :2], angles[:, 2:])  # on each diagonal
    flat = widest[rows, 1 - lowest % 2] > np.maximum(widest[rows, lowest % 2], FLAT_CORNER)
    return halves(faces, lowest + flat)


def split_plane_quads(points: Reals, quads: Indices) -> Indices:
    """Through the widest corner, which is the only way for one that is not convex."""
    at = points[quads]
    ahead, behind = np.roll(at, -1, axis=1) - at, np.roll(at, 1, axis=1) - at
    turns = np.cross(ahead, behind)[..., 2]
    turns *= np.sign(turns.sum(axis=1, keepdims=True))
    angles = np.arctan2(turns, (ahead * behind).sum(axis=2)) % (2 * np.pi)
    return np.concatenate(halves(quads, angles.round(6).argmax(axis=1)))


def split_solids(points: Reals, shape: Shape, cells: Indices) -> tuple[Indices, Indices, Reals]:
    """The tetrahedra, the cell of each, and new points: a cell so warped that its cone would fold
    is cut from its center."""
    apex = cells.min(axis=1)
    triangles = [(half, (cells[:, face] == apex[:, None]).any(axis=1))
                 for face in shape.faces for half in split_faces(points, cells[:, face])]
    bases, beside_apex = (np.stack(part, axis=1) for part in zip(*triangles))
    kept = (bases != apex[:, None, None]).all(axis=2)
    kept &= (bases != np.roll(bases, 1, axis=2)).all(axis=2)  # of a cell with merged corners
    volumes = np.stack([np.linalg.det(points[base] - points[apex, None])
                        for base in bases.swapaxes(0, 1)], axis=1) * kept
    mean = volumes.sum(axis=1, keepdims=True) / np.maximum(kept.sum(axis=1, keepdims=True), 1)
    warped = (kept & (beside_apex | (volumes * mean < THINNEST * mean**2))).any(axis=1)
    apex[warped] = len(points) + np.arange(warped.sum())
    kept[warped] = (bases != np.roll(bases, 1, axis=2)).all(axis=2)[warped]
    tips = np.broadcast_to(apex[:, None, None], (*kept.shape, 1))
    return (np.concatenate([tips, bases], axis=2)[kept], np.nonzero(kept)[0],
            points[cells[warped]].mean(axis=1))


class Curves:
    """The middles of curved edges: those that the file gives, and those of new diagonals."""

    def __init__(self) -> None:
        self.ends = [np.empty((0, 2), np.int64)]
        self.middles = [np.empty((0, 3))]

    def add(self, points: Reals, block: Block) -> None:
        shape, nodes = block.shape, block.nodes
        if nodes.shape[1] == shape.corners:
            return
        bulges = {}
        for k, edge in enumerate(shape.edges):
            ends, middles = nodes[:, edge], points[nodes[:, shape.corners + k]]
            bulges[frozenset(edge)] = middles - points[ends].mean(axis=1)
            self.ends.append(ends)
            self.middles.append(middles)
        quads = [face for face in shape.faces or [tuple(range(shape.corners))] if len(face) == 4]
        for quad in quads if shape.dimension < shape.corners - 1 else []:
            self.add_diagonals(points, nodes, bulges, quad, [quad[::2], quad[1::2]])
        if shape.corners == 8:
            self.add_diagonals(points, nodes, bulges, tuple(range(8)),
                               [(0, 6), (1, 7), (2, 4), (3, 5)])

    def add_diagonals(self, points: Reals, nodes: Indices, bulges: dict[frozenset[int], Reals],
                      corners: tuple[int, ...], diagonals: list[tuple[int, ...]]) -> None:
        """Those of a curved face or hexahedron go through the center of its serendipity map."""
        own = np.array([bulge for edge, bulge in bulges.items() if edge <= set(corners)])
        at = points[nodes[:, corners]]
        curved = abs(own).max(axis=(0, 2)) > 1e-6 * np.ptp(at, axis=1).max(axis=1)
        centers = at.mean(axis=1) + own.sum(axis=0) * 2 / len(corners)
        for diagonal in diagonals:
            self.ends.append(nodes[:, diagonal][curved])
            self.middles.append(centers[curved])

    def raise_order(self, points: Reals, shape: Shape, cells: Indices) -> tuple[Indices, Reals]:
        """The simplices with the middles of their edges, and the points with those at their end."""
        ends = np.sort(cells[:, shape.edges].reshape(-1, 2), axis=1)
        numbers = number_rows(ends)
        edges = np.empty((numbers.max() + 1, 2), np.int64)
        edges[numbers] = ends
        places = find_rows(edges, np.sort(np.concatenate(self.ends), axis=1))
        middles = points[edges].mean(axis=1)
        middles[places >= 0] = np.concatenate(self.middles)[places[places >= 0]]
        return (np.hstack([cells, len(points) + numbers.reshape(len(cells), -1)]),
                np.concatenate([points, middles]))
