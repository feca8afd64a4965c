"""Steady flows that depend on one variable: round a cone, and along a plate."""

from collections.abc import Callable

import numpy as np

from aflux.exact.roots import bisect
from aflux.reading.quantities import Array


def _integrate(slope: Callable[[Array, Array], Array], places: Array, values: Array) -> Array:
    """The values at the last place, by the classical Runge-Kutta method."""
    for start, step in zip(places, np.diff(places), strict=False):
        first = slope(start, values)
        second = slope(start + step / 2, values + step / 2 * first)
        third = slope(start + step / 2, values + step / 2 * second)
        fourth = slope(start + step, values + step * third)
        values = values + step / 6 * (first + 2 * (second + third) + fourth)
    return values


def cone_surface(mach: float, angle: float, gamma: float = 1.4) -> tuple[float, float]:
    """The pressure over that of the stream, and the Mach number (Taylor and Maccoll).

    The shock must stand at less than 45 degrees."""
    half = (gamma - 1) / 2
    speed = mach * np.sqrt(half / (1 + half * mach**2))  # the greatest possible is 1

    def slope(polar: Array, velocity: Array) -> Array:
        along, across = velocity
        sound = half * (1 - along**2 - across**2)
        spread = 2 * along + across / np.tan(polar)
        return np.array([across, (along * across**2 - sound * spread) / (sound - across**2)])

    def behind(shock: Array) -> Array:
        thinning = (half + 1 / (mach * np.sin(shock)) ** 2) / (half + 1)
        return np.array([speed * np.cos(shock), -speed * np.sin(shock) * thinning])

    def on_cone(shock: Array) -> Array:
        return _integrate(slope, np.linspace(shock, angle, 200), behind(shock))

    shock = bisect(lambda shock: on_cone(shock)[1], np.arcsin(1 / mach) + 1e-3, np.pi / 4)
    heat = 1 - on_cone(shock)[0] ** 2
    jump = (gamma * (mach * np.sin(shock)) ** 2 - half) / (half + 1)
    pressure = jump * (heat / (1 - (behind(shock) ** 2).sum())) ** (gamma / (gamma - 1))
    return float(pressure), float(np.sqrt((1 - heat) / (half * heat)))


def plate(mach: float, wall: float, prandtl: float, gamma: float = 1.4) -> tuple[float, float]:
    """The friction and the heat flux into a plate, each times the root of Re.

    The viscosity is constant, and `wall` is the temperature over that of the stream. The units are
    half of density times speed squared, and half of density times speed cubed."""
    heating = (gamma - 1) * mach**2

    def slope(_: Array, values: Array) -> Array:
        stream, speed, shear, temperature, flux = values
        warming = prandtl * (stream * temperature * flux + heating * shear**2 * temperature)
        return np.array(
            [
                speed,
                shear * temperature,
                -stream * shear * temperature,
                flux * temperature,
                -warming,
            ]
        )

    def miss(guess: Array) -> Array:
        start = np.array([0, 0, guess[0], wall, guess[1]])
        return np.asarray(_integrate(slope, np.linspace(0, 8, 200), start)[[1, 3]] - 1)

    guess = np.array([0.45, 0.15 * heating + 0.4 * (1 - wall)])
    for _ in range(8):
        missed = miss(guess)
        changes = [(miss(guess + nudge) - missed) / 1e-7 for nudge in 1e-7 * np.eye(2)]
        guess -= np.linalg.solve(np.transpose(changes), missed)
    return float(2**0.5 * guess[0]), float(2**0.5 * guess[1] / (prandtl * heating))
