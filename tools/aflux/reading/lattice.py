"""The lattice of half the cell size, which has a point for each unknown, and boxes of indices.

Axes count from x, as the ranges of a box do. Arrays run the other way, as [k, j, i]."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from aflux.errors import InputError
from aflux.reading.quantities import Array

Mask = npt.NDArray[np.bool_]
Box = tuple[range, ...]

AXES = "xyz"
LOGICAL = ("xi", "eta", "zeta")  # the axes of a curved grid
SLAB = 1 << 18  # values that are worked on at a time

# By the number of dimensions: along each axis, 1 for a kind of unknown that lies between the
# grid's lines, and 0 for one on them. That is also whether its index on the lattice is odd.
KINDS: dict[int, dict[str, tuple[int, ...]]] = {
    2: {"average": (1, 1), "face_x": (0, 1), "face_y": (1, 0), "node": (0, 0)},
    3: {
        "average": (1, 1, 1),
        "face_x": (0, 1, 1),
        "face_y": (1, 0, 1),
        "face_z": (1, 1, 0),
        "edge_x": (1, 0, 0),
        "edge_y": (0, 1, 0),
        "edge_z": (0, 0, 1),
        "node": (0, 0, 0),
    },
}
# The same in 2D, as indices of the whole lattice.
PLACES = {kind: np.s_[odd[1] :: 2, odd[0] :: 2] for kind, odd in KINDS[2].items()}


def with_midpoints(edges: Array) -> Array:
    points = np.empty(2 * edges.size - 1)
    points[::2] = edges
    points[1::2] = 0.5 * (edges[:-1] + edges[1:])
    return points


def check_inside(points: Array, place: float, axis: int, names: Sequence[str] = AXES) -> None:
    slack = 1e-9 * np.ptp(points)
    if not points[0] - slack <= place <= points[-1] + slack:
        span = f"{points[0]:g} to {points[-1]:g}"
        raise InputError(f"{names[axis]} = {place:g} is outside the grid, {span}")


def nearest(points: Array, place: float, axis: int, names: Sequence[str] = AXES) -> int:
    check_inside(points, place, axis, names)
    return int(np.argmin(abs(points - place)))


def box_of(shape: Sequence[int]) -> Box:
    """All of an array."""
    return tuple(map(range, reversed(shape)))


def shape_of(box: Box) -> tuple[int, ...]:
    return tuple(map(len, reversed(box)))


def index_of(box: Box) -> tuple[slice, ...]:
    return tuple(slice(line.start, line.stop, line.step) for line in reversed(box))


def with_range(box: Box, axis: int, line: range) -> Box:
    return (*box[:axis], line, *box[axis + 1 :])


def along(values: Any, axis: int) -> Any:
    """A list of numbers, shaped to vary along this axis of an array."""
    return np.reshape(values, (-1, *[1] * axis))


def kinds_in(box: Box) -> Iterator[tuple[str, tuple[slice, ...], Box]]:
    """Each kind in a box of the lattice: its index in the box's array, and its box in its own."""
    for kind, parities in KINDS[len(box)].items():
        places, own = [], []
        for line, odd in zip(box, parities, strict=True):
            place = slice((odd - line.start) % 2, None, 2) if line.step % 2 else slice(None)
            if (points := line[place]) and points[0] % 2 == odd:
                places.append(place)
                own.append(range(points[0] // 2, points[-1] // 2 + 1, points.step // 2))
        if len(own) == len(box):
            yield kind, tuple(reversed(places)), tuple(own)


def cells_around(box: Box, counts: Sequence[int]) -> Box:
    """The cells that a box of the lattice is in or on, of a grid with these numbers of them."""
    return tuple(
        range(max((line[0] - 1) // 2, 0), min(line[-1] // 2 + 1, count))
        for line, count in zip(box, counts, strict=True)
    )


def touches(cells: Mask) -> Mask:
    """The lattice points in or on any of the marked cells."""
    marked = cells
    for axis, count in enumerate(cells.shape):
        points = np.arange(2 * count + 1)
        before, after = (marked.take((points - n) // 2, axis, mode="clip") for n in (1, 0))
        marked = before | after
    return marked


def slabs(box: Box, most: int = SLAB) -> Iterator[Box]:
    """A box in parts of whole rows along x, each with at most so many values, or else one row."""
    *inner, outer = box
    layer = math.prod(map(len, inner))
    depth = max(most // layer, 1)
    for start in range(0, len(outer), depth):
        for part in slabs(tuple(inner), most) if layer > most and len(inner) > 1 else [inner]:
            yield (*part, outer[start : start + depth])
