"""The conformal map from outside the unit circle to outside an aerofoil.

A Karman-Trefftz map opens the trailing edge and leaves a near-circle. A Fourier series is fitted
to that, and Theodorsen and Garrick's iteration maps the circle onto it.
"""

from dataclasses import dataclass

import numpy as np

from aflux.errors import InputError
from aflux.grids.plane import Points, Reals, area, bisect, cross
from aflux.grids.sections import Section

OUTLINE_MODES = 256
CIRCLE_POINTS = 2048


def power_series(z: Points, series: Points) -> Points:
    return np.asarray(np.polyval(series[::-1], z))


@dataclass
class KarmanTrefftz:
    """Takes 1 to the trailing edge, and -1 to a point inside the nose."""

    tail: complex
    focus: complex
    power: float

    def __call__(self, near: Points) -> Points:
        ratio = ((near - 1) / (near + 1)) ** self.power
        return np.asarray(self.tail + (self.tail - self.focus) * ratio / (1 - ratio))

    def invert(self, outline: Points) -> Points:
        """Of an outline's points in order, without the trailing edge."""
        ratio = (outline - self.tail) / (outline - self.focus)
        # Camber takes the outline across the principal branch's cut, but never at the nose.
        angle = np.unwrap(np.angle(ratio))
        angle -= 2 * np.pi * np.round(angle[np.argmax(np.abs(ratio))] / (2 * np.pi))
        root = np.exp((np.log(np.abs(ratio)) + 1j * angle) / self.power)
        return np.asarray((1 + root) / (1 - root))

    def stretch(self, near: Points) -> Reals:
        """The modulus of the derivative."""
        z = self(near)
        product = (z - self.tail) * (z - self.focus) / (self.tail - self.focus)
        return np.asarray(np.abs(2 * self.power * product / (near**2 - 1)))


@dataclass
class Map:
    """Takes 1 to the trailing edge."""

    opening: KarmanTrefftz
    centre: complex
    series: Points
    misfit: float  # the greatest distance of the section's points from the image of the circle

    def __call__(self, circle: Points) -> Points:
        near = self.centre + circle * np.exp(power_series(1 / circle, self.series))
        return np.where(circle == 1, self.opening.tail, self.opening(near))

    @property
    def scale(self) -> float:
        """The stretch far away: about a quarter of the chord."""
        length = abs(self.opening.tail - self.opening.focus) / (2 * self.opening.power)
        return float(length * np.exp(self.series[0].real))


def nose_focus(section: Section) -> complex:
    """The focus of a parabola through the nose, from which the nose opens into a straight line."""
    points = section.points
    tip = int(np.argmax(np.abs(points - points[0])))
    # Neighbours that are too near would give the rounding's curvature.
    apart = np.flatnonzero(np.abs(points - points[tip]) > 0.1 * section.noise**0.5)
    a, b = points[apart[apart < tip][-1]], points[apart[apart > tip][0]]
    a, b = a - points[tip], b - points[tip]
    if abs(np.angle(a / b)) < np.radians(40):
        raise InputError(
            f"{section.name}: the leading edge, at the least x, is sharp or has too few points."
            " It must be round"
        )
    # With its axis along the real one, the parabola is x = bend*y^2 + tilt*y.
    front = points[np.abs(points - points[tip]) < 0.03 + max(abs(a), abs(b))] - points[tip]
    ends = front[[0, -1]]
    axis = np.sum(ends / np.abs(ends))
    axis /= abs(axis)
    pair = np.array([a, b]) / axis
    bend, tilt = np.linalg.solve(np.column_stack([pair.imag**2, pair.imag]), pair.real)
    return complex(points[tip] + axis * complex(1 - tilt**2, -2 * tilt) / (4 * bend))


def tail_angle(section: Section) -> float:
    sides = section.points - section.points[0]
    sides = sides[np.abs(sides) > 500 * section.noise]
    angle = float(np.angle(sides[-1] / sides[0]))
    if abs(angle) > np.radians(100):
        raise InputError(f"{section.name}: the trailing edge, at the greatest x, is round")
    return max(angle, 0)


