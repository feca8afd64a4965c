"""A study as a list of runs of one case: saving it, running it and submitting it."""

import dataclasses
import json
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from aflux.errors import InputError, RunError
from aflux.reading.tables import read_json, read_summary
from aflux.running import launch
from aflux.running.settings import Ranks, Settings, checked_settings, grid_size, seeks_steady_state
from aflux.studies import files, heartbeat, identity, slurm
from aflux.studies.files import replace_text


@dataclass
class Run:
    name: str  # of its folder
    ranks: int
    nx: int = 0  # a sweep leaves the grid to the case
    ny: int = 0
    overrides: dict[str, str] = field(default_factory=dict)
    series: str = ""
    settings: Settings = field(default_factory=dict)  # as planned; a sweep keeps them in NAME.ini
    nz: int = 0  # in 3D

    @classmethod
    def on_grid(cls, name: str, ranks: int, cells: Sequence[int], **rest: Any) -> "Run":
        return cls(name, ranks, **per_axis("n", cells), **rest)

    @property
    def cells(self) -> tuple[int, ...]:
        return (self.nx, self.ny, self.nz) if self.nz else (self.nx, self.ny)


@dataclass
class Report:
    text: str
    table: list[dict[str, Any]]  # the same figures in full, for study.csv
    figure: Figure
    faults: list[str] = field(default_factory=list)


@dataclass
class Study:
    kind: str
    folder: Path
    case: str
    overrides: dict[str, str]
    runs: list[Run] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def load(cls, path: Path) -> "Study":
        saved = read_json(path, files.PLAN)
        try:
            saved["runs"] = [Run(**run) for run in saved["runs"]]
            return cls(folder=path if path.is_dir() else path.parent, **saved)
        except (KeyError, TypeError) as error:
            raise InputError(f"{path}: not a study of aflux") from error

    @property
    def name(self) -> str:
        return Path(self.case).stem

    def settings(self, ranks: Ranks = 1) -> Settings:
        """The case with the study's overrides. Refuses a bad one."""
        return checked_settings([self.case, *as_words(self.overrides)], ranks)

    def grid_size(self, settings: Settings, ranks: int = 1) -> tuple[int, ...]:
        return grid_size(settings, [self.case, *as_words(self.overrides)], ranks)

    def arguments(self, run: Run) -> list[str]:
        """What follows `aflux run`."""
        own = per_axis("grid.n", run.cells) | {"output.directory": self.folder / run.name}
        return [self.case, *as_words(self.overrides | run.overrides | own)]

    def check(self, overwrite: bool, submits: bool) -> None:
        """Finds what would fail later, while it costs nothing, and notes each run's case."""
        if (self.folder / files.PLAN).exists() and not overwrite:
            raise InputError(
                f"{self.folder} holds an earlier study: give another --directory, or --overwrite"
            )
        folders = [self.folder / run.name for run in self.runs]
        written = [*files.report_files(self.folder, submits), *map(self.log, self.runs)]
        written += [path for folder in folders for path in files.output_in(folder)]
        files.spare_input(self.case, written)
        if not overwrite:
            files.refuse_strangers(written)
        checked: dict[tuple[Any, ...], Settings] = {}
        for run in reversed(self.runs):  # the finest grid of a series stands for it
            # A grid's file suits only some numbers of cells.
            has_file = any("grid.file" in each for each in (run.overrides, *checked.values()))
            kind = (run.ranks, *run.overrides.items(), *(run.cells if has_file else ()))
            if kind not in checked:
                checked[kind] = checked_settings(self.arguments(run), run.ranks)
            run.settings = checked[kind] | per_axis("grid.n", map(str, run.cells))
        files.spare_initial_files(checked.values(), folders)

    def create(self, overwrite: bool, submits: bool) -> None:
        self.check(overwrite, submits)
        if overwrite and (busy := heartbeat.running(self.folder / run.name for run in self.runs)):
            raise InputError(f"{min(busy)} is in use by a run, and cannot be replaced")
        self.folder.mkdir(parents=True, exist_ok=True)
        if overwrite:
            self.overrides["output.overwrite"] = "true"
            for run in self.runs:  # or a run that fails to start would be reported as of old
                (self.folder / run.name / "summary.json").unlink(missing_ok=True)
        self.save()

    def save(self) -> None:
        saved = dataclasses.asdict(self)
        del saved["folder"]
        replace_text(self.folder / files.PLAN, json.dumps(saved, indent=2) + "\n")

    def run_all(self) -> None:
        """One after another. A run that fails is left for the report to name."""
        for number, run in enumerate(self.runs, 1):
            ranks = f"{run.ranks} rank{'s' * (run.ranks > 1)}"
            cells = " x ".join(map(str, run.cells))
            print(f"[{number}/{len(self.runs)}] {run.name}: {cells} cells on {ranks}")
            sys.stdout.flush()
            with self.log(run).open("wb") as log:
                subprocess.run(
                    [*launcher(run.ranks), str(launch.program()), "run", *self.arguments(run)],
                    env=launch.environment(),
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    check=False,
                )

    def submit(self, time_limit: str | None) -> None:
        """One job a run, each of its own size, and behind them one that writes the report."""
        shared = ["--exclusive", *([f"--time={time_limit}"] if time_limit else [])]
        jobs: list[slurm.Job] = []
        for run in self.runs:
            options = [f"--ntasks={run.ranks}", slurm.log_option(self.log(run)), *shared]
            jobs.append(slurm.queue([*options, "run", *self.arguments(run)], beside=jobs))
            print(f"Job {jobs[-1].number}: {run.name}")
        slurm.queue_report(self.folder, jobs)

    def log(self, run: Run) -> Path:
        return self.folder / f"{run.name}.log"

    def collect(self) -> tuple[list[tuple[Run, dict[str, Any]]], list[str]]:
        """The runs that finished with their summaries, and a fault for each of the others."""
        finished, faults = [], []
        for run in self.runs:
            try:
                summary = read_summary(self.folder / run.name)
            except InputError:
                summary = {"status": "has no summary", "reason": f"see {self.log(run)}"}
            cases = identity.cases_in(self.folder / run.name) if run.settings else {}
            if change := identity.departure(run.settings, cases):
                faults.append(f"{run.name} is of another case than the study planned: {change}")
            elif summary["status"] in ("finished", "steady"):
                finished.append((run, summary))
            else:
                faults.append(f"{run.name} {summary['status']}: {summary['reason']}")
        if not finished:
            raise RunError("\n  ".join(["no run has finished:", *faults]))
        return finished, faults


