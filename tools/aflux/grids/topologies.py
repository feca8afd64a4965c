"""O-grids and C-grids, as images of orthogonal grids round the unit circle.

Nodes are indexed [row, column]. Row 0 is the wall. Columns run clockwise, lower surface first,
so the indices are right-handed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aflux.errors import InputError
from aflux.grids.conformal import Map, map_to
from aflux.grids.plane import Points, Reals, bisect, cross, first_crossing
from aflux.grids.sections import Section

# A C-grid's spacing at the trailing edge, over that at the nose. The lift behind a shock needs it.
TAIL = 0.04


@dataclass
class Grid:
    nodes: Points
    wake: int  # the cells along each side of the wake, which an O-grid does not have
    misfit: float  # the greatest distance of the section's points from the wall

    @property
    def body(self) -> Points:
        """The columns that start on the aerofoil."""
        return self.nodes[:, self.wake : self.nodes.shape[1] - self.wake]


@dataclass
class Layout:
    """Where a topology's columns lie in the circle's plane."""

    place: Callable[[Reals], Points]  # the rows at these heights above the wall
    top: float  # the last row's height
    square: float  # the slope of the height by the row, for square cells at the trailing edge
    least_rate: float  # of the heights' growth, which matters if there are rows to spare
    wake: int = 0


def o_layout(around: int, reach: float) -> Layout:
    """Polar coordinates, out to a radius of `reach`."""
    wall = np.exp(-2j * np.pi * np.arange(around + 1) / around)
    wall[-1] = 1
    step = 2 * np.pi / around
    return Layout(lambda heights: np.outer(1 + heights, wall), reach - 1, step, math.log(reach))


def c_columns(around: int, end: float) -> Reals:
    """From -end to end, with the body between -2 and 2.

    The spacing is TAIL + (1 + c u^2) (1 - u^2)^2, where u is 0 at the nose and 1 at the trailing
    edge. That is finest there and grows along the wake. Being one polynomial, it has no joint.
    """
    dip = np.polynomial.Polynomial([1, 0, -1]) ** 2
    base, bulge = (TAIL + dip).integ(), (np.polynomial.Polynomial([0, 0, 1]) * dip).integ()

    def column(u: Reals, c: float) -> Reals:
        return np.asarray(2 * (base(u) + c * bulge(u)) / (base(1) + c * bulge(1)))

    # A wake of whole eighths of the body's cells makes a finer grid hold the coarser ones.
    last = 1.25
    while column(np.array(last), 5) < end:
        last += 0.25
    wake = 4 * math.ceil((last - 1) * around / 8)
    u = np.arange(-around // 2 - wake, around // 2 + wake + 1) / (around // 2)
    return column(
        u, max((end / 2 * base(1) - base(u[-1])) / (bulge(u[-1]) - end / 2 * bulge(1)), 0)
    )


def c_layout(around: int, reach: float) -> Layout:
    """Cartesian in the root of s + 2 + 1/s, the complex potential of the flow without lift."""
    columns = c_columns(around, math.sqrt(reach + 2))
    wake = (len(columns) - 1 - around) // 2
    columns[[wake, wake + around]] = -2, 2

    def place(heights: Reals) -> Points:
        root = columns + 1j * heights[:, None]
        return np.asarray(((root + np.sqrt(root - 2) * np.sqrt(root + 2)) / 2) ** 2)

    return Layout(place, math.sqrt(reach), 0.5 / around, 1e-6, wake)


def growing(rate: float, rows: int, top: float) -> Reals:
    """Heights from 0 to the top, with steps in a geometric series."""
    return np.asarray(top * np.expm1(rate * np.arange(rows + 1) / rows) / math.expm1(rate))


def row_heights(mapping: Map, layout: Layout, rows: int, first_cell: float | None) -> Reals:
    def square_excess(rate: float) -> float:
        return layout.square - layout.top * rate / math.expm1(rate) / rows

    def tallest(rate: float) -> float:
        body = Grid(layout.place(growing(rate, rows, layout.top)[:2]), layout.wake, 0).body
        return float(np.abs(np.diff(mapping(body), axis=0)).max())

    if first_cell is None:
        return growing(bisect(square_excess, layout.least_rate, 60), rows, layout.top)
    if first_cell > (most := tallest(1e-6)):
        raise InputError(f"--first-cell can be at most {most:.3g} with these cells and this radius")
    rate = bisect(lambda rate: first_cell - tallest(rate), 1e-6, 60)
    return growing(rate, rows, layout.top)


def check_unfolded(grid: Grid, name: str) -> None:
    nodes = grid.nodes
    corners = np.array([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]])
    turns = cross(np.roll(corners, -1, axis=0) - corners, np.roll(corners, 1, axis=0) - corners)
    areas = cross(corners[2] - corners[0], corners[3] - corners[1])
    # An O-grid's two cells at a thin trailing edge have an angle of about 180 degrees there.
    is_convex = (turns > 0) | (corners == grid.body[0, 0])
    folded = np.argwhere(~(is_convex.all(axis=0) & (areas > 0)))
    if folded.size:
        place = nodes[tuple(folded[0])]
        raise InputError(
            f"{name}: a cell at ({place.real:.4g}, {place.imag:.4g}) would be folded."
            " Try more cells, or the other topology"
        )
    if crossing := first_crossing(grid.body[0]):
        place = grid.body[0, crossing[0]]
        raise InputError(
            f"{name}: the smooth surfaces through the points cross near x = {place.real:.4g}"
        )


def make_grid(
    section: Section,
    cells: tuple[int, int],
    topology: str = "o",
    radius: float = 150,
    first_cell: float | None = None,
) -> Grid:
    """The cells are those round the body, which must be even, and those outwards."""
    mapping = map_to(section)
    layout = {"o": o_layout, "c": c_layout}[topology](cells[0], radius / mapping.scale)
    nodes = mapping(layout.place(row_heights(mapping, layout, cells[1], first_cell)))
    # The solver joins lines that have the same bits.
    if section.is_symmetric:
        nodes = np.asarray((nodes + nodes[:, ::-1].conj()) / 2)
    if layout.wake:
        nodes[0, -layout.wake - 1 :] = nodes[0, layout.wake :: -1]
    else:
        nodes[:, -1] = nodes[:, 0]
    grid = Grid(nodes, layout.wake, mapping.misfit)
    check_unfolded(grid, section.name)
    return grid
