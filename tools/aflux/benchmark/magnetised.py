"""The time to an error in magnetohydrodynamics, beside Athena++'s if the user has it."""

from collections.abc import Callable, Sequence
from statistics import median

import numpy as np

from aflux.benchmark import athena
from aflux.benchmark.bench import Bench, Lines, grid, seconds
from aflux.benchmark.errors import time_to, times_to
from aflux.reading.frames import read_frame
from aflux.reading.quantities import MAGNETISED, Array

# The rows of cells for aflux and for Athena++, and the errors to give the time for.
Plan = tuple[Sequence[int], Sequence[int], Sequence[float]]
WAVE_3D = ((8, 12, 16), (16, 24, 32, 52), (2e-3, 5e-4))
WAVE = ((12, 16, 24, 32, 48), (32, 48, 64, 96, 128), (5e-4, 1e-4))
VORTEX = ((48, 64, 96, 128, 160), (64, 96, 128, 160, 192), (5e-3, 3e-3))

# From the rows of cells to the error and the seconds of one run.
Trial = Callable[[int], tuple[float, float]]


def _averages(bench: Bench) -> Array:
    frame = read_frame(bench.folder / "run")
    return np.array([frame.average[name] for name in MAGNETISED])


def coarsened(values: Array, side: int) -> Array:
    """The means over a square grid's cells of the values on a finer one."""
    for _ in range(2):
        sums = np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0)))
        fine = np.arange(values.shape[1] + 1)
        edges = np.linspace(0, fine[-1], side + 1)
        values = np.diff([np.interp(edges, fine, row) for row in sums]).T / edges[1]
    return values


def _race(
    bench: Bench,
    name: str,
    plan: Plan,
    ours: Trial,
    theirs: Trial,
) -> Lines:
    codes = {name: (ours, plan[0])}
    if bench.athena:
        codes[f"{name} by Athena++"] = (theirs, plan[1])
    sides = {code: sorted({bench.side(n) for n in grids}) for code, (_, grids) in codes.items()}
    rounds = [
        {code: [trial(side) for side in sides[code]] for code, (trial, _) in codes.items()}
        for _ in range(bench.rounds)
    ]
    reached = []
    for code in codes:
        errors = [error for error, _ in rounds[0][code]]
        times = [median(each[code][n][1] for each in rounds) for n in range(len(errors))]
        yield from times_to(code, [f"{n} rows" for n in sides[code]], errors, times, plan[2])
        reached.append([time_to(errors, times, target) for target in plan[2]])
    for target, ours_time, their_time in (
        zip(plan[2], *reached, strict=True) if bench.athena else ()
    ):
        yield f"{name}: lead at {target:g}", f"{their_time / ours_time:.1f} times"


def _run_athena(
    bench: Bench, problem: str, cells: Sequence[int], scheme: athena.Scheme = athena.BEST
) -> athena.Result:
    assert bench.athena
    return athena.run(bench.athena / problem, bench.folder, cells, scheme)


def _wave_race(bench: Bench, case: str, plan: Plan, across: int) -> Lines:
    """The error is the root of the summed squares of all variables' mean errors."""

    def ours(rows: int) -> tuple[float, float]:
        summary = bench.execute(bench.command(case, grid(2 * rows, *[rows] * across)))
        errors = [summary["errors"][name]["l1"] for name in MAGNETISED]
        return float(np.linalg.norm(errors)), seconds(summary)

    def theirs(rows: int) -> tuple[float, float]:
        result = _run_athena(bench, "cpaw", (2 * rows, *[rows] * across))
        errors = abs(result.last - result.first).reshape(len(MAGNETISED), -1).mean(axis=1)
        return float(np.linalg.norm(errors)), result.seconds

    yield from _race(bench, case, plan, ours, theirs)


def alfven_wave(bench: Bench) -> Lines:
    yield from _wave_race(bench, "alfven_wave", WAVE, 1)


def alfven_wave_3d(bench: Bench) -> Lines:
    yield from _wave_race(bench, "alfven_wave_3d", WAVE_3D, 2)


def orszag_tang(bench: Bench) -> Lines:
    """The mean error of density, against a fine run of Athena++, or without that of aflux."""
    fine = bench.side(bench.fine)
    if bench.athena:
        reference = _run_athena(bench, "orszag_tang", (fine, fine), athena.FOR_REFERENCE).last[0]
    else:
        bench.execute(bench.command("orszag_tang", grid(fine, fine)))
        reference = _averages(bench)[0]

    def error(state: Array) -> float:
        return float(abs(state[0] - coarsened(reference, len(state[0]))).mean())

    def ours(side: int) -> tuple[float, float]:
        summary = bench.execute(bench.command("orszag_tang", grid(side, side)))
        return error(_averages(bench)), seconds(summary)

    def theirs(side: int) -> tuple[float, float]:
        result = _run_athena(bench, "orszag_tang", (side, side))
        return error(result.last), result.seconds

    yield from _race(bench, "orszag_tang", VORTEX, ours, theirs)
