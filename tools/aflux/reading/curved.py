"""A frame of a curved grid."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from aflux.errors import InputError
from aflux.reading.cell_maps import chain_rule, gradients_of
from aflux.reading.files import VOLUME, position_path
from aflux.reading.frames import Frame, LazyFrame, Reader, Shapes
from aflux.reading.lattice import AXES, LOGICAL, Box, kinds_in, shape_of
from aflux.reading.locating import Locator
from aflux.reading.quantities import Array, vorticity_along


class CurvedFrame(LazyFrame):
    """x, y and z are arrays over the nodes, and `lines` are those of xi, eta and zeta."""

    is_curved = True

    def _take_lines(self, lines: Sequence[Array]) -> None:
        self._lines = list(lines)
        self._metric: tuple[Box, Array] | None = None

    @cached_property
    def x(self) -> Array:  # type: ignore[override]
        return self._nodes(0)

    @cached_property
    def y(self) -> Array:  # type: ignore[override]
        return self._nodes(1)

    @cached_property
    def z(self) -> Array | None:  # type: ignore[override]
        return self._nodes(2) if self.dimensions == 3 else None

    @property
    def edges(self) -> list[Array]:
        raise InputError(f"{self.path} is of a curved grid, and this needs a straight one")

    @property
    def lines(self) -> list[Array]:
        return list(self._lines)

    @property
    def axis_names(self) -> Sequence[str]:
        return LOGICAL[: self.dimensions]

    def derived(self, lines: Sequence[Array], shapes: Shapes, read: Reader) -> Frame:
        return CurvedFrame(self, lines, shapes, read)

    def positions_in(self, box: Box) -> Array:
        positions = np.empty((self.dimensions, *shape_of(box)))
        for kind, place, own in kinds_in(box):
            for axis, values in enumerate(positions):
                values[place] = self.part(position_path(axis, kind), own)
        return positions

    def volumes_in(self, cells: Box) -> Array:
        return self.part(VOLUME, cells)

    def locate(self, positions: Array) -> Array:
        return self._locator(positions)

    def values_in(self, name: str, box: Box) -> Array:
        if name == "vorticity" and self.dimensions == 2 and name not in self.tracers:
            with np.errstate(all="ignore"):
                return vorticity_along(2, partial(self._slope_of, "velocity", box))
        return super().values_in(name, box)

    def gradients_in(self, box: Box) -> Array:
        """Of xi, eta and zeta. They come from the same differences as the slopes of a variable."""
        if self._metric is None or self._metric[0] != box:
            axes = range(self.dimensions)
            tangents = [self.line_slope_in(self.positions_in, box, axis) for axis in axes]
            self._metric = box, gradients_of(tangents)
        return self._metric[1]

    def slope_in(self, values_in: Callable[[Box], Array], box: Box, axis: int) -> Array:
        slopes = [self.line_slope_in(values_in, box, each) for each in range(self.dimensions)]
        return chain_rule(self.gradients_in(box)[:, axis], slopes)

    def _lattice_points(self, box: Box, shown: Sequence[int]) -> list[Array]:
        shape = [len(box[axis]) for axis in reversed(shown)]
        return [values.reshape(shape) for values in self.positions_in(box)]

    def _nodes(self, axis: int) -> Array:
        return self.part(f"grid/{AXES[axis]}", tuple(range(count + 1) for count in self.cells))

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.positions_in(self.box_through({})))
