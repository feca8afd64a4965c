"""The measures of runs in 3D."""

from collections.abc import Sequence
from statistics import median

from aflux.benchmark.bench import (
    NO_NORMS,
    TIMED_CELL_STEPS,
    Bench,
    Lines,
    grid,
    millions,
    rate,
    seconds,
)
from aflux.benchmark.errors import blast_errors, times_to

# The grids, and the mean errors of density to give the time for.
WAVE = ((16, 20, 24, 32, 48), (5e-5, 1e-5))
EXPLOSION = ((24, 32, 48, 64), (1.7e-3, 1.2e-3))


def timed_wave(bench: Bench, side: int, more: Sequence[str] = ()) -> list[str]:
    steps = max(TIMED_CELL_STEPS // (2 * (side * bench.shrink) ** 3), 5)
    settings = [*NO_NORMS, "exact.velocity_z=", "time.end=1e6", f"time.max_steps={steps}"]
    return bench.command("oblique_wave", [*grid(side, side, side), *settings, *more])


def speed_3d(bench: Bench) -> Lines:
    small, large, plane = (bench.side(cells) for cells in (24, 96, 512))
    commands = [timed_wave(bench, small), timed_wave(bench, large), bench.vortex_command(plane)]
    smalls, larges, planes = ([*map(rate, each)] for each in bench.in_turns(commands))
    for side, rates in ((small, smalls), (large, larges)):
        yield f"oblique_wave, {side}³", millions(median(rates))
    share = median(one / other for one, other in zip(smalls, larges, strict=True))
    yield f"{small}³ against {large}³", f"{share:.0%}"
    cost = median(one / other for one, other in zip(planes, larges, strict=True))
    yield f"a cell-step at {large}³ against the vortex's", f"{cost:.2f} times the time"


def oblique_wave(bench: Bench) -> Lines:
    grids, targets = WAVE
    sides = sorted({bench.side(cells) for cells in grids})
    runs = bench.in_turns([bench.command("oblique_wave", grid(n, n, n)) for n in sides])
    errors = [each[0]["errors"]["density"]["l1"] for each in runs]
    times = [median(map(seconds, each)) for each in runs]
    yield from times_to("oblique_wave", [f"{n}³" for n in sides], errors, times, targets)


def explosion_3d(bench: Bench) -> Lines:
    grids, targets = EXPLOSION
    sides = sorted({bench.side(cells) for cells in grids})
    errors, times = blast_errors(bench, "explosion_3d", [grid(n, n, n) for n in sides])
    yield from times_to("explosion_3d", [f"{n}³" for n in sides], errors, times, targets)


def memory_3d(bench: Bench) -> Lines:
    side = bench.side(128)
    settings = [*grid(side, side, side), "time.max_steps=2"]
    summary = bench.execute(bench.command("oblique_wave", settings))
    each = summary["peak_memory_bytes"] / summary["cells"]
    yield f"peak memory at {summary['nx']}³", f"{each:.0f} bytes a cell"
    summary = bench.execute(bench.command("alfven_wave_3d", settings))
    each = summary["peak_memory_bytes"] / summary["cells"]
    yield "the same with a magnetic field", f"{each:.0f} bytes a cell"
