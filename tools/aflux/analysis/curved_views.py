"""The parts of a curved grid that a picture can show."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from aflux.analysis import sides
from aflux.analysis.mirroring import reflected
from aflux.analysis.variables import evaluate
from aflux.analysis.views import Line, Slice, View, lattice_line, usual_slice
from aflux.errors import InputError
from aflux.reading.cell_maps import chain_rule
from aflux.reading.curved import CurvedFrame
from aflux.reading.frames import Frame
from aflux.reading.lattice import AXES, Box, touches, with_midpoints
from aflux.reading.locating import interpolated
from aflux.reading.quantities import Array

LEAST_FACING = 0.2  # cosine of the angle from which a surface in 3D is still seen well
FAR_FIELD = 8  # sizes of a body; of a wider domain a picture shows only the middle
AROUND_BODY = 0.7  # sizes of it, on each side of such a picture
MOST_HALVINGS = 14  # of the steps along a line


@dataclass(eq=False)
class Surface(Slice):
    """A curved grid in 2D, or a surface of its lattice in 3D.

    Its points and values have a further index first: the grid itself, and then its images in
    `mirrors`. `window` is xmin, xmax, ymin and ymax; without one, `whole` forgoes the close-up."""

    mirrors: Sequence[int] = ()
    window: Sequence[float] | None = None
    whole: bool = False

    @property
    def box(self) -> Box:
        return self.frame.box_through(self.held)

    @cached_property
    def images(self) -> list[Frame]:
        frames = [self.frame]
        for axis in self.mirrors:
            frames += [reflected(frame, axis) for frame in frames]
        return frames

    @cached_property
    def shown(self) -> list[int] | None:
        """The coordinates of the picture. None if the surface hides itself from every side."""
        if self.frame.dimensions == 2:
            return [0, 1]
        positions = self._flat(self.frame.positions_in(self.box))
        up, across = (np.gradient(positions, axis=n)[:, 1::2, 1::2] for n in (1, 2))
        normal = np.cross(up, across, axis=0)
        with np.errstate(all="ignore"):
            normal = np.nan_to_num(normal / np.linalg.norm(normal, axis=0))
        facing = np.maximum(normal.min(axis=(1, 2)), -normal.max(axis=(1, 2)))
        if facing.max() < LEAST_FACING:
            return None
        return [axis for axis in range(3) if axis != np.argmax(facing)]

    @property
    def labels(self) -> list[str]:
        return super().labels if self.shown is None else [AXES[axis] for axis in self.shown]

    @cached_property
    def points(self) -> list[Array]:
        if self.shown is None:
            if self.mirrors:
                names = " and ".join(self.labels)
                raise InputError(f"this surface is drawn against {names}, and has no mirror image")
            lines = (with_midpoints(self.frame.lines[axis]) for axis in self.axes)
            return [values[None] for values in np.meshgrid(*lines)]
        positions = np.array([self._flat(frame.positions_in(self.box)) for frame in self.images])
        return [positions[:, axis] for axis in self.shown]

    @property
    def extent(self) -> Sequence[float]:
        if self.window:
            return self.window
        low, high = (np.array([f(each) for each in self.points]) for f in (np.min, np.max))
        walls = [line for side, line in self.borders() if sides.may_be_wall(self.frame, side)]
        bodies = [line for line in walls if FAR_FIELD * _size(line) < max(high - low)]
        if bodies and not self.whole and self.shown:
            body = np.concatenate([line.reshape(2, -1) for line in bodies], axis=1)
            least, most, size = np.nanmin(body, axis=1), np.nanmax(body, axis=1), _size(body)
            low = np.maximum(low, least - AROUND_BODY * size)
            high = np.minimum(high, most + AROUND_BODY * size)
        return [low[0], high[0], low[1], high[1]]

    def borders(self) -> Iterator[tuple[sides.Side, Array]]:
        """The two coordinates along each side in each image, with NaN where it bounds nothing."""
        points = np.array(self.points)
        for side in sides.sides_of(self.frame):
            if side.axis not in self.axes:
                continue
            bounds = touches(sides.bounding_faces(self.frame, side))
            box = [line for axis, line in enumerate(self.box) if axis != side.axis]
            bounds = bounds[np.ix_(*reversed(box))].ravel()
            if bounds.any():
                line = points.take(-side.is_far, -1 - self.axes.index(side.axis))
                yield side, np.where(bounds, line, np.nan)

    def steepness(self, values: Array, across: Array) -> Array:
        """The size of the gradient, given its part along any logical axis that is held."""
        sizes = []
        for frame, own, slope in zip(self.images, values, across, strict=True):
            assert isinstance(frame, CurvedFrame)
            slopes = dict.fromkeys(self.held, slope)
            for n, axis in enumerate(self.axes):
                slopes[axis] = np.gradient(own, with_midpoints(frame.lines[axis]), axis=-1 - n)
            gradients = self._flat(frame.gradients_in(self.box))
            gradient = chain_rule(gradients, [slopes[axis] for axis in sorted(slopes)])
            sizes.append(np.linalg.norm(gradient, axis=0))
        return np.array(sizes)

    def _flat(self, values: Array) -> Array:
        return values.squeeze(tuple(-1 - axis for axis in self.held))

    def _evaluate(self, text: str) -> Array:
        return np.array([self._flat(evaluate(frame, text, self.box)) for frame in self.images])


def _size(points: Array) -> float:
    return float(max(np.nanmax(each) - np.nanmin(each) for each in points))


def usual_view(frame: Frame) -> Slice:
    view = usual_slice(frame)
    return Surface(frame, view.held) if frame.is_curved else view


@dataclass(eq=False)
class GridLine(Slice):
    """A line of a curved grid's lattice."""

    @property
    def labels(self) -> list[str]:
        return [f"arc length along {super().labels[0]}"]

    @property
    def points(self) -> list[Array]:
        positions = self.frame.positions_in(self.frame.box_through(self.held))
        steps = np.linalg.norm(np.diff(positions.reshape(len(positions), -1)), axis=0)
        return [np.append(0, np.cumsum(steps))]


