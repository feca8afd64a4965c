"""Quantities of an ideal gas, with or without a field, that follow from its conserved variables."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
State = Mapping[str, Array]

CONSERVED = ("density", "momentum_x", "momentum_y", "energy")
CONSERVED_IN_3D = ("density", "momentum_x", "momentum_y", "momentum_z", "energy")
FIELD = ("magnetic_x", "magnetic_y", "magnetic_z")
MAGNETISED = ("density", "momentum_x", "momentum_y", "momentum_z", *FIELD, "energy")
CONSERVED_BY_EQUATION = {"euler": CONSERVED, "mhd": MAGNETISED}
TRACER = "tracer_"


def speed(state: State) -> Array:
    in_plane = np.hypot(state["momentum_x"], state["momentum_y"])
    magnitude: Array = np.hypot(in_plane, state.get("momentum_z", 0)) / state["density"]
    return magnitude


def magnetic_pressure(state: State) -> Array:
    x, y, z = (state[name] for name in FIELD)
    half_square: Array = 0.5 * (x * x + y * y + z * z)
    return half_square


def thermal_energy(state: State) -> Array:
    """Per unit volume."""
    x, y, density = state["momentum_x"], state["momentum_y"], state["density"]
    thermal: Array = state["energy"] - 0.5 * (x * (x / density) + y * (y / density))
    if "momentum_z" not in state:
        return thermal
    z = state["momentum_z"]
    thermal -= 0.5 * z * (z / density) + (magnetic_pressure(state) if FIELD[0] in state else 0)
    return thermal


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
ISOTHERMAL: dict[str, Callable[[State, float], Array]] = {
    "sound_speed": lambda state, gamma: np.sqrt(DERIVED["temperature"](state, gamma)),
    "mach": lambda state, gamma: speed(state) / ISOTHERMAL["sound_speed"](state, gamma),
}
DERIVED_WITH_FIELD: dict[str, Callable[[State, float], Array]] = {
    "velocity_z": lambda state, _: state["momentum_z"] / state["density"],
    "magnetic_strength": lambda state, _: np.sqrt(2 * magnetic_pressure(state)),
    "magnetic_pressure": lambda state, _: magnetic_pressure(state),
    "beta": lambda state, gamma: pressure(state, gamma) / magnetic_pressure(state),
    "alfven_speed": lambda state, _: np.sqrt(2 * magnetic_pressure(state) / state["density"]),
}


def derivative(values: Array, coordinates: Array, axis: int) -> Array:
    """The mean of the slopes on both sides of each point; one-sided at an edge or a NaN."""
    rows = np.moveaxis(values, axis, -1)
    slopes = np.diff(rows) / np.diff(coordinates)
    slopes = np.pad(slopes, [(0, 0)] * (rows.ndim - 1) + [(1, 1)], constant_values=np.nan)
    before, after = slopes[..., :-1], slopes[..., 1:]
    mean = np.where(np.isnan(before), after, before) + np.where(np.isnan(after), before, after)
    return np.moveaxis(0.5 * mean, -1, axis)


def curl(along_x: Array, along_y: Array, x: Array, y: Array) -> Array:
    return derivative(along_y, x, axis=1) - derivative(along_x, y, axis=0)


def divergence(along_x: Array, along_y: Array, x: Array, y: Array) -> Array:
    return derivative(along_x, x, axis=1) + derivative(along_y, y, axis=0)


def potential(along_x: Array, along_y: Array, x: Array, y: Array) -> Array:
    """The A with mean 0 whose (dA/dy, -dA/dx) is nearest to the field.

    A sum along paths would carry the divergence at a shock into the gas beyond it. This is a least
    squares fit: a Poisson problem, which mirror images make periodic."""
    rises_x = -0.5 * (along_y[:, 1:] + along_y[:, :-1]) * np.diff(x)
    rises_y = 0.5 * (along_x[1:] + along_x[:-1]) * np.diff(y)[:, None]
    bends = np.diff(np.pad(rises_x, ((0, 0), (1, 1)))) + np.diff(
        np.pad(rises_y, ((1, 1), (0, 0))), axis=0
    )
    mirrored = np.pad(bends, ((0, y.size), (0, x.size)), "symmetric")
    stiffness = -4 * np.add.outer(
        np.sin(np.pi * np.fft.fftfreq(2 * y.size, 1)) ** 2,
        np.sin(np.pi * np.fft.rfftfreq(2 * x.size, 1)) ** 2,
    )
    stiffness[0, 0] = np.inf
    return np.asarray(np.fft.irfft2(np.fft.rfft2(mirrored) / stiffness)[: y.size, : x.size])


def ring_potential(along_x: Array, along_y: Array, x: Array, y: Array) -> Array:
    """The azimuthal A whose curl is nearest to the field, with y as the radius."""
    radius = abs(y)[:, None]
    flux = potential(radius * along_x, radius * along_y, x, y)
    flux -= flux[np.argmin(radius)].mean()
    return np.asarray(np.divide(flux, radius, out=np.zeros_like(flux), where=radius > 0))


def cell_divergence(field: Sequence[Array], edges: Sequence[Array], is_ring: bool) -> Array:
    """The mean over each cell, by Simpson's rule on its faces, from a field on their lattice."""
    total = np.zeros(())
    for normal, values in enumerate(field):
        flux = values * with_radius(edges[1]) if is_ring else values
        for axis, line in enumerate(edges):
            rows = np.moveaxis(flux, -1 - axis, -1)
            near, middle, far = rows[..., :-1:2], rows[..., 1::2], rows[..., 2::2]
            rows = (far - near) / np.diff(line) if axis == normal else (near + 4 * middle + far) / 6
            flux = np.moveaxis(rows, -1, -1 - axis)
        total = total + flux
    return total / with_radius(edges[1])[1::2] if is_ring else total


def with_radius(y: Array) -> Array:
    """A column with the radius of each row of the lattice."""
    return np.interp(np.arange(2 * y.size - 1) / 2, np.arange(y.size), y)[:, None]


# Functions of a vector in the plane and its coordinates, and the vector's name.
OF_VECTORS: dict[str, tuple[Callable[[Array, Array, Array, Array], Array], str]] = {
    "vorticity": (curl, "velocity"),
    "current_z": (curl, "magnetic"),
    "div_b": (divergence, "magnetic"),
    "vector_potential": (potential, "magnetic"),
}

# The derivative of a component of the velocity along an axis.
Gradient = Callable[[int, int], Array]


def vorticity_along(axis: int, slope: Gradient) -> Array:
    first, second = (axis + 1) % 3, (axis + 2) % 3
    return slope(second, first) - slope(first, second)


def q_criterion(slope: Gradient) -> Array:
    """Half the excess of the squared rate of rotation over that of strain."""
    stretching = sum(slope(axis, axis) ** 2 for axis in range(3))
    shear = sum(slope(axis, (axis + 1) % 3) * slope((axis + 1) % 3, axis) for axis in range(3))
    return np.asarray(-0.5 * stretching - shear)


# In 3D.
OF_GRADIENTS: dict[str, Callable[[Gradient], Array]] = {
    **{f"vorticity_{name}": partial(vorticity_along, axis) for axis, name in enumerate("xyz")},
    "vorticity": lambda slope: reduce(np.hypot, (vorticity_along(n, slope) for n in range(3))),
    "divergence": lambda slope: slope(0, 0) + slope(1, 1) + slope(2, 2),
    "q_criterion": q_criterion,
}
CURRENTS = {f"current_{name}": partial(vorticity_along, axis) for axis, name in enumerate("xyz")}
