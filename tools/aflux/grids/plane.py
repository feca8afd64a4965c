"""Geometry of points in the complex plane, and a root finder."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Reals = NDArray[np.float64]


def cross(a: Points, b: Points) -> Reals:
    return np.asarray(a.real * b.imag - a.imag * b.real)


def area(loop: Points) -> float:
    """Positive if the polygon runs anticlockwise."""
    return float(cross(loop, np.roll(loop, -1)).sum() / 2)


def first_crossing(path: Points) -> tuple[int, int] | None:
    """The first points of two segments that cross. Touching does not count."""
    for i in range(len(path) - 3):
        ends, rest = path[i : i + 2], path[i + 2 :]
        sides = cross(np.diff(ends), rest - ends[0])
        before, after = (cross(np.diff(rest), end - rest[:-1]) for end in ends)
        found = np.flatnonzero((sides[:-1] * sides[1:] < 0) & (before * after < 0))
        if found.size:
            return i, i + 2 + int(found[0])
    return None


def bisect(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function is zero, or the nearer end if it is nowhere."""
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return (low + high) / 2