@dataclass(eq=False)
class CurvedLine(Line):
    """A straight line through a curved grid, with gaps where it leaves it.

    One that has an `axis` runs along that, and is drawn against it."""

    axis: int | None = None

    def _check_ends(self) -> None:
        if np.isnan(self._samples[1]).all():
            start, end = (", ".join(f"{x:g}" for x in point) for point in (self.start, self.end))
            raise InputError(f"the line from ({start}) to ({end}) misses the grid")

    @cached_property
    def _samples(self) -> tuple[Array, Array]:
        """Shares of the way and their indices, as dense as the cells that the line crosses."""
        start, way = np.array(self.start)[:, None], np.subtract(self.end, self.start)[:, None]
        shares = np.linspace(0, 1, 4 * max(self.frame.cells) + 1)
        places = self.frame.locate(start + way * shares)
        for _ in range(MOST_HALVINGS):
            is_wide = abs(np.diff(places)).max(axis=0) > 0.5
            gaps = np.flatnonzero(is_wide | np.diff(np.isnan(places[0])))
            added = (shares[gaps] + shares[gaps + 1]) / 2
            shares = np.insert(shares, gaps + 1, added)
            places = np.insert(places, gaps + 1, self.frame.locate(start + way * added), axis=1)
        return shares, places

    @property
    def labels(self) -> list[str]:
        return super().labels if self.axis is None else [AXES[self.axis]]

    @property
    def points(self) -> list[Array]:
        offset = 0 if self.axis is None else self.start[self.axis]
        return [offset + self._samples[0] * math.dist(self.start, self.end)]

    def title(self, what: str) -> str:
        if self.axis is None:
            return what
        places = (f"{AXES[n]} = {x:.4g}" for n, x in enumerate(self.start) if n != self.axis)
        return f"{what} at {', '.join(places)}"

    def _evaluate(self, text: str) -> Array:
        return interpolated(partial(evaluate, self.frame, text), self._samples[1])


def _line_across(frame: Frame, places: Sequence[float | None]) -> View:
    """Through the whole of a curved grid, along the one coordinate that has no place."""
    free = [axis for axis, place in enumerate(places) if place is None]
    if len(free) != 1:
        options = "one of --x and --y" if frame.dimensions == 2 else "two of --x, --y and --z"
        raise InputError(f"a straight cut of {frame.path} takes {options}")
    along = np.concatenate(
        [sides.side_nodes(frame, side)[free[0]].ravel() for side in sides.sides_of(frame)]
    )
    start, end = ([x if p is None else p for p in places] for x in (along.min(), along.max()))
    return CurvedLine(frame, start, end, free[0])


def line_between(frame: Frame, start: Sequence[float], end: Sequence[float]) -> Line:
    return (CurvedLine if frame.is_curved else Line)(frame, start, end)


def cut_through(
    frame: Frame,
    straight: Sequence[float | None],
    logical: Sequence[float | None] = (),
    axis: int | None = None,
) -> View:
    """The nearest line of the lattice. Places along x, y or z cut a curved grid straight."""
    if frame.is_curved and any(place is not None for place in straight):
        if any(place is not None for place in (*logical, *straight[frame.dimensions :])):
            names = (", ".join(each) for each in (AXES[: frame.dimensions], frame.axis_names))
            raise InputError(f"a cut of {frame.path} takes places along {' or along '.join(names)}")
        return _line_across(frame, straight[: frame.dimensions])
    line = lattice_line(frame, frame.own_places(straight, logical), axis)
    return GridLine(frame, line.held) if frame.is_curved else line
