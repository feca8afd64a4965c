"""Files of an aerofoil's coordinates, in Selig's or Lednicer's order."""

import codecs
import math
import re
from pathlib import Path

import numpy as np

from aflux.errors import InputError
from aflux.grids.plane import Points
from aflux.grids.sections import FEWEST_POINTS, Section, from_points


def text_of(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")


def words_of(line: str) -> list[str]:
    line = line.partition("#")[0].replace('"', "").replace("−", "-").strip(" \t,;\x1a")
    words = re.findall(r"[^\s;]+", line)
    # A comma inside a word is a decimal one if something else parts the columns.
    if len(words) > 1 and not any(word[0] == "," or word[-1] == "," for word in words):
        return [word.replace(",", ".") for word in words]
    return re.findall(r"[^\s;,]+", line)


def number(word: str) -> float:
    """Not a number if the word is none. Fortran's 1D-3 is one."""
    try:
        return float(word.lower().replace("d", "e"))
    except ValueError:
        return math.nan


def read_rows(path: Path) -> tuple[dict[int, complex], list[str]]:
    """The pairs of numbers, by their lines, and notes. Text may come before and after them."""
    rows: dict[int, complex] = {}
    others: dict[int, list[str]] = {}
    for at, line in enumerate(text_of(path).splitlines(), 1):
        words = words_of(line)
        values = [number(word) for word in words]
        # Exports for CAD add a column of zeros.
        if len(values) >= 2 and all(map(math.isfinite, values)) and values[2:] in ([], [0]):
            rows[at] = complex(values[0], values[1])
        elif rows and words:
            others[at] = words
    notes = []
    if others:
        at, words = next(iter(others.items()))
        wrong = [word for word in words if not math.isfinite(number(word))]
        if at < max(rows) or (len(words) <= 2 and words[0] not in wrong):
            cause = f"'{wrong[0][:40]}' is not a number" if wrong else f"found {' '.join(words)}"
            raise InputError(f"{path}:{at}: expected x and y, but {cause}")
        notes.append(f"Took the text from line {at} on for a remark.")
    if len(rows) < FEWEST_POINTS:
        raise InputError(
            f"{path}: found {len(rows)} lines with just x and y, and at least"
            f" {FEWEST_POINTS} are needed"
        )
    return rows, notes


def has_counts(points: Points) -> bool:
    """Whether the first pair is Lednicer's: the number of points on each surface."""
    first, rest = points[0], points[1:]
    are_whole = all(count >= 2 and count % 1 == 0 for count in (first.real, first.imag))
    return are_whole and bool(
        first.real + first.imag == len(rest) or first.imag > rest.imag.max() + np.ptp(rest.imag)
    )


def read_section(path: Path) -> Section:
    rows, notes = read_rows(path)
    lines, points = list(rows), np.array(list(rows.values()))
    if has_counts(points):
        if (promised := points[0].real + points[0].imag) != len(points) - 1:
            raise InputError(
                f"{path}:{lines[0]}: this counts {promised:g} points, but {len(points) - 1} follow"
            )
        lines, points = lines[1:], points[1:]
    # Where both surfaces run the same way, x jumps back by a chord between them.
    jumps = np.flatnonzero(np.abs(np.diff(points.real)) > 0.8 * np.ptp(points.real))
    if len(jumps) == 1 and 1 < (second := jumps[0] + 1) < len(points) - 1:
        order = [*range(second)[::-1], *range(second, len(points))]
        lines, points = [lines[i] for i in order], points[order]
    section = from_points(str(path), points, lines)
    section.notes += notes
    return section
