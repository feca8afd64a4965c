"""Growth rates of magnetised equilibria, from the linearised equations in one dimension."""

from collections.abc import Callable

import numpy as np

from aflux.reading.quantities import Array

Profile = Callable[[Array], Array]


def _staggered(edges: Array) -> tuple[Array, Array]:
    """From the inner edges to the cells, for something that is zero at both ends: the mean, and the
    slope."""
    ends = np.eye(len(edges))[:, 1:-1]
    return (ends[1:] + ends[:-1]) / 2, (ends[1:] - ends[:-1]) / np.diff(edges)[:, None]


def _fastest(terms: list[tuple[Array, Array, Array]], inertia: Array) -> float:
    """The potential energy is a sum of weight * (one ξ) * (other ξ), and the kinetic one of inertia
    * ξ². The root of the most negative ratio of the two is the rate of growth."""
    energy = sum((one.T * weight) @ other for weight, one, other in terms)
    scale = 1 / np.sqrt(inertia)
    least = np.linalg.eigvalsh(scale[:, None] * (energy + np.transpose(energy)) / 2 * scale)[0]
    return float(np.sqrt(max(-least, 0)))


def sausage_rate(
    pressure: Profile, field: Profile, wavenumber: float, gamma: float, cells: int = 400
) -> float:
    """Of a column of unit density with an azimuthal field, inside a wall at a radius of 1."""
    edges = np.linspace(0, 1, cells + 1)
    r = (edges[1:] + edges[:-1]) / 2
    mean, slope = _staggered(edges)
    radial = np.hstack([mean, np.zeros((cells, cells))])
    swelling = np.hstack([slope * edges[1:-1] / r[:, None], wavenumber * np.eye(cells)])
    squeeze = swelling - 2 * radial / r[:, None]
    terms = [
        (r * gamma * pressure(r), swelling, swelling),
        (r * field(r) ** 2, squeeze, squeeze),
        (2 * np.diff(pressure(edges)) * cells, radial, radial),
    ]
    return _fastest(terms, np.concatenate([edges[1:-1], r]))


def parker_rate(
    wavenumbers: tuple[float, float], height: float, gamma: float, beta: float, cells: int = 300
) -> float:
    """Of an isothermal atmosphere between two walls, in units of its scale height and of the root
    of p/ρ. The wavenumbers are along the horizontal field, and across it."""
    edges = np.linspace(0, height, cells + 1)
    air = np.exp(-(edges[1:] + edges[:-1]) / 2)
    mean, slope = _staggered(edges)
    none, same = np.zeros((cells, cells)), np.eye(cells)
    along, across = wavenumbers
    up, sideways = np.hstack([mean, none, none]), np.hstack([0 * mean, none, same])
    squeeze = np.hstack([slope, none, across * same])
    swelling = np.hstack([slope, along * same, across * same])
    stiffness, weight = 2 * air / beta, (1 + 1 / beta) * air
    terms = [
        (along**2 * stiffness + weight, up, up),
        (along**2 * stiffness, sideways, sideways),
        (stiffness, squeeze, squeeze),
        (gamma * air, swelling, swelling),
        (-2 * weight, up, swelling),
    ]
    return _fastest(terms, np.concatenate([np.exp(-edges[1:-1]), air, air]))


def tearing_rate(wavenumber: float, resistivity: float, width: float, cells: int = 600) -> float:
    """Of the field tanh y in an incompressible fluid of unit density, between walls at ±width."""
    y = np.linspace(-width, width, cells + 1)[1:-1]
    same = np.eye(len(y))
    bend = (np.eye(len(y), k=1) + np.eye(len(y), k=-1) - 2 * same) * (cells / (2 * width)) ** 2
    laplacian = bend - wavenumber**2 * same
    field = np.diag(np.tanh(y))
    force = field @ laplacian + np.diag(2 * np.tanh(y) / np.cosh(y) ** 2)
    # The unknowns are the flux function and the stream function.
    rates = np.block(
        [
            [resistivity * laplacian, wavenumber * field],
            [-wavenumber * np.linalg.solve(laplacian, force), 0 * same],
        ]
    )
    return float(np.linalg.eigvals(rates).real.max())
