"""What the tests of the physics share: cases from tables of keys, and whole states as arrays."""

from pathlib import Path

import numpy as np

from aflux.reading.quantities import CONSERVED, MAGNETISED


def available_widths():
    """The vector widths that this processor has, narrowest first."""
    flags = Path("/proc/cpuinfo").read_text().split()
    needs = {"avx2": "avx2", "avx512": "avx512dq"}
    return ["generic", *(width for width, flag in needs.items() if flag in flags)]


def case(*tables):
    """The text of a case with these section.key settings. Later tables win."""
    sections = {}
    for table in tables:
        for name, value in table.items():
            section, key = name.split(".")
            sections.setdefault(section, {})[key] = value
    return "".join(
        f"[{section}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for section, keys in sections.items()
    )


def section(name, **keys):
    return {f"{name}.{key}": value for key, value in keys.items()}


def sides(left, right=None, bottom=None, top=None):
    """One condition for all, or one for each."""
    return section(
        "boundary", left=left, right=right or left, bottom=bottom or left, top=top or left
    )


def solution(**formulas):
    """The same formulas in [initial] and [exact]."""
    return section("initial", **formulas) | section("exact", **formulas)


def order(run, text, cells, *settings, norm="l1", name="density"):
    """That of the error, from a square grid to one twice as fine."""
    results = [run(text, section("grid", nx=n, ny=n), *settings) for n in (cells, 2 * cells)]
    coarse, fine = (result.summary["errors"][name][norm] for result in results)
    return np.log2(coarse / fine)


def state(frame):
    """All unknowns as [component, j, i] on the lattice of half the cell size; 0 inside solids."""
    names = MAGNETISED if frame.has_field else CONSERVED if "density" in frame.names else ["u"]
    names = [*names, *(f"tracer_{name}" for name in frame.tracers)]
    return np.nan_to_num(np.array([frame.lattice(name)[2] for name in names]))


def totals(frame, radial=False):
    """Mass and energy, added up here rather than by the solver."""
    heights = np.pi * np.diff(frame.y**2) if radial else np.diff(frame.y)
    volumes = np.outer(heights, np.diff(frame.x))
    fluid = np.s_[:] if frame.solid is None else ~frame.solid
    return np.array([(frame.average[name] * volumes)[fluid].sum() for name in CONSERVED[::3]])


def largest_speed(frame):
    return np.sqrt(sum(frame.average[f"velocity_{axis}"] ** 2 for axis in "xyz")).max()
