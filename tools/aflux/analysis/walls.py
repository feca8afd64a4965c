"""Pressure, friction and heat flux along a side, from the parabolas of the cells beside it."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from aflux.analysis import sides
from aflux.analysis.case_values import case_value
from aflux.analysis.sides import Side
from aflux.errors import InputError
from aflux.reading import cell_maps
from aflux.reading.frames import Frame
from aflux.reading.lattice import AXES, LOGICAL, Mask, touches
from aflux.reading.quantities import Array, pressure
from aflux.reading.stored_case import is_axisymmetric

Columns = dict[str, Array]


def _components(name: str, vector: Array) -> Columns:
    return {f"{name}_{axis}": values for axis, values in zip(AXES, vector, strict=False)}


class _Faces:
    """The faces of a side. Each has its own values at all its places, so a corner has two."""

    def __init__(self, frame: Frame, side: Side) -> None:
        self.frame, self.side, self.count = frame, side, frame.dimensions
        self.is_ring = is_axisymmetric(frame.case)
        self.box = sides.layer_of(frame, side, depth=2)
        positions = cell_maps.by_cell(frame.positions_in(self.box), self.count)
        tangents = cell_maps.slopes_in_cells(positions, self.count)
        normals, jacobian = cell_maps.normals_of(tangents)
        self.weights = cell_maps.simpson_weights(self.count) * abs(jacobian)
        self.weights *= positions[1] if self.is_ring else 1
        self.position = self.on_side(positions)
        self.tangents = [self.on_side(each) for each in tangents]
        self.gradients = cell_maps.gradients_of(self.tangents)
        handedness = np.sign(jacobian.sum())
        outward = self.on_side(normals[side.axis]) * (handedness if side.is_far else -handedness)
        self.size = np.linalg.norm(outward, axis=0)
        self.normal = outward / self.size

    def on_side(self, values: Array) -> Array:
        on_face: Array = np.asarray(values.take(2 * self.side.is_far, -1 - self.side.axis))
        return on_face.squeeze(-self.count - self.side.axis)

    def point_values(self, name: str) -> Array:
        values = cell_maps.by_cell(self.frame.unmasked_in(name, self.box), self.count)
        return cell_maps.with_centre(values, self.weights, self.count)

    def gradient(self, values: Array) -> Array:
        slopes = cell_maps.slopes_in_cells(values, self.count)
        return cell_maps.chain_rule(self.gradients, [self.on_side(each) for each in slopes])

    def strain(self, velocity: Array) -> Array:
        """The viscous stress on the wall, for a viscosity of 1."""
        slopes = np.array([self.gradient(component) for component in velocity])
        divergence = np.trace(slopes)
        if self.is_ring:
            radius = self.position[1]
            divergence += np.where(radius > 0, self.on_side(velocity[1]) / radius, slopes[1, 1])
        shear = ((slopes + slopes.swapaxes(0, 1)) * self.normal).sum(axis=1)
        return np.asarray(2 / 3 * divergence * self.normal - shear)

    def friction(self, stress: Array) -> Array:
        if self.count == 2:
            return np.asarray((stress * self.tangents[1 - self.side.axis]).sum(axis=0) / self.size)
        along = stress - (stress * self.normal).sum(axis=0) * self.normal
        return np.asarray(np.linalg.norm(along, axis=0))

    def columns(self) -> Columns:
        axes = AXES[: self.count]
        state = {name: self.point_values(name) for name in self.frame.node}
        density, pressures = state["density"], pressure(state, self.frame.gamma)
        velocity = np.array([state[f"momentum_{axis}"] / density for axis in axes])
        found = {
            "pressure": self.on_side(pressures),
            "temperature": self.on_side(pressures / density),
            "density": self.on_side(density),
            **_components("velocity", self.on_side(velocity)),
        }
        known = dict(zip(axes, self.position, strict=True)) | found
        viscosity = case_value(self.frame, "problem.viscosity", known)
        conductivity = case_value(self.frame, "problem.conductivity", known)
        stress = np.where(viscosity != 0, viscosity * self.strain(velocity), 0)
        fall = -(self.gradient(pressures / density) * self.normal).sum(axis=0)
        return {
            "pressure": found["pressure"],
            "friction": self.friction(stress),
            "heat_flux": np.where(conductivity != 0, conductivity * fall, 0),
            **found,
            **_components("stress", stress),
            **_components("normal", self.normal),
        }


def _gathered(values: Array, kept: Mask) -> Array:
    """At each place of a side's lattice, the sum of what the kept faces have there."""
    total = np.zeros([2 * count + 1 for count in kept.shape])
    for place in itertools.product(range(3), repeat=kept.ndim):
        index = tuple(
            np.s_[n : n + 2 * count : 2] for n, count in zip(place, kept.shape, strict=True)
        )
        total[index] += np.where(kept, values[(..., *place)], 0)
    return total