def roundest_opening(section: Section) -> KarmanTrefftz:
    """Moves the focus until the near-circle bends least, so that few points describe it well."""
    tail, power = complex(section.points[0]), 2 - tail_angle(section) / np.pi

    def bending(focus: complex) -> float:
        loop = np.append(KarmanTrefftz(tail, focus, power).invert(section.points[1:-1]), 1)
        if area(loop) <= 0:
            return np.inf
        sides = np.roll(loop, -1) - loop
        before = np.roll(sides, 1)
        lengths = np.abs(sides) + np.abs(before)
        return float(np.sum(np.angle(sides / before) ** 2 / lengths) * lengths.sum())

    focus = nose_focus(section)
    ways = (0, 1, -1) if section.is_symmetric else (0, 1, -1, 1j, -1j)
    for share in np.geomspace(0.5, 0.01, 24):
        # Steps shorter than the way to the outline stay inside it.
        step = share * np.abs(section.points - focus).min()
        focus = min((focus + step * way for way in ways), key=bending)
    return KarmanTrefftz(tail, focus, power)


def fit_series(angles: Reals, values: Reals, weights: Reals, noise: float) -> Points:
    """The smoothest Fourier series that is 0 at 0 and has weighted errors of the noise's size.

    It has the least third derivative, like a quintic smoothing spline. Its value is the real
    part of a polynomial in exp(i angle).
    """
    k = np.arange(1.0, OUTLINE_MODES + 1)
    waves = (np.exp(1j * np.outer(angles, k)) - 1) / k**3 * weights[:, None]
    matrix, wanted = np.hstack([waves.real, -waves.imag]), weights * values

    def solve(stress: Reals) -> Reals:
        left, sizes, right = np.linalg.svd(matrix * stress[:, None], full_matrices=False)
        parts = left.T @ (wanted * stress)

        def excess(log_penalty: float) -> float:
            errors = left @ (parts / (1 + sizes**2 / np.exp(log_penalty))) / stress
            return float(np.mean(errors**2) - noise**2)

        penalty = np.exp(bisect(excess, -40, 0))
        return np.asarray(right.T @ (parts * sizes / (sizes**2 + penalty)))

    # A tight bend would take most of the errors' sum, and leave none for smoothing elsewhere.
    stress = np.ones(len(values))
    for _ in range(6):
        solution = solve(stress)
        errors = np.abs(matrix @ solution - wanted) / noise
        if errors.max() < 3:
            break
        stress[errors > 2] *= 2
    real, imaginary = np.split(solution, 2)
    series = (real + 1j * imaginary) / k**3
    return np.concatenate([[-series.sum()], series])


def theodorsen(outline: Points) -> Points | None:
    """The series in 1/s of log(z/s), which maps the circle to log|z| = outline(arg z), 1 to 1."""
    angles = 2 * np.pi * np.arange(CIRCLE_POINTS) / CIRCLE_POINTS
    shift = np.zeros(CIRCLE_POINTS)
    for _ in range(500):
        logs = power_series(np.exp(1j * (angles + shift)), outline).real
        series: Points = 2 * np.fft.ifft(logs)[: CIRCLE_POINTS // 2]
        series[0] -= series.sum()
        change = np.fft.fft(series, CIRCLE_POINTS).imag - shift
        if np.abs(change).max() < 1e-13:
            return series
        # Half steps converge on outlines too steep for whole ones.
        shift += change / 2
    return None


def map_to(section: Section) -> Map:
    opening = roundest_opening(section)
    near = opening.invert(section.points[1:-1])
    loop = np.append(near, 1)
    after = np.roll(loop, -1)
    centre = complex(np.sum((loop + after) * cross(loop, after)) / (6 * area(loop)))

    polar = (near - centre) / (1 - centre)
    angles, logs = np.angle(polar) % (2 * np.pi), np.log(np.abs(polar))
    # These turn an error of the logarithm into a distance from the aerofoil.
    weights = opening.stretch(near) * np.abs(near - centre)
    outline = fit_series(angles, logs, weights, section.noise)
    errors = weights * np.abs(power_series(np.exp(1j * angles), outline).real - logs)

    backwards = np.flatnonzero(np.diff(angles) < 0)
    series = None if backwards.size else theodorsen(outline)
    if series is None:
        worst = backwards[0] if backwards.size else np.argmax(np.abs(np.diff(logs, 2))) + 1
        place = section.points[worst + 1]
        raise InputError(
            f"{section.name}: cannot map this outline to a circle. Look for a corner or a stray"
            f" point near ({place.real:.4g}, {place.imag:.4g}) chords"
        )
    series[0] += np.log(1 - centre)
    return Map(opening, centre, series, float(errors.max()))
