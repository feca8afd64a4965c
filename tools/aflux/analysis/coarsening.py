"""Brings two frames of one domain to the coarser of their grids."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from aflux.errors import InputError
from aflux.reading.files import VOLUME, position_path
from aflux.reading.frames import Arrays, Frame
from aflux.reading.lattice import KINDS, Box, along, shape_of, with_midpoints
from aflux.reading.quantities import Array


def cells(frame: Frame) -> str:
    return " × ".join(map(str, frame.cells))


def _common_edges(first: Frame, second: Frame, number: int) -> Array:
    ours, theirs, axis = first.lines[number], second.lines[number], first.axis_names[number]
    coarse, fine = sorted((ours, theirs), key=len)
    slack = 1e-6 * np.diff(fine).min()
    factor, rest = divmod(fine.size - 1, coarse.size - 1)
    if abs(fine[[0, -1]] - coarse[[0, -1]]).max() > slack:
        spans = [f"from {edges[0]:.12g} to {edges[-1]:.12g}" for edges in (ours, theirs)]
        cause = f"their domains differ, with {axis} {spans[0]} and {spans[1]}"
    elif rest:
        cause = f"{cells(first)} and {cells(second)} cells differ by no whole factor in {axis}"
    elif abs(fine[::factor] - coarse).max() > slack:
        cause = f"their grids are stretched differently in {axis}"
    else:
        return np.asarray(coarse)
    raise InputError(f"cannot compare {first.path} with {second.path}: {cause}")


def cells_under(box: Box, factors: Sequence[int]) -> Box:
    """The fine cells in a box of coarse ones."""
    return tuple(range(r.start * n, r.stop * n) for r, n in zip(box, factors, strict=True))


def gathered(values: Any, box: Box) -> Any:
    """The sums over the fine cells in each cell of the box."""
    pairs = zip(shape_of(box), values.shape, strict=True)
    blocks = values.reshape([n for coarse, fine in pairs for n in (coarse, fine // coarse)])
    return blocks.sum(axis=tuple(range(1, blocks.ndim, 2)))


def _at_middles(values: Array, edges: Array, factor: int, axis: int) -> Array:
    """The values half way along each `factor` cells, from all of the lattice's along that axis.

    On a uniform grid a point value lies there. On a stretched one this reads the parabola that
    the scheme itself has on a cell's edge."""
    middles = with_midpoints(edges[::factor])[1::2]
    cell = np.searchsorted(edges, middles) - 1
    s = along((2 * middles - edges[cell] - edges[cell + 1]) / np.diff(edges)[cell], axis)
    before, centre, after = (values.take(2 * cell + n, -1 - axis) for n in range(3))
    return np.asarray(centre + s * (after - before) / 2 + s * s * ((after + before) / 2 - centre))


def _point_values(frame: Frame, factors: list[int], kind: str, name: str, box: Box) -> Array:
    lattice, between = [], []
    for axis, odd in enumerate(KINDS[frame.dimensions][kind]):
        start, stop = (2 * factors[axis] * n for n in (box[axis].start, box[axis].stop))
        if odd and factors[axis] > 1:
            between.append(axis)
            lattice.append(range(start, stop + 1))
        else:
            lattice.append(range(start + odd, stop, 2 * factors[axis]))
    values = frame.unmasked_in(name, tuple(lattice))
    for axis in between:
        edges = frame.lines[axis][lattice[axis].start // 2 : lattice[axis].stop // 2 + 1]
        values = _at_middles(values, edges, factors[axis], axis)
    return values


def _averages(frame: Frame, factors: list[int], name: str, box: Box) -> Array:
    """Means over volumes, so they hold the same mass, momentum and energy."""
    if name not in frame.node:  # the pressure and velocities of the average state have no means
        state = Arrays(frame.node, partial(_averages, frame, factors, box=box))
        return frame.quantity(name, state)
    fine = cells_under(box, factors)
    volumes = frame.volumes_in(fine)
    amounts = frame.part(f"average/{name}", fine) * volumes
    return np.asarray(gathered(amounts, box) / gathered(volumes, box))


def _positions(frame: Frame, factors: list[int], kind: str, box: Box) -> Array:
    """The places of a coarser curved grid are among those of the finer one."""
    parts = zip(box, KINDS[frame.dimensions][kind], factors, strict=True)
    lattice = (
        range(n * (2 * r.start + odd), n * (2 * r[-1] + odd) + 1, 2 * n) for r, odd, n in parts
    )
    return frame.positions_in(tuple(lattice))


def _check_same_nodes(first: Frame, second: Frame, counts: list[int]) -> None:
    nodes = tuple(range(count + 1) for count in counts)
    ours, theirs = (
        _positions(frame, list(np.floor_divide(frame.cells, counts)), "node", nodes)
        for frame in (first, second)
    )
    steps = [np.linalg.norm(np.gradient(ours, axis=1 + n), axis=0) for n in range(len(counts))]
    if np.any(np.linalg.norm(ours - theirs, axis=0) > 1e-4 * np.max(steps, axis=0)):
        cause = "the nodes of their curved grids differ"
        raise InputError(f"cannot compare {first.path} with {second.path}: {cause}")


def _coarsened(frame: Frame, edges: list[Array], with_solids: list[Frame], placed: Frame) -> Frame:
    """A curved grid takes its positions from `placed`, so that both frames have the same."""
    counts, kinds = [line.size - 1 for line in edges], KINDS[frame.dimensions]
    axes = range(frame.dimensions if frame.is_curved else 0)
    places = {position_path(axis, kind): (axis, kind) for axis in axes for kind in kinds}

    def factors(fine: Frame) -> list[int]:
        return [ours // count for ours, count in zip(fine.cells, counts, strict=True)]

    def read(dataset: str, box: Box) -> Any:
        if dataset == "solid":
            parts = (each.part("solid", cells_under(box, factors(each))) for each in with_solids)
            return np.any([gathered(part, box) for part in parts], axis=0)
        if dataset in places:
            axis, kind = places[dataset]
            return _positions(placed, factors(placed), kind, box)[axis]
        if dataset == VOLUME:
            return gathered(frame.volumes_in(cells_under(box, factors(frame))), box)
        if max(factors(frame)) == 1:
            return frame.part(dataset, box)
        kind, _, name = dataset.partition("/")
        with np.errstate(all="ignore"):  # solids hold no state
            if kind == "average":
                return _averages(frame, factors(frame), name, box)
            return _point_values(frame, factors(frame), kind, name, box)

    shapes = {
        f"{kind}/{name}": tuple(np.add(counts, 1) - odd)[::-1]
        for kind, odd in kinds.items()
        for name in getattr(frame, kind)
    }
    if with_solids:
        shapes["solid"] = tuple(reversed(counts))
    return frame.derived(edges, shapes, read)


def on_common_grid(first: Frame, second: Frame) -> list[Frame]:
    """A cell of that grid is solid if any part of it is solid in either frame."""
    if first.dimensions != second.dimensions:
        cause = "one is in 2D and the other in 3D"
        raise InputError(f"cannot compare {first.path} with {second.path}: {cause}")
    if first.is_curved != second.is_curved:
        cause = "one grid is curved and the other straight"
        raise InputError(f"cannot compare {first.path} with {second.path}: {cause}")
    edges = [_common_edges(first, second, axis) for axis in range(first.dimensions)]
    if first.is_curved:
        _check_same_nodes(first, second, [line.size - 1 for line in edges])
    with_solids = [frame for frame in (first, second) if frame.has_solid]
    return [_coarsened(frame, edges, with_solids, first) for frame in (first, second)]
