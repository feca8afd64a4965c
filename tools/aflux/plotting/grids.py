"""Drawing a grid's lines, and the cells and borders of a curved one."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, QuadMesh

from aflux.analysis.curved_views import Surface
from aflux.analysis.views import AxisView
from aflux.plotting.figures import INK
from aflux.reading.quantities import Array


def _around_places(points: Array) -> Array:
    """The corners between the places of a lattice. The outermost stay on its sides, so that
    the two halves of a seam meet."""
    padded = np.pad(points, ((0, 0), (1, 1), (1, 1)), "edge")
    rows = padded[:, 1:] + padded[:, :-1]
    return np.asarray((rows[..., 1:] + rows[..., :-1]) / 4)


def _paint(axes: Axes, x: Array, y: Array, values: Any, **colours: Any) -> ScalarMappable:
    painted: QuadMesh
    for image in zip(x, y, values, strict=True):
        painted = axes.pcolormesh(*image, rasterized=True, **colours)
    return painted


def paint_lattice(axes: Axes, surface: Surface, values: Array, **colours: Any) -> ScalarMappable:
    x, y = map(_around_places, surface.points)
    return _paint(axes, x, y, values, **colours)


def paint_kind(axes: Axes, surface: Surface, values: Array, **colours: Any) -> ScalarMappable:
    """Values of one kind of place, such as the faces across xi. They are the same in a mirror."""
    corners = []
    for size, count in zip(values.shape, surface.cell_shape, strict=True):
        between = [0, *range(1, 2 * count, 2), 2 * count]
        corners.append(range(0, 2 * count + 1, 2) if size == count else between)
    x, y = (points[(np.s_[:], *np.ix_(*corners))] for points in surface.points)
    return _paint(axes, x, y, [values] * len(x), **colours)


def draw_borders(axes: Axes, surface: Surface) -> None:
    for _, (x, y) in surface.borders():
        axes.plot(x.T, y.T, color=INK, linewidth=0.7, zorder=2.3)


def draw_grid_lines(axes: Axes, plane: AxisView, colour: str = INK) -> None:
    """The borders of the cells, each through all its places."""
    if isinstance(plane, Surface):
        images = np.stack(plane.points, axis=-1)
        lines = [line for each in images for line in (*each[::2], *each.swapaxes(0, 1)[::2])]
    else:
        x, y = plane.edges
        lines = [np.array([[at, y[0]], [at, y[-1]]]) for at in x]
        lines += [np.array([[x[0], at], [x[-1], at]]) for at in y]
    pen = {"colors": colour, "linewidths": 0.3, "zorder": 2.1}
    axes.add_collection(LineCollection(lines, **pen), autolim=False)
