"""A frame together with its mirror image."""

from functools import partial

import numpy as np

from aflux.analysis.sides import layer_of, sides_of
from aflux.errors import InputError
from aflux.reading.cell_maps import by_cell
from aflux.reading.files import position_path
from aflux.reading.frames import Frame, LazyFrame
from aflux.reading.lattice import AXES, KINDS, Box, along, box_of, with_range
from aflux.reading.quantities import FIELD, Array
from aflux.reading.stored_case import is_axisymmetric


def _reversed_by_mirror(frame: Frame, axis: int) -> list[str]:
    """A field may lie along a mirror or cross it, so it takes the image that joins up better."""
    flow = [f"momentum_{AXES[axis]}", f"velocity_{AXES[axis]}"]
    if not frame.has_field:
        return flow
    side = with_range(box_of(frame.shapes["node/density"]), axis, range(1))
    sizes = {name: abs(frame.part(f"node/{name}", side)).sum() for name in FIELD}
    normal = sizes.pop(FIELD[axis])
    return [*flow, FIELD[axis]] if normal <= sum(sizes.values()) else [*flow, *sizes]


def _read(frame: Frame, axis: int, odd: list[str], dataset: str, box: Box) -> Array:
    last = frame.shapes[dataset][-1 - axis] - 1
    index = np.subtract(box[axis], frame.cells[axis])  # negative in the image
    on_lines = last == frame.cells[axis]
    source = np.where(index < 0, -index - (not on_lines), index)
    span = range(source.min(), source.max() + 1)
    own = frame.part(dataset, with_range(box, axis, span))
    values: Array = own.take(source - span.start, -1 - axis)
    is_odd = dataset.rpartition("/")[2] in odd
    return np.where(along(index < 0, axis), -values, values) if is_odd else values


def _mirror_plane(frame: Frame, axis: int) -> float:
    """The least value of a coordinate, which a whole face must have; or the axis of a ring."""
    if axis == 1 and is_axisymmetric(frame.case):
        return 0
    count = frame.dimensions - 1
    faces = [
        by_cell(frame.positions_in(layer_of(frame, side))[axis].squeeze(-1 - side.axis), count)
        for side in sides_of(frame)
    ]
    places = np.concatenate([each.reshape(-1, 3**count) for each in faces])
    if places.max(axis=1).min() - places.min() > 1e-7 * np.ptp(places):
        raise InputError(
            f"{frame.path}: no side of this curved grid is flat at its least {AXES[axis]}, "
            "so there is nothing to mirror it in"
        )
    return float(places.min())


def reflected(frame: Frame, axis: int) -> Frame:
    """Of a curved grid: the image alone, cell for cell."""
    plane, odd = _mirror_plane(frame, axis), _reversed_by_mirror(frame, axis)
    coordinates = [position_path(axis, kind) for kind in KINDS[frame.dimensions]]

    def read(dataset: str, box: Box) -> Array:
        values = frame.part(dataset, box)
        if dataset in coordinates:
            return 2 * plane - values
        return -values if dataset.rpartition("/")[2] in odd else values

    return frame.derived(frame.lines, frame.shapes, read)


def mirrored(frame: Frame, axis: int = 1) -> Frame:
    """The mirror is the lower side of that axis: by default the bottom."""
    edges = frame.edges
    edges[axis] = np.concatenate([2 * edges[axis][0] - edges[axis][:0:-1], edges[axis]])
    added = np.multiply(frame.cells, np.arange(frame.dimensions) == axis)[::-1]
    shapes = {name: tuple(shape + added) for name, shape in frame.shapes.items()}
    read = partial(_read, frame, axis, _reversed_by_mirror(frame, axis))
    return LazyFrame(frame, edges, shapes, read)