def unsteady_note(finished: Iterable[tuple[Run, dict[str, Any]]]) -> list[str]:
    """Names the runs that sought a steady state and ran out of steps, if there are any."""
    names = [
        run.name
        for run, summary in finished
        if seeks_steady_state(run.settings) and summary["status"] != "steady"
    ]
    return [
        f"Not steady, so part of the error may be left from the start: {', '.join(names)}"
    ] * bool(names)


def launcher(ranks: int) -> list[str]:
    """On a cluster even one rank belongs on a compute node, bound like the others."""
    return (launch.mpirun if "MPIEXEC" in os.environ else launch.launcher)(ranks)


def per_axis(prefix: str, values: Iterable[Any]) -> dict[str, Any]:
    """Such as nx, ny and nz."""
    return {prefix + axis: value for axis, value in zip("xyz", values, strict=False)}


def sides_in(row: dict[str, Any], prefix: str = "n") -> list[int]:
    return [row[prefix + axis] for axis in "xyz" if prefix + axis in row]


def grid_text(row: dict[str, Any], prefix: str = "n") -> str:
    return " x ".join(map(str, sides_in(row, prefix)))


def as_words(overrides: dict[str, Any]) -> list[str]:
    return [f"{key}={value}" for key, value in overrides.items()]


def aligned(rows: list[dict[str, str]]) -> str:
    """A table of text, under the keys of its rows."""
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.rjust, line, widths)).rstrip() for line in lines)
