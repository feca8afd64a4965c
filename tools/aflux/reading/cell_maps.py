"""A cell as the parabolas through its three places along each axis.

A vector has its components first. An array "by cell" ends in the three places along each axis."""

import functools
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aflux.reading.quantities import Array

SIMPSON = np.array([1.0, 4.0, 1.0]) / 6
SLOPES = np.array([[-3.0, 4.0, -1.0], [-1.0, 0.0, 1.0], [1.0, -4.0, 3.0]])


def by_cell(values: Array, dimensions: int) -> Array:
    """Of values on a lattice that starts and ends on the grid's lines."""
    axes = tuple(range(-dimensions, 0))
    windows = sliding_window_view(values, (3,) * dimensions, axes)  # type: ignore[call-overload]
    return np.asarray(windows[(..., *[np.s_[::2]] * dimensions, *[np.s_[:]] * dimensions)])


def slopes_in_cells(values: Array, dimensions: int) -> list[Array]:
    """Along each axis, at each place, with the cell as the unit of length."""
    return [
        np.moveaxis(np.moveaxis(values, -1 - axis, -1) @ SLOPES.T, -1, -1 - axis)
        for axis in range(dimensions)
    ]


def simpson_weights(dimensions: int) -> Array:
    return np.asarray(functools.reduce(np.multiply.outer, [SIMPSON] * dimensions))


def normals_of(tangents: Sequence[Array]) -> tuple[Array, Array]:
    """The gradient of each axis' own coordinate times the Jacobian, and that Jacobian."""
    if len(tangents) == 2:
        (a, b), (c, d) = tangents
        normals = np.array([[d, -c], [-b, a]])
    else:
        normals = np.array([np.cross(tangents[n - 2], tangents[n - 1], axis=0) for n in range(3)])
    return normals, (normals[0] * tangents[0]).sum(axis=0)


def gradients_of(tangents: Sequence[Array]) -> Array:
    """Of each axis' own coordinate. They are not finite where a cell has collapsed."""
    normals, jacobian = normals_of(tangents)
    with np.errstate(all="ignore"):
        return normals / jacobian


def chain_rule(gradients: Array, slopes: Sequence[Array]) -> Array:
    """The Cartesian gradient of what has these slopes along the axes."""
    with np.errstate(all="ignore"):
        return np.asarray(sum(each * slope for each, slope in zip(gradients, slopes, strict=True)))


def with_centre(values: Array, weights: Array, dimensions: int) -> Array:
    """The point value at each centre, in place of the average that has these weights."""
    centre, places = (..., *[1] * dimensions), tuple(range(-dimensions, 0))
    excess = values - values[(..., *[np.s_[1:2]] * dimensions)]
    points = values.copy()
    points[centre] -= (weights * excess).sum(places) / weights[centre]
    return points
