"""Quantities of an ideal gas that follow from the conserved variables."""

from collections.abc import Callable, Mapping

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
State = Mapping[str, Array]

CONSERVED = ("density", "momentum_x", "momentum_y", "energy")
TRACER = "tracer_"


def speed(state: State) -> Array:
    magnitude: Array = np.hypot(state["momentum_x"], state["momentum_y"]) / state["density"]
    return magnitude


def thermal_energy(state: State) -> Array:
    """Per unit volume."""
    x, y, density = state["momentum_x"], state["momentum_y"], state["density"]
    return state["energy"] - 0.5 * (x * (x / density) + y * (y / density))


def pressure(state: State, gamma: float) -> Array:
    return (gamma - 1) * thermal_energy(state)


def sound_speed(state: State, gamma: float) -> Array:
    return np.sqrt(gamma * pressure(state, gamma) / state["density"])


DERIVED: dict[str, Callable[[State, float], Array]] = {
    "pressure": pressure,
    "temperature": lambda state, gamma: pressure(state, gamma) / state["density"],
    "velocity_x": lambda state, _: state["momentum_x"] / state["density"],
    "velocity_y": lambda state, _: state["momentum_y"] / state["density"],
    "speed": lambda state, _: speed(state),
    "sound_speed": sound_speed,
    "mach": lambda state, gamma: speed(state) / sound_speed(state, gamma),
    "internal_energy": lambda state, _: thermal_energy(state) / state["density"],
    "entropy": lambda state, gamma: (
        np.log(pressure(state, gamma)) - gamma * np.log(state["density"])
    ),
}


def derivative(values: Array, coordinates: Array, axis: int) -> Array:
    """The mean of the slopes on both sides of each point; one-sided at an edge or a NaN."""
    rows = np.moveaxis(values, axis, -1)
    slopes = np.diff(rows) / np.diff(coordinates)
    slopes = np.pad(slopes, ((0, 0), (1, 1)), constant_values=np.nan)
    before, after = slopes[:, :-1], slopes[:, 1:]
    mean = np.where(np.isnan(before), after, before) + np.where(np.isnan(after), before, after)
    return np.moveaxis(0.5 * mean, -1, axis)
