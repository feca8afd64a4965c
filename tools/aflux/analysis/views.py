"""The parts of a frame that a picture can show. Each reads only what it needs."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from aflux.analysis.variables import evaluate
from aflux.errors import InputError
from aflux.reading.frames import SIDES, Frame
from aflux.reading.lattice import (
    AXES,
    Box,
    Mask,
    along,
    check_inside,
    shape_of,
    slabs,
    with_midpoints,
)
from aflux.reading.locating import interpolated
from aflux.reading.quantities import Array
from aflux.reading.stored_case import choice

REDUCTIONS = ("mean", "integral", "maximum")


@dataclass(eq=False)
class View:
    frame: Frame
    _values: dict[str, Array] = field(default_factory=dict, init=False, repr=False)

    @property
    def points(self) -> list[Array]:
        """The coordinates along each direction of the picture."""
        raise NotImplementedError

    @property
    def labels(self) -> list[str]:
        """What those coordinates are."""
        raise NotImplementedError

    def values(self, text: str) -> Array:
        """Of a variable or a formula, with NaN in solids."""
        if text not in self._values:
            self._values[text] = self._evaluate(text)
        return self._values[text].copy()

    def title(self, what: str) -> str:
        return what

    def _evaluate(self, text: str) -> Array:
        raise NotImplementedError


class AxisView(View):
    """Its points are those of the lattice along the axes that it shows."""

    @property
    def axes(self) -> list[int]:
        raise NotImplementedError

    @property
    def solid(self) -> Mask | None:
        """Of the picture's cells."""
        raise NotImplementedError

    @property
    def edges(self) -> list[Array]:
        return [self.frame.edges[axis] for axis in self.axes]

    @property
    def points(self) -> list[Array]:
        return [with_midpoints(edges) for edges in self.edges]

    @property
    def labels(self) -> list[str]:
        return [self.frame.axis_names[axis] for axis in self.axes]

    @property
    def extent(self) -> Sequence[float]:
        """The least and the greatest place that a picture shows, along each direction in turn."""
        return [end for edges in self.edges for end in edges[[0, -1]]]

    @property
    def cell_shape(self) -> list[int]:
        return [self.frame.cells[axis] for axis in reversed(self.axes)]


@dataclass(eq=False)
class Slice(AxisView):
    """A plane or a line of the lattice. `held` has the index along each of the other axes."""

    held: Mapping[int, int] = field(default_factory=dict)

    @property
    def axes(self) -> list[int]:
        return [axis for axis in range(self.frame.dimensions) if axis not in self.held]

    @cached_property
    def solid(self) -> Mask | None:
        if not self.frame.has_solid:
            return None
        lines = enumerate(self.frame.box_through(self.held))
        centres = tuple(line if axis in self.held else line[1::2] for axis, line in lines)
        return ~self.frame.fluid_in(centres).reshape(self.cell_shape)

    def title(self, what: str) -> str:
        names, lines = self.frame.axis_names, self.frame.lines
        places = [
            f"{names[axis]} = {_rounded(with_midpoints(lines[axis]), index):.4g}"
            for axis, index in sorted(self.held.items())
        ]
        return f"{what} at {', '.join(places)}" if places else what

    def holding(self, held: Mapping[int, int]) -> "Slice":
        return dataclasses.replace(self, held={**self.held, **held})

    def _evaluate(self, text: str) -> Array:
        values = evaluate(self.frame, text, self.frame.box_through(self.held))
        return values.reshape([2 * count + 1 for count in self.cell_shape])


def _rounded(points: Array, index: int) -> float:
    """Zero, where a place misses it by round-off."""
    return float(points[index]) if abs(points[index]) > 1e-14 * np.ptp(points) else 0


