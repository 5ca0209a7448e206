"""Gmsh files of format 2.2, as Rubato writes them for a geometry: moved, or renumbered."""
import random
from collections.abc import Callable

import numpy as np

# For each Gmsh type, orders of the nodes that give the same element; together they make all.
SYMMETRIES = {
    "8": [[1, 0, 2]],
    "9": [[1, 2, 0, 4, 5, 3], [0, 2, 1, 5, 4, 3]],
    "11": [[1, 2, 0, 3, 5, 6, 4, 9, 7, 8], [0, 1, 3, 2, 4, 9, 7, 6, 8, 5]],
}
HEAD = 5  # an element's number, type, count of tags and two tags


def section(lines: list[str], name: str) -> slice:
    return slice(lines.index(f"${name}") + 2, lines.index(f"$End{name}"))


def moved(text: str, move: Callable[[np.ndarray], np.ndarray], dimension: int) -> str:
    lines = text.splitlines()
    nodes = section(lines, "Nodes")
    rows = np.array([line.split() for line in lines[nodes]], dtype=float)
    rows[:, 1:1 + dimension] = move(rows[:, 1:1 + dimension])
    lines[nodes] = [f"{int(tag)} {x!r} {y!r} {z!r}" for tag, x, y, z in rows.tolist()]
    return "\n".join(lines) + "\n"


def renumbered(text: str, chance: random.Random) -> str:
    """With sparse tags, and nodes, elements and each element's own nodes in a random order."""
    lines = text.splitlines()
    nodes, elements = section(lines, "Nodes"), section(lines, "Elements")
    tags = {line.split()[0]: str(tag)
            for line, tag in zip(lines[nodes], chance.sample(range(1, 10**9), len(lines)))}

    def element(words: list[str]) -> str:
        own = [tags[tag] for tag in words[HEAD:]]
        for _ in range(chance.randint(4, 7)):
            own = [own[i] for i in chance.choice(SYMMETRIES[words[1]])]
        return " ".join(words[:HEAD] + own)

    lines[nodes] = [" ".join([tags[tag], *rest]) for tag, *rest in map(str.split, lines[nodes])]
    lines[elements] = [element(line.split()) for line in lines[elements]]
    for part in (nodes, elements):
        lines[part] = chance.sample(lines[part], part.stop - part.start)
    return "\n".join(lines) + "\n"
