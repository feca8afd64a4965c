"""Pictures of the values along a line. The `name` of a variable may also be a formula."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from aflux.analysis.curved_views import cut_through, line_between
from aflux.analysis.views import Line, Slice
from aflux.plotting.fields import Subject, frame_of, lattice, seen_as, title, view_of
from aflux.plotting.figures import style_chart

Point = Sequence[float]


def draw_curve(axes: Axes, subject: Subject, name: str | None, label: str | None = None) -> None:
    """Of a subject that is seen along a line."""
    view = view_of(subject)
    name = name or view.frame.names[0]
    along, values = lattice(subject, name)
    axes.set_title(title(subject, name))
    if isinstance(view, Line):
        axes.plot(along, values, label=label)
        style_chart(axes, *view.labels)
        return
    assert isinstance(view, Slice)
    colour = axes.plot(along, values, linewidth=0.9, label=label)[0].get_color()
    is_average = (np.arange(along.size) % 2 == 1) & all(n % 2 for n in view.held.values())
    size = float(np.clip(700 / along.size, 0, 3.5))
    for kind, chosen, face in (
        ("point values", ~is_average, "w"),
        ("averages", is_average, colour),
    ):
        if size > 1 and chosen.any():
            dots = {"ms": size, "mfc": face, "mew": 0.6, "label": None if label else kind}
            axes.plot(along[chosen], values[chosen], "o", color=colour, **dots)
    style_chart(axes, *view.labels)


def draw_cut(
    axes: Axes,
    subject: Subject,
    name: str | None = None,
    *,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    label: str | None = None,
) -> None:
    """The values on the lattice line nearest to these places: averages filled, points hollow.

    A curved grid is cut straight through them."""
    draw_curve(axes, seen_as(subject, cut_through(frame_of(subject), [x, y, z])), name, label)


def draw_line(
    axes: Axes,
    subject: Subject,
    name: str | None,
    start: Point,
    end: Point,
    label: str | None = None,
) -> None:
    """The values along any straight line, interpolated in the lattice."""
    draw_curve(axes, seen_as(subject, line_between(frame_of(subject), start, end)), name, label)
