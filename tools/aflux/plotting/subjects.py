"""Reads what aflux-plot is to draw: views of frames or of their differences."""

import dataclasses
import functools
import math
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from aflux.analysis.coarsening import on_common_grid
from aflux.analysis.curved_views import Surface, cut_through, line_between
from aflux.analysis.mirroring import mirrored
from aflux.analysis.views import (
    REDUCTIONS,
    Projection,
    Slice,
    View,
    usual_normal,
    usual_plane,
)
from aflux.errors import InputError
from aflux.plotting.fields import Difference, Subject
from aflux.reading.files import frame_paths, read_time
from aflux.reading.frames import Frame, read_frame
from aflux.reading.lattice import AXES, LOGICAL


def warn(message: str) -> None:
    print(f"aflux-plot: warning: {message}", file=sys.stderr)


def same_time(first: float, second: float) -> bool:
    """Multiples of different intervals meet only to round-off."""
    return math.isclose(first, second, rel_tol=1e-12)


def _check_for_2d(frame: Frame, options: Namespace) -> None:
    in_plane = [] if options.kind == "cut" else ["x", "y", "xi", "eta"]
    names = ["z", "zeta", "slice", *REDUCTIONS, "along", *in_plane]
    given = [f"--{name}" for name in names if getattr(options, name) is not None]
    if given := given + ["--mirror-in z"] * ("z" in (options.mirror_in or "")):
        raise InputError(f"{given[0]} is for a run in 3D, and {frame.path} is of one in 2D")


def _axis(frame: Frame, name: str) -> int:
    if name not in frame.axis_names:
        grid, axes = "curved" if frame.is_curved else "straight", ", ".join(frame.axis_names)
        raise InputError(
            f"{frame.path} is of a {grid} grid, whose lattice follows {axes} and not {name}"
        )
    return frame.axis_names.index(name)


def _places(frame: Frame, options: Namespace) -> list[list[float | None]]:
    """Along x, y and z, and along xi, eta and zeta."""
    return [[getattr(options, n) for n in names[: frame.dimensions]] for names in (AXES, LOGICAL)]


def _cut(frame: Frame, options: Namespace) -> View:
    if options.line:
        middle = len(options.line) // 2
        return line_between(frame, options.line[:middle], options.line[middle:])
    straight, logical = _places(frame, options)
    if frame.is_curved and options.along in list(AXES) and straight.count(None) == 1:
        return cut_through(frame, straight, logical)  # the places leave no other direction
    along = _axis(frame, options.along) if options.along and frame.dimensions == 3 else None
    return cut_through(frame, straight, logical, along)


def _normal(frame: Frame, options: Namespace) -> int:
    """Of the picture's plane."""
    if options.kind == "cut":
        return usual_normal(frame)
    for name in REDUCTIONS:
        if frame.is_curved and getattr(options, name):
            raise InputError(
                f"--{name} is for a straight grid, and {frame.path} is of a curved one"
            )
    named = [axis for axis in (*AXES, *LOGICAL) if getattr(options, axis) is not None]
    named += filter(None, (getattr(options, name) for name in ("slice", *REDUCTIONS)))
    return _axis(frame, named[0]) if named else usual_normal(frame)


def _mirrors(frame: Frame, options: Namespace, upright: int) -> list[int]:
    return [
        axis
        for axis in range(frame.dimensions)
        if AXES[axis] in (options.mirror_in or "") or (options.mirror and axis == upright)
    ]


def _surface(frame: Frame, options: Namespace, normal: int) -> Surface:
    held = {}
    if frame.dimensions == 3:
        held = frame.nearest_planes(frame.own_places(*_places(frame, options)))
        held = held or {normal: usual_plane(frame, normal)}
    upright = (Surface(frame, held).shown or [0, 1])[1]
    mirrors = _mirrors(frame, options, upright)
    return Surface(frame, held, mirrors, options.window, bool(options.whole))


def _view(frame: Frame, options: Namespace, normal: int) -> View:
    if options.kind == "cut":
        return _cut(frame, options)
    if frame.is_curved:
        return _surface(frame, options, normal)
    mirrors = _mirrors(frame, options, 2 if frame.dimensions == 3 and normal != 2 else 1)
    whole = functools.reduce(mirrored, mirrors, frame)
    if frame.dimensions == 2:
        return Slice(whole)
    for reduction in REDUCTIONS:
        if getattr(options, reduction):
            return Projection(whole, normal, reduction)
    usual = 2 * frame.cells[normal] if normal in mirrors else usual_plane(frame, normal)
    held = whole.nearest_planes(whole.own_places(*_places(frame, options)))
    return Slice(whole, held or {normal: usual})


def read_subjects(paths: Sequence[Path], options: Namespace) -> list[Subject]:
    """Those of one picture. Beside a frame in 3D, one in 2D ignores what it has no use for."""
    frames = [read_frame(path) for path in paths]
    in_3d = [frame for frame in frames if frame.dimensions == 3]
    if not in_3d:
        _check_for_2d(frames[0], options)
    normals = [_normal(frame, options) for frame in in_3d]
    normal = normals[0] if in_3d else 2
    if not options.difference:
        return [_view(frame, options, normal) for frame in frames]
    first, second = frames
    if first.names[0] != second.names[0]:
        cause = "one is of a gas and the other of a scalar law"
        raise InputError(f"cannot compare {first.path} with {second.path}: {cause}")
    ours, theirs = (_view(frame, options, normal) for frame in on_common_grid(first, second))
    return [Difference(ours, dataclasses.replace(ours, frame=theirs.frame), options.log)]


def _frames_at_common_times(first: Path, second: Path) -> list[list[Path]]:
    ours, theirs = (
        {path: read_time(path) for path in frame_paths(folder)} for folder in (first, second)
    )
    pairs = []
    for path, time in ours.items():
        partner = next((other for other in theirs if same_time(time, theirs[other])), None)
        if partner:
            pairs.append([path, partner])
    if len(pairs) < 2:
        raise InputError(
            f"{first} and {second}: an animation needs frames at two common times or more; "
            "give both runs one output.interval"
        )
    if len(pairs) < max(len(ours), len(theirs)):
        warn(f"the runs have {len(ours)} and {len(theirs)} frames, at {len(pairs)} common times")
    return pairs


def animated_paths(options: Namespace) -> list[list[Path]]:
    """The files of each picture of an animation."""
    folders = options.paths
    if len(folders) != 1 + options.difference or not all(path.is_dir() for path in folders):
        raise InputError("--animate takes the folder of one run, or with --difference of two")
    if options.difference:
        return _frames_at_common_times(*folders)
    paths = frame_paths(folders[0])
    if len(paths) < 2:
        raise InputError(
            f"{folders[0]}: an animation needs two frames or more; set output.interval"
        )
    return [[path] for path in paths]
