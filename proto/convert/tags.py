"""Finds the array that sorts a file's cells into groups."""
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import Refusal
from .model import Block

Arrays = dict[str, NDArray[Any]]  # each with a value per cell, block after block

MOST_GROUPS = 1000
USUAL = ("gmsh:physical", "ModelFaceID", "ModelRegionID", "CellEntityIds", "medit:ref")
BOOKKEEPING = ("gmsh:geometrical", "GlobalElementID", "Proc_ID", "vtkOriginalCellIds",
               "vtkGhostType")


def holds_tags(values: NDArray[Any]) -> bool:
    return (values.size == len(values) and values.dtype.kind in "iuf"
            and bool(np.all(np.isfinite(values) & (values == np.floor(values))))
            and len(np.unique(values)) <= MOST_GROUPS)


def choose(arrays: Arrays, wanted: list[str]) -> NDArray[Any] | None:
    fitting = [name for name, values in arrays.items() if holds_tags(values)]
    for name in wanted:
        if name in arrays and name not in fitting:
            raise Refusal(f'the array "{name}" does not hold up to {MOST_GROUPS} whole numbers, '
                          "one for each cell")
    for name in (*wanted, *USUAL):
        if name in fitting and (name in wanted or not wanted or len(fitting) == 1):
            return arrays[name].ravel()
    fitting = [name for name in fitting if name not in BOOKKEEPING]
    if len(fitting) > 1:
        raise Refusal(f"the tags could be in any of the arrays {', '.join(fitting)}; choose one "
                      "with --tags")
    return arrays[fitting[0]].ravel() if fitting else None


def grouped(blocks: list[Block], values: NDArray[Any] | None) -> list[Block]:
    """The blocks cut into one for each value, which names it."""
    if values is None:
        return blocks
    parts, start = [], 0
    for block in blocks:
        own = values[start:start + len(block.nodes)]
        parts += [Block(block.shape, block.nodes[own == value], str(int(value)))
                  for value in np.unique(own)]
        start += len(block.nodes)
    return parts