def _arc_length(sizes: Array, kept: Mask) -> Array:
    halves = sizes @ np.array([[5, 8, -1], [-1, 8, 5]]).T / 24
    return np.append(0, np.cumsum(halves * kept[:, None]))


def _coefficients(columns: Columns, reference: Sequence[float]) -> Columns:
    if len(reference) != 3 or not (reference[0] > 0 and reference[1] > 0):
        raise InputError("a reference state is a positive density and speed, and a pressure")
    density, speed, far_pressure = reference
    dynamic = 0.5 * density * speed * speed
    return {
        "pressure_coefficient": (columns["pressure"] - far_pressure) / dynamic,
        "friction_coefficient": columns["friction"] / dynamic,
        "heat_coefficient": columns["heat_flux"] / (dynamic * speed),
    }


def _places(frame: Frame, side: Side) -> Columns:
    box = sides.layer_of(frame, side)
    positions = frame.positions_in(box).squeeze(-1 - side.axis)
    tangents = [axis for axis in range(frame.dimensions) if axis != side.axis]
    shares = np.meshgrid(*(np.linspace(0, 1, len(box[axis])) for axis in tangents))
    logical = {LOGICAL[axis]: share for axis, share in zip(tangents, shares, strict=True)}
    return dict(zip(AXES, positions, strict=False)) | logical


def chosen_side(frame: Frame, name: str | None) -> Side:
    if "density" not in frame.node:
        raise InputError(f"{frame.path} is of a scalar law, which has no pressure or friction")
    return sides.side_named(frame, name) if name else sides.usual_wall(frame)


def wall_values(
    frame: Frame, side: str | None = None, reference: Sequence[float] | None = None
) -> Columns:
    """The columns of a table with a row for each point value of a side; by default of a wall.

    `reference` is a density, a speed and a pressure, and adds the coefficients. Joined parts, the
    axis and solids are left out."""
    chosen = chosen_side(frame, side)
    kept = sides.bounding_faces(frame, chosen)
    if not kept.any():
        cause = "periodic" if sides.is_periodic(frame, chosen) else "all on the axis or in a solid"
        raise InputError(f"{frame.path}: the {chosen.name} side is {cause}, and has no wall")
    columns = _places(frame, chosen)
    with np.errstate(all="ignore"):  # solids hold no state, and a cell may have collapsed
        faces = _Faces(frame, chosen)
        if frame.dimensions == 2:
            columns["arc_length"] = _arc_length(faces.size, kept)
        weights = cell_maps.simpson_weights(kept.ndim) * faces.size
        area = _gathered(weights, kept)
        for name, values in faces.columns().items():
            columns[name] = _gathered(values * weights, kept) / area
    columns["area"] = 2 * math.pi * columns["y"] * area if faces.is_ring else area
    columns |= {} if reference is None else _coefficients(columns, reference)
    return {name: values[touches(kept)] for name, values in columns.items()}
