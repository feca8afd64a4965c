"""Where positions lie in the lattice, as fractional indices, and the values there.

Positions and indices have a row for each axis. Outside the grid an index is NaN."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from aflux.reading.cell_maps import by_cell, gradients_of
from aflux.reading.lattice import Box, with_midpoints
from aflux.reading.quantities import Array

STRETCH = 32  # places in 3D that are read together
MOST_PAIRS = 1 << 16  # of a position and a cell, to be compared at a time
NEWTON_STEPS = 12
OVERHANG = 2e-3  # in half cells: a side's parabolas miss the true curve by a little


def locate_in_box(edges: list[Array], positions: Array) -> Array:
    rows = []
    for line, row in zip(edges, positions, strict=True):
        index = np.interp(row, with_midpoints(line), range(2 * line.size - 1))
        slack = 1e-9 * np.ptp(line)
        rows.append(np.where((line[0] - slack <= row) & (row <= line[-1] + slack), index, np.nan))
    return np.array(rows)


def _combined(cells: Array, weights: list[Array]) -> Array:
    """The sum over the places of each cell, with three weights along each axis."""
    for each in weights:
        cells = np.einsum("en...p,pn->en...", cells, each)
    return cells


def _within_cells(cells: Array, positions: Array) -> tuple[Array, Array]:
    """Each position's place in its cell from -1 to 1, and how many half cells it lies outside."""
    local = np.zeros(positions.shape)
    for _ in range(NEWTON_STEPS):
        shapes = [np.array([s * (s - 1) / 2, 1 - s * s, s * (s + 1) / 2]) for s in local]
        tangents = [
            _combined(cells, [*shapes[:n], np.array([s - 0.5, -2 * s, s + 0.5]), *shapes[n + 1 :]])
            for n, s in enumerate(local)
        ]
        miss = positions - _combined(cells, shapes)
        with np.errstate(all="ignore"):
            step = np.nan_to_num((gradients_of(tangents) * miss).sum(axis=1), nan=1)
        # A thin, bent cell would throw the first steps far across its neighbours.
        local = np.clip(local + step, -1.05, 1.05)
    return local, np.maximum(abs(local) - 1, abs(step)).max(axis=0)


class Locator:
    """Of a curved grid, from the positions of its whole lattice."""

    def __init__(self, lattice: Array) -> None:
        dimensions = len(lattice)
        self.cells = by_cell(lattice, dimensions)
        self.shape = self.cells.shape[1 : 1 + dimensions]
        places = tuple(range(-dimensions, 0))
        low, high = (f(self.cells, places).reshape(dimensions, -1) for f in (np.min, np.max))
        bulge = (high - low) / 4
        self.low, self.high = low - bulge, high + bulge

    def __call__(self, positions: Array) -> Array:
        indices = np.full(positions.shape, np.nan)
        finite = np.flatnonzero(np.isfinite(positions).all(axis=0))
        for points, cells in self._pairs(positions, finite, np.arange(self.low.shape[1])):
            cell = np.unravel_index(cells, self.shape)
            local, outside = _within_cells(self.cells[(np.s_[:], *cell)], positions[:, points])
            ranked = np.argsort(outside, kind="stable")
            best = ranked[np.unique(points[ranked], return_index=True)[1]]
            best = best[outside[best] <= OVERHANG]
            found = 2 * np.array(cell[::-1]) + 1 + np.clip(local, -1, 1)
            indices[:, points[best]] = found[:, best]
        return indices

    def _pairs(self, positions: Array, points: Any, cells: Any) -> Iterator[tuple[Any, Any]]:
        """The numbers of positions, and of the cells whose bounds hold them."""
        if not points.size:
            return
        own = positions[:, points]
        least, most = own.min(axis=1, keepdims=True), own.max(axis=1, keepdims=True)
        cells = cells[((self.low[:, cells] <= most) & (least <= self.high[:, cells])).all(axis=0)]
        if points.size > 1 and points.size * cells.size > MOST_PAIRS:
            widest = own[np.argmax(most - least)]
            for half in np.array_split(points[np.argsort(widest)], 2):
                yield from self._pairs(positions, half, cells)
            return
        low, high, own = self.low[:, None, cells], self.high[:, None, cells], own[..., None]
        point, cell = np.nonzero(((low <= own) & (own <= high)).all(axis=0))
        if point.size:
            yield points[point], cells[cell]


def _interpolated_together(values_in: Callable[[Box], Array], places: Array) -> Array:
    below, above = np.floor(places).astype(int), np.ceil(places).astype(int)
    first = below.min(axis=1, keepdims=True)
    values = values_in(tuple(map(range, first.flat, above.max(axis=1) + 1)))
    values[np.isinf(values)] = np.nan
    result = np.zeros(places.shape[1])
    for corner in itertools.product([[False], [True]], repeat=len(places)):
        weights = np.where(corner, places - below, 1 - (places - below)).prod(axis=0)
        result += weights * values[tuple(np.where(corner, above, below) - first)[::-1]]
    return result


def interpolated(values_in: Callable[[Box], Array], places: Array) -> Array:
    """Linearly along each axis of the lattice, with NaN outside the grid."""
    result = np.full(places.shape[1], np.nan)
    inside = np.flatnonzero(np.isfinite(places).all(axis=0))
    step = STRETCH if len(places) == 3 else max(inside.size, 1)
    for first in range(0, inside.size, step):
        part = inside[first : first + step]
        result[part] = _interpolated_together(values_in, places[:, part])
    return result
