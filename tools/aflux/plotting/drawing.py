"""Pictures of a plane, or of a difference on one. Each draws into a panel that the caller made.

The `name` of a variable may also be a formula."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize

from aflux.analysis.curved_views import Surface, usual_view
from aflux.analysis.views import AxisView, Slice
from aflux.errors import InputError, unknown_name
from aflux.plotting import grids
from aflux.plotting.fields import (
    Difference,
    Subject,
    frame_of,
    has_sign,
    lattice,
    seen_as,
    title,
    value_limits,
    view_of,
)
from aflux.plotting.figures import INK, words
from aflux.reading.frames import Frame
from aflux.reading.lattice import Box, box_of, touches, with_range
from aflux.reading.quantities import Array, derivative
from aflux.reading.stored_case import is_axisymmetric

Limits = tuple[float, float]

SOLID = "#aab2bb"
FIELD_LINES = 24
LONGEST_BEFORE_LEVELS = 17  # characters of a title; after more, the levels get their own line
MOST_ELONGATED = 8  # a longer domain is not drawn to scale


def panel_size(width: float, height: float) -> tuple[float, float]:
    """Inches for a map of a domain, with room for its labels and colour bar."""
    ratio = float(np.clip(width / height, 1 / MOST_ELONGATED, MOST_ELONGATED))
    tall = min(6.5, (30 / ratio) ** 0.5, 10 / ratio)
    return max(tall * ratio, 1.8) + 1.7, tall + 0.9


def plane_of(subject: Subject) -> AxisView:
    view = view_of(subject)
    if not isinstance(view, AxisView) or len(view.axes) != 2:
        raise InputError("this kind of picture shows a plane, not a line")
    return view


def _paint(axes: Axes, x: Array, y: Array, values: Array, **colours: Any) -> ScalarMappable:
    """Gives each value the rectangle of places that are nearest to it."""

    def borders(points: Array) -> Array:
        padded = np.pad(points, 1, "reflect", reflect_type="odd")
        return 0.5 * (padded[:-1] + padded[1:])

    x, y = borders(x), borders(y)
    if all(np.allclose(np.diff(p), p[1] - p[0], rtol=1e-6, atol=0) for p in (x, y)):
        return axes.imshow(values, origin="lower", extent=(x[0], x[-1], y[0], y[-1]), **colours)
    return axes.pcolormesh(x, y, values, rasterized=True, **colours)


def _paint_lattice(axes: Axes, plane: AxisView, values: Array, **colours: Any) -> ScalarMappable:
    if isinstance(plane, Surface):
        return grids.paint_lattice(axes, plane, values, **colours)
    x, y = plane.points
    return _paint(axes, x, y, values, **colours)


def _remark(subject: Subject, values: Array) -> str:
    """A further line for a title, where a blank picture would leave the reader guessing."""
    solid = plane_of(subject).solid
    fluid = values if solid is None else values[touches(~solid)]
    if isinstance(subject, Difference) and not fluid.any():
        return "\n(zero everywhere)"
    counts = {"undefined": np.isnan(fluid).sum(), "infinite": np.isinf(fluid).sum()}
    found = " and ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    return f"\n({found} of {fluid.size:,} values)" if found else ""


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _finish_map(axes: Axes, subject: Subject, heading: str) -> None:
    plane = plane_of(subject)
    if isinstance(plane, Surface):
        grids.draw_borders(axes, plane)
    if plane.solid is not None:
        cells = np.where(plane.solid, 1, np.nan)
        grey = ListedColormap([SOLID])
        axes.pcolormesh(*plane.edges, cells, cmap=grey, vmin=0, rasterized=True, zorder=2.2)
    extent, (across, up) = plane.extent, plane.labels
    x, y = extent[:2], extent[2:]
    ratio = np.ptp(x) / np.ptp(y)
    axes.set_aspect("equal" if 1 / MOST_ELONGATED <= ratio <= MOST_ELONGATED else "auto")
    axes.set(xlim=x, ylim=y, xlabel=across, ylabel=up, title=heading)


def _colour_bar(axes: Axes, painted: ScalarMappable) -> None:
    """As tall as the map, whatever shape that ends up with."""
    width = np.ptp(axes.get_xlim()) / np.ptp(axes.get_ylim())
    share = 0.035 / np.clip(width, 1 / MOST_ELONGATED, MOST_ELONGATED) ** 0.6
    bar = axes.figure.colorbar(painted, cax=axes.inset_axes([1 + 0.8 * share, 0, share, 1]))
    bar.outline.set_visible(False)
    bar.ax.yaxis.set_offset_position("left")


def draw_map(
    axes: Axes,
    subject: Subject,
    name: str | None = None,
    *,
    log: bool = False,
    limits: Limits | None = None,
    colours: str | None = None,
) -> None:
    """A colour map of averages and point values."""
    name = name or frame_of(subject).names[0]
    values = lattice(subject, name)[-1]
    low, high = limits or value_limits([subject], name, log)
    default = "RdBu_r" if has_sign(subject, name) and low == -high else "magma"
    norm = (LogNorm if log else Normalize)(low, high)
    shown = np.clip(values, low, high)
    painted = _paint_lattice(axes, plane_of(subject), shown, norm=norm, cmap=colours or default)
    _finish_map(axes, subject, title(subject, name) + _remark(subject, values))
    _colour_bar(axes, painted)


def draw_contours(
    axes: Axes,
    subject: Subject,
    name: str | None = None,
    *,
    log: bool = False,
    limits: Limits | None = None,
    levels: int = 30,
    colours: str | None = None,
) -> None:
    """Contour lines, equally spaced from one limit to the other.

    Without `colours` they are black, or for a difference blue below zero and red above."""
    name = name or frame_of(subject).names[0]
    x, y, values = lattice(subject, name)
    low, high = limits or value_limits([subject], name, log)
    heights = (np.geomspace if log else np.linspace)(low, high, levels)
    if isinstance(subject, Difference) and low == -high:
        colours = colours or "coolwarm"
    finite = values[np.isfinite(values)]
    if finite.size and np.any((heights > finite.min()) & (heights < finite.max())):
        norm = (LogNorm if log else Normalize)(low, high)
        pen = {"cmap": colours, "norm": norm} if colours else {"colors": INK}
        is_curved = frame_of(subject).is_curved
        for image in zip(x, y, values, strict=True) if is_curved else [(x, y, values)]:
            if np.any((heights > np.nanmin(image[2])) & (heights < np.nanmax(image[2]))):
                axes.contour(*image, heights, linewidths=0.45, linestyles="solid", **pen)
    what = title(subject, name)
    gap = "\n" if len(what) > LONGEST_BEFORE_LEVELS else " "
    heading = f"{what},{gap}{levels} contours from {low:.4g} to {high:.4g}"
    _finish_map(axes, subject, heading + _remark(subject, values))


def draw_grid(axes: Axes, subject: Subject) -> None:
    """The grid alone."""
    plane = plane_of(subject)
    grids.draw_grid_lines(axes, plane)
    cells = " × ".join(map(str, frame_of(subject).cells))
    _finish_map(axes, subject, plane.title(f"grid of {cells} cells"))


def draw_field_lines(axes: Axes, frame: Frame, colour: str = "white") -> None:
    """Over another picture. The same magnetic flux passes between any two neighbours."""
    if not frame.has_field:
        raise InputError(f"{frame.path} has no magnetic field to draw the lines of")
    if frame.dimensions == 3:
        raise InputError(f"{frame.path} is of a run in 3D, whose field lines lie in no plane")
    x, y, values = lattice(frame, "vector_potential")
    if is_axisymmetric(frame.case):
        values = values * abs(y)[:, None]
    if values.max() > values.min():
        heights = np.linspace(values.min(), values.max(), 2 * FIELD_LINES + 1)[1::2]
        axes.contour(x, y, values, heights, colors=colour, linewidths=0.6, linestyles="solid")


def _slope_across(subject: Subject, values_of: Callable[[Subject], Array]) -> Array | float:
    """Along the normal of a slice, from the planes on both sides."""
    view = view_of(subject)
    if not isinstance(view, Slice) or not view.held:
        return 0.0
    (normal,) = view.held

    def planes(box: Box) -> Array:
        views = (view.holding({normal: index}) for index in box[normal])
        return np.stack([values_of(seen_as(subject, each)) for each in views], -1 - normal)

    return view.frame.line_slope_in(planes, view.frame.box_through(view.held), normal).squeeze()


def draw_schlieren(
    axes: Axes, subject: Subject, name: str | None = None, *, log: bool = False
) -> None:
    """Dark where the variable, or its logarithm, is steep."""
    name = name or frame_of(subject).names[0]
    x, y, values = lattice(subject, name)
    low, high = value_limits([subject], name, log)
    remark = _remark(subject, values)

    def scaled(plane: Subject) -> Array:
        found = _finite(lattice(plane, name)[2])
        if not log:
            return found / (high - low)
        return np.asarray(np.log(np.where(found <= 0, low, found)) / (np.log(high) - np.log(low)))

    values = scaled(subject)
    plane, across = plane_of(subject), np.broadcast_to(_slope_across(subject, scaled), values.shape)
    across = np.where(np.isnan(across), 0, across)
    if isinstance(plane, Surface):
        slope = plane.steepness(values, across)
    else:
        slope = np.hypot(derivative(values, x, axis=1), derivative(values, y, axis=0))
        slope = np.hypot(slope, across)
    # The floor keeps the round-off of a uniform state from filling the picture.
    steepest = slope.max(where=np.isfinite(slope), initial=0.1 / max(np.ptp(x), np.ptp(y)))
    _paint_lattice(axes, plane, np.exp(-15 * slope / steepest), cmap="gray", vmin=0, vmax=1)
    heading = f"schlieren of {'log ' if log else ''}{title(subject, name)}{remark}"
    _finish_map(axes, subject, heading)


def limiter_names(frame: Frame) -> list[str]:
    if not frame.limiter:
        raise InputError(f"{frame.path} has no blending coefficients: set output.limiters=true")
    return list(frame.limiter)


def draw_limiter(
    axes: Axes, frame: Frame | Slice, name: str, *, colours: str | None = None
) -> None:
    """A blending coefficient at its own faces, edges or nodes; 1 means unlimited.

    Of a slice that holds none of those, it shows the layer of them just above."""
    view = frame if isinstance(frame, Slice) else usual_view(frame)
    if name not in limiter_names(view.frame):
        raise unknown_name("blending coefficient", name, view.frame.limiter)
    box = box_of(view.frame.shapes[f"limiter/{name}"])
    for axis, index in view.held.items():
        odd = len(box[axis]) == view.frame.cells[axis]
        layer = min((index + 1 - odd) // 2, box[axis][-1])
        box = with_range(box, axis, range(layer, layer + 1))
        view = view.holding({axis: 2 * layer + odd})
    values = view.frame.part(f"limiter/{name}", box).squeeze(tuple(-1 - axis for axis in view.held))
    pen = {"cmap": colours or "YlGnBu_r", "vmin": 0, "vmax": 1}
    if isinstance(view, Surface):
        painted = grids.paint_kind(axes, view, values, **pen)
    else:
        x, y = view.edges
        if values.shape[1] < x.size:
            x, values = _at_centres(x, values, axis=1)
        if values.shape[0] < y.size:
            y, values = _at_centres(y, values, axis=0)
        painted = _paint(axes, x, y, values, **pen)
    _finish_map(axes, view, view.title(words(name)))
    _colour_bar(axes, painted)


def _at_centres(edges: Array, values: Array, axis: int) -> tuple[Array, Array]:
    if edges.size == 2:  # one place alone would have no width
        return edges, np.repeat(values, 2, axis)
    return 0.5 * (edges[:-1] + edges[1:]), values
