"""The sides of a grid: their places, and which of their faces bound the fluid."""

import re
from typing import NamedTuple

import numpy as np

from aflux.errors import InputError, unknown_name
from aflux.reading.frames import SIDES, Frame
from aflux.reading.lattice import Box, Mask, index_of, with_range
from aflux.reading.quantities import Array
from aflux.reading.stored_case import choice, is_axisymmetric

COINCIDENT = 1e-5  # of the way to the next node, as in the solver


class Side(NamedTuple):
    axis: int
    is_far: bool

    @property
    def name(self) -> str:
        return SIDES[self.axis][self.is_far]


def sides_of(frame: Frame) -> list[Side]:
    return [Side(axis, is_far) for axis in range(frame.dimensions) for is_far in (False, True)]


def side_named(frame: Frame, name: str) -> Side:
    known = {side.name: side for side in sides_of(frame)}
    if name.lower() not in known:
        raise unknown_name("side", name, known)
    return known[name.lower()]


def is_periodic(frame: Frame, side: Side) -> bool:
    return choice(frame.case, f"boundary.{side.name}") == "periodic"


def may_be_wall(frame: Frame, side: Side) -> bool:
    """A formula may choose a wall for a part of it."""
    return bool(re.search(r"\b(wall|noslip)\b", choice(frame.case, f"boundary.{side.name}")))


def usual_wall(frame: Frame) -> Side:
    """The first with a no-slip condition, or else the first wall."""
    sides = sides_of(frame)
    walls = [
        side for side in sides if may_be_wall(frame, side) and bounding_faces(frame, side).any()
    ]
    if not walls:
        names = ", ".join(side.name for side in sides if not is_periodic(frame, side))
        raise InputError(f"{frame.path} has no wall" + f": name a side among {names}" * bool(names))
    return max(walls, key=lambda side: "noslip" in choice(frame.case, f"boundary.{side.name}"))


def layer_of(frame: Frame, side: Side, depth: int = 0) -> Box:
    """The lattice on a side, and so many half cells into the grid."""
    first = 2 * frame.cells[side.axis] - depth if side.is_far else 0
    return with_range(frame.box_through({}), side.axis, range(first, first + depth + 1))


def _at_all_corners(nodes: Mask) -> Mask:
    for axis in range(nodes.ndim):
        rows = np.moveaxis(nodes, axis, 0)
        nodes = np.moveaxis(rows[1:] & rows[:-1], 0, axis)
    return nodes


def _joined_nodes(nodes: Array, axis: int) -> Mask:
    """Those from both ends on that lie on their mirror images, as a C-grid's wake does.

    A side that does so all along has no body between, and the solver leaves it as it is."""
    gaps = np.linalg.norm(nodes - np.flip(nodes, 1 + axis), axis=0)
    steps = np.linalg.norm(np.diff(nodes, axis=1 + axis), axis=0)
    meets = np.moveaxis(np.delete(gaps, -1, axis) <= COINCIDENT * steps, axis, 0)
    count = int(np.argmin(meets.reshape(len(meets), -1).all(axis=1)))
    joined = np.zeros(gaps.shape, np.bool_)
    rows = np.moveaxis(joined, axis, 0)
    rows[:count] = rows[len(rows) - count :] = True
    return joined


def side_nodes(frame: Frame, side: Side) -> Array:
    box = tuple(line[::2] for line in layer_of(frame, side))
    return frame.positions_in(box).squeeze(-1 - side.axis)


def bounding_faces(frame: Frame, side: Side) -> Mask:
    """The faces of a side that are not periodic, joined, on the axis or beside a solid."""
    nodes = side_nodes(frame, side)
    bounds = np.full(np.subtract(nodes.shape[1:], 1), not is_periodic(frame, side))
    tangents = [axis for axis in reversed(range(frame.dimensions)) if axis != side.axis]
    for place, axis in enumerate(tangents):
        if frame.is_curved and not is_periodic(frame, Side(axis, False)):
            bounds &= ~_at_all_corners(_joined_nodes(nodes, place))
    if is_axisymmetric(frame.case):
        bounds &= ~_at_all_corners(nodes[1] == 0)
    if frame.has_solid:
        fluid = frame.fluid_in(layer_of(frame, side)).squeeze(-1 - side.axis)
        bounds &= fluid[index_of(tuple(range(1, 2 * n, 2) for n in reversed(bounds.shape)))]
    return bounds
