"""The time to the drag of an inviscid NACA 0012, beside SU2's if the user has it."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import cache, partial
from statistics import median

import numpy as np

from aflux.benchmark import su2
from aflux.benchmark.bench import Bench, Forces, Lines, seconds
from aflux.grids.plane import Points
from aflux.grids.plot3d import plot3d_text
from aflux.grids.sections import naca
from aflux.grids.topologies import make_grid
from aflux.reading.tables import read_history

ATTACK = 1.25  # degrees
DRAGS = {0.5: 0.0, 0.8: 0.0225}  # by Mach number, from Vassberg and Jameson (2010)
BAND = 5e-4

# The cells round the aerofoil; half as many go outwards. The finer ones serve only if needed.
GRIDS = (32, 48, 64, 96, 128)
FINER_GRIDS = (192, 256)
FEWEST_CELLS = 16
STEPS_FOR_EACH_CELL_ROUND = 80


@dataclass(frozen=True)
class Code:
    name: str
    run: Callable[[Points, int], Forces]  # on these nodes, for at most this many steps
    patience: Callable[[int], int]  # the steps to watch, from the cells round the aerofoil


@dataclass(frozen=True)
class Finish:
    """A grid and a number of steps after which the drag stays in the band."""

    around: int
    steps: int
    forces: Forces

    @property
    def estimate(self) -> float:
        return self.forces.seconds * self.steps / float(self.forces.steps[-1])


@cache
def _nodes(around: int) -> Points:
    return make_grid(naca("0012"), (around, around // 2)).nodes


def _describe(around: int, forces: Forces) -> tuple[str, str]:
    return f"{around} × {around // 2}", f"drag {forces.drag[-1]:.5f}, lift {forces.lift[-1]:.3f}"


def _run_aflux(bench: Bench, mach: float, nodes: Points, steps: int) -> Forces:
    """The case has its stream along x, so the grid is turned."""
    path = bench.folder / "aerofoil.p2dfmt"
    turned = nodes * np.exp(-1j * np.radians(ATTACK))
    turned[:, -1] = turned[:, 0]
    path.write_text(plot3d_text(turned), encoding="utf-8")
    settings = [f"grid.{key}=" for key in ("nx", "ny", "x", "y")]
    settings += [f"grid.file={path}", f"define.mach={mach}", f"time.max_steps={steps}"]
    summary = bench.execute(bench.command("aerofoil", settings))
    history = read_history(bench.folder / "run")
    drag, lift = (history[f"bottom_momentum_{axis}"] for axis in "xy")
    return Forces(history["step"], drag, lift, seconds(summary))


def _codes(bench: Bench, mach: float) -> list[Code]:
    ours = partial(_run_aflux, bench, mach)
    codes = [Code("aflux", ours, lambda around: STEPS_FOR_EACH_CELL_ROUND * around)]
    if bench.su2:
        flow = {"MACH_NUMBER": mach, "AOA": ATTACK}
        for name, settings in su2.SCHEMES[mach].items():
            theirs = partial(su2.run, bench.su2, bench.folder, {**flow, **settings})
            codes.append(Code(name, theirs, lambda _: su2.PATIENCE))
    return codes


def steps_to_stay(forces: Forces, drag: float, most_steps: int) -> int | None:
    """A run that did not converge must have spent its last third in the band."""
    (outside,) = np.nonzero(~(abs(forces.drag - drag) <= BAND))
    first = outside[-1] + 1 if outside.size else 0
    if first == len(forces.steps):
        return None
    steps = int(forces.steps[first])
    has_converged = forces.steps[-1] < most_steps
    return steps if has_converged or 3 * steps <= 2 * most_steps else None


def _survey(
    bench: Bench, mach: float, code: Code
) -> Generator[tuple[str, str], None, Finish | None]:
    """Reports each grid, since on a coarse one errors may cancel. Returns the quickest."""
    usual, finer = (
        {max(2 * bench.side(around // 2), FEWEST_CELLS) for around in grids}
        for grids in (GRIDS, FINER_GRIDS)
    )
    finishes: list[Finish] = []
    for around in sorted(usual | finer):
        if finishes and around not in usual:
            break
        most_steps = code.patience(around)
        forces = code.run(_nodes(around), most_steps)
        cells, figures = _describe(around, forces)
        if steps := steps_to_stay(forces, DRAGS[mach], most_steps):
            finishes.append(Finish(around, steps, forces))
            figures += f", in the band from step {steps}"
        elif (swing := np.ptp(forces.drag[-len(forces.drag) // 3 :])) > BAND:
            figures += f", still moving by {swing:.0e}"
        yield f"Mach {mach}, {code.name}, {cells}", figures
    return min(finishes, key=lambda finish: finish.estimate, default=None)


def _race(bench: Bench, mach: float) -> Lines:
    """Each code stops at the step that its survey found. Neither one's set-up is counted."""
    codes = _codes(bench, mach)
    finishes = {}
    for code in codes:
        if finish := (yield from _survey(bench, mach, code)):
            finishes[code] = finish
    times: dict[Code, list[float]] = {code: [] for code in finishes}
    for _ in range(bench.rounds):
        for code, finish in finishes.items():
            times[code].append(code.run(_nodes(finish.around), finish.steps).seconds)
    for code in codes:
        found = "outside these grids"
        if finish := finishes.get(code):
            cells, figures = _describe(finish.around, finish.forces)
            found = f"{median(times[code]):.3g} s on {cells}: {figures}"
        yield f"Mach {mach}, {code.name}: time to {BAND:g}", found
    ours, *others = codes
    for code in others:
        if ours in times and code in times:
            pairs = zip(times[ours], times[code], strict=True)
            ratio = median(one / other for one, other in pairs)
            yield f"Mach {mach}, aflux against {code.name}", f"{ratio:.3g} times the time"


def aerofoils(bench: Bench) -> Lines:
    for mach in DRAGS:
        yield from _race(bench, mach)
