"""What a frame's case and its tables say."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from aflux.reading.lattice import along
from aflux.reading.quantities import Array
from aflux.running.settings import parse_settings

TABLE_MARK = "\x1e"


def parse_tables(text: str) -> dict[str, Array]:
    """From a frame's attribute. Each has two columns, and the first rises."""
    parts = (part.split() for part in text.split(TABLE_MARK)[1:])
    return {name: np.array(numbers, float).reshape(-1, 2) for name, *numbers in parts}


def is_isothermal(case: str) -> bool:
    return bool(choice(case, "problem.sound_speed"))


def choice(case: str, key: str) -> str:
    """The word that a frame's case has for section.key, which the user may have capitalised."""
    return parse_settings(case).get(key, "").lower()


def is_axisymmetric(case: str) -> bool:
    return choice(case, "problem.geometry") == "axisymmetric"


def cross_sections(y: Array, case: str) -> Array:
    """Of each row of cells, with 2πr if axisymmetric. Times a cell's width, it is its volume."""
    heights = np.diff(y)
    return heights * (np.pi * (y[:-1] + y[1:])) if is_axisymmetric(case) else heights


def cell_volumes(edges: Sequence[Array], case: str, selections: Sequence[Any]) -> Array:
    """Of the cells that an index along each axis selects, from x on."""
    sizes = [np.diff(edges[0]), cross_sections(edges[1], case), *map(np.diff, edges[2:])]
    chosen = (along(sizes[axis][part], axis) for axis, part in enumerate(selections))
    return np.asarray(math.prod(chosen))
