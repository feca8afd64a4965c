"""What aflux-plot calls runs in its pictures, and its pictures' files."""

import os
import re
import zlib
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from aflux.analysis.formulas import is_name
from aflux.analysis.views import REDUCTIONS
from aflux.plotting import figures
from aflux.reading.lattice import AXES, LOGICAL

LONGEST_STEM = 235  # most file systems allow 255 bytes for the whole name
LONGEST_PART = 40


def folder_of(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def run_name(path: Path) -> str:
    return figures.plain(folder_of(path).resolve().name)


def _distinct_ends(paths: Sequence[Path]) -> list[str]:
    common = os.path.commonpath([Path(os.path.abspath(path)).parent for path in paths])
    return [os.path.relpath(path, common) for path in paths]


def labels_for(paths: Sequence[Path]) -> list[str | None]:
    """Tells several runs or frames apart by as little of their paths as does so."""
    return [None] if len(paths) == 1 else [figures.plain(end) for end in _distinct_ends(paths)]


def _safe(text: str, longest: int) -> str:
    """A short name as it is. Of other text its words, and a checksum that tells a+b from a-b."""
    if is_name(text) and len(text) <= longest:
        return text
    words = "_".join(re.findall(r"[A-Za-z0-9]+", text))
    return f"{words[:LONGEST_PART]}_{zlib.crc32(os.fsencode(text)):08x}"


def _plane(options: Namespace) -> str:
    """If one was asked for, so that its picture does not replace that of another."""
    places = {axis: getattr(options, axis) for axis in (*AXES, *LOGICAL) if options.kind != "cut"}
    words = [f"_{axis}{place:g}" for axis, place in places.items() if place is not None]
    axes = {name: getattr(options, name) for name in ("slice", *REDUCTIONS)}
    return "".join(words + [f"_{name}_{axis}" for name, axis in axes.items() if axis])


def default_output(options: Namespace, ending: str) -> Path:
    parts = [options.kind, *(_safe(text, LONGEST_STEM) for text in options.variables)]
    parts += ["grid"] * bool(options.grid) + [options.wall] * bool(options.wall)
    if options.difference:
        parts += ["minus", _safe(_distinct_ends(options.paths)[1], LONGEST_PART)]
    plane = _plane(options)
    stem = _safe("_".join(parts), LONGEST_STEM - len(plane))
    return folder_of(options.paths[0]) / (stem + plane + ending)
