"""Writes the mesh in Gmsh's format 2.2, and says what is in it.

meshio's writer cannot give a boundary and a region one name.
"""
import os
import re
from pathlib import Path
from typing import TextIO

import numpy as np

from . import Refusal
from .model import Indices, Mesh, distinct_rows

Groups = dict[str | None, Indices]

GMSH_TYPES = {(1, 2): 1, (2, 3): 2, (2, 6): 9, (3, 4): 4, (3, 10): 11}  # by dimension and nodes
GMSH_ORDER = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]


def renamed(groups: Groups, names: dict[str, str], what: str) -> Groups:
    for old in names:
        if old not in groups:
            known = ", ".join(f'"{name}"' for name in groups if name is not None) or "none"
            raise Refusal(f'there is no {what} "{old}" to rename; the mesh has {known}')
    result: Groups = {}
    for name, members in groups.items():
        new = name and re.sub(r'[\x00-\x1f"\\\ud800-\udfff]', "_", names.get(name, name))
        result[new] = np.concatenate([result.get(new, members[:0]), members])
    return result


def tags_of(groups: Groups) -> dict[str | None, int]:
    """A number stays the group's tag, unless it is 0, which to Gmsh means no group."""
    tags: dict[str | None, int] = {name: int(name) for name in groups
                                   if name and re.fullmatch("[1-9][0-9]{0,8}", name)}
    for name in groups:
        tags.setdefault(name, 0 if name is None else max(tags.values(), default=0) + 1)
    return tags


def write_text(mesh: Mesh, file: TextIO) -> None:
    parts = [(dimension, tag, name, groups[name])
             for dimension, groups in ((mesh.dimension - 1, mesh.boundaries),
                                       (mesh.dimension, mesh.regions))
             for name, tag in tags_of(groups).items()]
    names = [f'{dimension} {tag} "{name}"\n' for dimension, tag, name, _ in parts if tag]
    used = np.unique(np.concatenate([cells.ravel() for cells in mesh.regions.values()]))
    file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{len(names)}\n"
               f"{''.join(names)}$EndPhysicalNames\n$Nodes\n{len(used)}\n")
    np.savetxt(file, np.column_stack([np.arange(len(used)) + 1, mesh.points[used]]),
               fmt="%d %.17g %.17g %.17g")
    file.write(f"$EndNodes\n$Elements\n{sum(len(part[3]) for part in parts)}\n")
    written = 0
    for dimension, tag, _, nodes in parts:
        count, width = nodes.shape
        rows = np.column_stack([written + 1 + np.arange(count),
                                np.searchsorted(used, nodes[:, GMSH_ORDER[:width]]) + 1])
        np.savetxt(file, rows, fmt=f"%d {GMSH_TYPES[dimension, width]} 2 {tag} {tag}"
                   + " %d" * width)
        written += count
    file.write("$EndElements\n")


def write(mesh: Mesh, path: Path) -> None:
    """Whole or not at all."""
    if path.is_dir():
        raise Refusal(f"{path} is a folder; name a file, as in -o {path / 'mesh.msh'}")
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with partial.open("w", encoding="utf-8") as file:
            write_text(mesh, file)
        partial.replace(path)
    except OSError as error:
        raise Refusal(f"cannot write {path}: {error.strerror}") from error
    finally:
        if partial.exists():
            partial.unlink()


def span(mesh: Mesh, members: Indices) -> str:
    at = mesh.points[np.unique(members)]
    return ", ".join(f"{axis} {low:.5g} to {high:.5g}" for axis, low, high
                     in zip("xyz"[:mesh.dimension], at.min(axis=0), at.max(axis=0)))


def describe(mesh: Mesh, path: Path) -> str:
    cell_word, facet_word = {2: ("triangles", "edges"), 3: ("tetrahedra", "faces")}[mesh.dimension]
    cells = np.concatenate(list(mesh.regions.values()))
    order = 1 if cells.shape[1] == mesh.dimension + 1 else 2
    lines = [f"{path}: {len(distinct_rows(cells)[0])} {cell_word} of order {order}",
             f"extent: {span(mesh, cells)}"]
    for what, word, groups in (("region", cell_word, mesh.regions),
                               ("boundary", facet_word, mesh.boundaries)):
        lines += [f'{what} "{name}": {len(members)} {word}; {span(mesh, members)}'
                  for name, members in groups.items() if name is not None]
    return "\n".join(lines + mesh.notes)