@dataclass(eq=False)
class Projection(AxisView):
    """One of REDUCTIONS over the fluid cells along an axis, of their values at the centres.

    The other points of the picture's lattice have the means of the centres beside them."""

    axis: int = 2
    reduction: str = "mean"

    @property
    def axes(self) -> list[int]:
        return [axis for axis in range(self.frame.dimensions) if axis != self.axis]

    @cached_property
    def solid(self) -> Mask | None:
        if not self.frame.has_solid:
            return None
        solid = np.ones(self.cell_shape, np.bool_)
        for centres, _, place in self._slabs():
            solid[place] &= ~self.frame.fluid_in(centres).any(-1 - self.axis)
        return solid

    def title(self, what: str) -> str:
        return f"{self.reduction} along {AXES[self.axis]} of {what}"

    def _slabs(self) -> Iterator[tuple[Box, Array, tuple[slice, ...]]]:
        """Of each: its centres, its cells' lengths along the axis, its place in the picture."""
        sizes = np.diff(self.frame.edges[self.axis])
        for cells in slabs(tuple(map(range, self.frame.cells))):
            centres = tuple(range(2 * line.start + 1, 2 * line.stop, 2) for line in cells)
            place = tuple(slice(cells[a].start, cells[a].stop) for a in reversed(self.axes))
            yield centres, along(sizes[cells[self.axis]], self.axis), place

    def _evaluate(self, text: str) -> Array:
        is_maximum, axis = self.reduction == "maximum", -1 - self.axis
        result = np.full(self.cell_shape, -np.inf if is_maximum else 0.0)
        depth = np.zeros(self.cell_shape)
        with np.errstate(all="ignore"):
            for centres, lengths, place in self._slabs():
                values, fluid = evaluate(self.frame, text, centres), self.frame.fluid_in(centres)
                depth[place] += np.broadcast_to(lengths, shape_of(centres)).sum(axis, where=fluid)
                if is_maximum:
                    largest = values.max(axis, where=fluid, initial=-np.inf)
                    result[place] = np.maximum(result[place], largest)
                else:
                    result[place] += (values * lengths).sum(axis, where=fluid)
            result = result / depth if self.reduction == "mean" else result
            return _on_lattice(np.where(depth > 0, result, np.nan))


def _on_lattice(values: Array) -> Array:
    for axis, count in enumerate(values.shape):
        points = np.arange(2 * count + 1)
        before, after = (values.take((points - n) // 2, axis, mode="clip") for n in (1, 0))
        mean = np.where(np.isnan(after), before, 0.5 * before + 0.5 * after)
        values = np.where(np.isnan(before), after, mean)
    return values


@dataclass(eq=False)
class Line(View):
    """Any straight line, by linear interpolation along each axis of the lattice."""

    start: Sequence[float] = ()
    end: Sequence[float] = ()

    def __post_init__(self) -> None:
        if len(self.start) != self.frame.dimensions:
            count = self.frame.dimensions
            raise InputError(f"{self.frame.path} is in {count}D, so a line has {2 * count} numbers")
        self._check_ends()

    def _check_ends(self) -> None:
        for axis, edges in enumerate(self.frame.edges):
            for point in (self.start, self.end):
                check_inside(edges, point[axis], axis)

    @property
    def points(self) -> list[Array]:
        return [np.linspace(0, math.dist(self.start, self.end), 4 * max(self.frame.cells) + 1)]

    @property
    def labels(self) -> list[str]:
        start, end = (", ".join(f"{x:g}" for x in point) for point in (self.start, self.end))
        return [f"distance from ({start}) towards ({end})"]

    def _evaluate(self, text: str) -> Array:
        ends = zip(self.start, self.end, strict=True)
        positions = np.array([np.linspace(a, b, self.points[0].size) for a, b in ends])
        return interpolated(partial(evaluate, self.frame, text), self.frame.locate(positions))


def usual_normal(frame: Frame) -> int:
    """That of the planes with the most cells: z, if there is a tie."""
    return min((2, 1, 0), key=frame.cells.__getitem__)


def symmetry_plane(frame: Frame, axis: int) -> int | None:
    """The index on the lattice of a wall that faces a side of another kind, as an octant's do."""
    walls = [choice(frame.case, f"boundary.{side}") == "wall" for side in SIDES[axis]]
    return 2 * frame.cells[axis] * walls.index(True) if walls.count(True) == 1 else None


def usual_plane(frame: Frame, axis: int) -> int:
    """A plane of symmetry, or else the one nearest to the middle."""
    if (plane := symmetry_plane(frame, axis)) is not None:
        return plane
    points = with_midpoints(frame.lines[axis])
    return int(np.argmin(abs(points - points[[0, -1]].mean())))


def usual_slice(frame: Frame) -> Slice:
    """All of a frame in 2D."""
    if frame.dimensions == 2:
        return Slice(frame)
    normal = usual_normal(frame)
    return Slice(frame, {normal: usual_plane(frame, normal)})


def lattice_line(frame: Frame, places: Sequence[float | None], axis: int | None = None) -> Slice:
    """Nearest to the places, and by default along the free axis that has the most cells.

    Where it has no place it keeps to the middle cells, or in 3D to a plane of symmetry."""
    held = frame.nearest_planes(places)
    free = [each for each in range(frame.dimensions) if each not in held]
    if not free:
        *others, last = (f"--{name}" for name in frame.axis_names)
        options = f"{'one' if frame.dimensions == 2 else 'two'} of {', '.join(others)} and {last}"
        raise InputError(f"a cut of {frame.path} takes only {options}")
    axis = max(free, key=frame.cells.__getitem__) if axis is None else axis
    for other in set(free) - {axis}:
        plane = symmetry_plane(frame, other) if frame.dimensions == 3 else None
        held[other] = frame.cells[other] | 1 if plane is None else plane
    return Slice(frame, held)
