"""What a picture shows: a variable or a formula, of one frame or of the difference of two."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from aflux.analysis import formulas
from aflux.analysis.curved_views import usual_view
from aflux.analysis.operations import LOGARITHMS
from aflux.analysis.variables import formula_of
from aflux.analysis.views import View
from aflux.errors import InputError
from aflux.plotting.figures import LARGEST, SMALLEST, caption
from aflux.reading.frames import Frame
from aflux.reading.quantities import Array

Limits = tuple[float, float]

VECTORS = ("velocity", "momentum", "magnetic", "vorticity", "current")
SIGNED = (
    *(f"{vector}_{axis}" for vector in VECTORS for axis in "xyz"),
    *("vorticity", "divergence", "q_criterion", "div_b"),
)


@dataclass(frozen=True)
class Difference:
    """The first less the second, on one grid. A logarithmic scale needs it `absolute`."""

    first: Frame | View
    second: Frame | View
    absolute: bool = False


# A frame in 3D stands for its usual slice.
Subject = Frame | View | Difference


def view_of(subject: Subject) -> View:
    """The view that gives a picture its grid and solids."""
    first = subject.first if isinstance(subject, Difference) else subject
    return first if isinstance(first, View) else usual_view(first)


def frame_of(subject: Subject) -> Frame:
    return view_of(subject).frame


def seen_as(subject: Subject, view: View) -> Subject:
    """With this view of its frame, and the same view of a second one."""
    if not isinstance(subject, Difference):
        return view
    second = dataclasses.replace(view, frame=frame_of(subject.second))
    return Difference(view, second, subject.absolute)


def lattice(subject: Subject, name: str | None) -> tuple[Array, ...]:
    """Like Frame.lattice, but also of a formula and with NaN in solids. No name means density or u.

    A value too large to draw becomes infinite, and one too small zero."""
    view = view_of(subject)
    name = name or view.frame.names[0]
    values = view.values(name)
    with np.errstate(all="ignore"):
        if isinstance(subject, Difference):
            other = view_of(subject.second).values(name)
            values = np.where(values == other, 0, values - other)  # also where both are infinite
            values = abs(values) if subject.absolute else values
        values[abs(values) > LARGEST] *= np.inf
        values[abs(values) < SMALLEST] = 0
    return *view.points, values


def title(subject: Subject, name: str) -> str:
    what = view_of(subject).title(caption(name))
    if not isinstance(subject, Difference):
        return what
    return f"{'size of the ' if subject.absolute else ''}difference in {what}"


def has_sign(subject: Subject, name: str) -> bool:
    """Whether zero is a natural middle for the scale. That of a logarithm depends on the units."""
    if isinstance(subject, Difference):
        return not subject.absolute
    steps = formula_of(frame_of(subject), name).steps
    if len(steps) == 1:
        is_magnitude = steps[0] == "vorticity" and frame_of(subject).dimensions == 3
        return steps[0] in SIGNED and not is_magnitude
    return not any(step in LOGARITHMS for step in steps)


def value_limits(subjects: Iterable[Subject], name: str, log: bool = False) -> Limits:
    """The range that shows all these values of a variable, centred on zero if it has a sign."""
    low, high = np.inf, -np.inf
    for subject in subjects:
        values = lattice(subject, name)[-1]
        shown = np.isfinite(values) & (values > 0 if log else True)
        low = values.min(where=shown, initial=low)
        high = values.max(where=shown, initial=high)
    is_difference = isinstance(subject, Difference)
    if low > high:
        what = f"{'the difference in ' if is_difference else ''}{formulas.shortened(name)}"
        raise InputError(f"{what} has no {'positive' if log else 'finite'} value to show")
    if not log and has_sign(subject, name) and (is_difference or low < 0 < high):
        return -(max(-low, high) or 1), max(-low, high) or 1
    if high - low <= 1e-13 * abs(high):  # uniform but for round-off
        margin = 0.05 * abs(high) or 1
        return low - margin, high + margin
    return low, high
