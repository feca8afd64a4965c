"""Timed runs of the shipped cases."""

import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from aflux.errors import RunError
from aflux.reading.quantities import Array
from aflux.reading.tables import read_summary
from aflux.running import launch

NO_NORMS = ["exact.density=", "exact.velocity_x=", "exact.velocity_y=", "exact.pressure="]
TIMED_CELL_STEPS = 10_000_000

Summary = dict[str, Any]
Lines = Iterator[tuple[str, str]]


def grid(*cells: int) -> list[str]:
    return [f"grid.n{axis}={count}" for axis, count in zip("xyz", cells, strict=False)]


def rate(summary: Summary) -> float:
    return float(summary["cell_steps_per_second"])


def seconds(summary: Summary) -> float:
    return float(summary["step_seconds"])


def millions(cell_steps_per_second: float) -> str:
    return f"{cell_steps_per_second / 1e6:.2f} million cell-steps a second"


@dataclass
class Forces:
    """The coefficients after each of these numbers of steps, and the time of all the steps."""

    steps: Array
    drag: Array
    lift: Array
    seconds: float


@dataclass
class Bench:
    """Runs that are compared take turns, so that a busy spell slows both."""

    folder: Path
    rounds: int
    shrink: int
    overrides: list[str]
    athena: Path | None  # a folder of its programs
    fine: int  # the cells along a side of a run that serves as the reference
    su2: Path | None = None  # its program

    def side(self, cells: int) -> int:
        return max(cells // self.shrink, 4)

    def command(self, case: str, settings: list[str], name: str = "run") -> list[str]:
        output = [f"output.directory={self.folder / name}", "output.overwrite=true"]
        words = [*settings, *self.overrides, *output]
        last_of_each = {word.partition("=")[0]: word for word in words}.values()
        return [str(launch.program()), "run", str(launch.CONFIGS / f"{case}.ini"), *last_of_each]

    def vortex_command(
        self, side: int, name: str = "run", blocks: int = 1, more: Sequence[str] = ()
    ) -> list[str]:
        steps = max(TIMED_CELL_STEPS // (side * self.shrink) ** 2, 10)
        settings = [*grid(side, blocks * side), f"grid.ranks_y={blocks}", "time.end=1e6", *more]
        return self.command("vortex", [*settings, *NO_NORMS, f"time.max_steps={steps}"], name)

    def execute(self, command: list[str], name: str = "run") -> Summary:
        done = subprocess.run(
            command, env=launch.environment(), capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            raise RunError(done.stderr.strip())
        return read_summary(self.folder / name)

    def in_turns(self, commands: Sequence[list[str]]) -> list[tuple[Summary, ...]]:
        """The summaries of each command, one for each round."""
        rounds = [[self.execute(command) for command in commands] for _ in range(self.rounds)]
        return list(zip(*rounds, strict=True))

    def time_ratio(self, one: list[str], other: list[str]) -> float:
        """Of a cell-step. Each run is held against the one next to it."""
        pairs = zip(*self.in_turns([one, other]), strict=True)
        return median(rate(second) / rate(first) for first, second in pairs)

    def vortex(self, side: int) -> Summary:
        return self.execute(self.vortex_command(side))
