"""The kinds of picture that several examples draw."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aflux.plotting.drawing import Limits, draw_contours, draw_limiter, draw_map, panel_size
from aflux.plotting.figures import INK, new_panels, style_chart
from aflux.reading.frames import Frame
from aflux.reading.quantities import Array
from aflux.validation.findings import Picture, centres

Curve = tuple[Array, Array]
CHART = (4.8, 3.4)


def panels_for(frame: Frame, count: int) -> tuple[Figure, list[Axes]]:
    width, height = panel_size(frame.x[-1] - frame.x[0], frame.y[-1] - frame.y[0])
    shrink = 0.7 if width < 8 else 1
    return new_panels(count, (shrink * width, shrink * height))


def size(frame: Frame) -> str:
    return f"{frame.x.size - 1} × {frame.y.size - 1}"


def side_by_side(
    name: str, frames: Mapping[str, Frame], draw: Callable[[Axes, Frame], None]
) -> Picture:
    figure, panels = panels_for(next(iter(frames.values())), len(frames))
    for axes, (title, frame) in zip(panels, frames.items(), strict=True):
        draw(axes, frame)
        axes.set_title(title)
    return Picture(name, figure)


def contours(name: str, frames: Mapping[str, Frame], levels: int, limits: Limits) -> Picture:
    return side_by_side(
        name, frames, lambda axes, frame: draw_contours(axes, frame, levels=levels, limits=limits)
    )


def maps(name: str, frame: Frame, *variables: str, log: bool = False) -> Picture:
    """In 3D, of the usual slice."""
    figure, panels = panels_for(frame, len(variables))
    for axes, variable in zip(panels, variables, strict=True):
        draw_map(axes, frame, variable, log=log)
    return Picture(name, figure)


def curved_maps(name: str, frame: Frame, *variables: str) -> Picture:
    figure, panels = new_panels(len(variables), (5.5, 4))
    for axes, variable in zip(panels, variables, strict=True):
        draw_map(axes, frame, variable)
    return Picture(name, figure)


def blending(name: str, frame: Frame, *coefficients: str) -> Picture:
    """By default those of the shock sensor."""
    coefficients = coefficients or ("sensor_x", "sensor_y")
    figure, panels = panels_for(frame, len(coefficients))
    for axes, coefficient in zip(panels, coefficients, strict=True):
        draw_limiter(axes, frame, coefficient)
    return Picture(f"{name}_blending", figure)


def along_x(frame: Frame) -> Curve:
    """The first row of averages of density or u."""
    return centres(frame.x), frame.average[frame.names[0]][0]


def diagonal(frame: Frame) -> Curve:
    """Nodes and averages of density or u along y = x."""
    x, _, values = frame.lattice(frame.names[0])
    return x, np.diagonal(values)


def draw_profiles(
    axes: Axes, title: str, ours: Mapping[str, Curve], known: Curve, source: str = "exact"
) -> None:
    axes.plot(*known, color=INK, linewidth=0.8, label=source, zorder=3)
    for label, curve in ours.items():
        axes.plot(*curve, ".", markersize=3, label=label)
    style_chart(axes, "x")
    axes.set_title(title)
    axes.legend()


def profiles(
    name: str, title: str, ours: Mapping[str, Curve], known: Curve, source: str = "exact"
) -> Picture:
    figure, (axes,) = new_panels(1, (6.5, 3.8))
    draw_profiles(axes, title, ours, known, source)
    return Picture(name, figure)
