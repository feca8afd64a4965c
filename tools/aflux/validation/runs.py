"""Runs of the shipped cases, each made once and kept."""

import hashlib
import re
import shlex
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from aflux.errors import InputError, RunError
from aflux.reading.files import frame_paths
from aflux.reading.frames import Frame, read_frame
from aflux.reading.quantities import Array
from aflux.reading.tables import read_history, read_summary
from aflux.running import launch

Settings = Mapping[str, object]

NO_LIMITERS = {"scheme.average_limiter": "none", "scheme.point_limiter": "none"}
BLENDING = {"output.limiters": "true"}


def grid(*cells: int) -> dict[str, object]:
    return {f"grid.n{axis}": count for axis, count in zip("xyz", cells, strict=False)}


@dataclass
class Run:
    """A run that has ended. Its files are read when first asked for."""

    directory: Path

    @cached_property
    def summary(self) -> dict[str, Any]:
        return read_summary(self.directory)

    @cached_property
    def history(self) -> dict[str, Array]:
        return read_history(self.directory)

    @cached_property
    def frame(self) -> Frame:
        return read_frame(self.directory)

    @property
    def log(self) -> Path:
        return self.directory.with_suffix(".log")

    @property
    def finished(self) -> bool:
        try:
            return bool(read_summary(self.directory)["status"] in ("finished", "steady"))
        except InputError:
            return False


class Runs:
    """A run's folder is named after the program, the case text and the settings, so that the
    results of any others are never taken for it."""

    def __init__(self, folder: Path, ranks: int = 1, finest: bool = False) -> None:
        self.folder, self.ranks, self.finest = folder.absolute(), ranks, finest
        self.program, self.environment = launch.program(), launch.environment()
        self.configs = launch.CONFIGS
        self._build = hashlib.sha256(self.program.read_bytes()).digest()
        folder.mkdir(parents=True, exist_ok=True)

    def __call__(self, case: str | Path, *settings: Settings, parallel: bool = False) -> Run:
        """The finished run. Only `parallel` ones are large enough for several ranks."""
        run = self.attempt(case, *settings, parallel=parallel)
        if not run.finished:
            last_lines = run.log.read_text(errors="replace").splitlines()[-3:]
            raise RunError(f"{case} did not finish; {run.log} ends: {' '.join(last_lines)}")
        return run

    def paper(self, case: str, *settings: Settings, parallel: bool = False) -> Run:
        """The same with the paper's scheme, by the settings that the case file notes for it."""
        return self(case, self.paper_settings(case), *settings, parallel=parallel)

    def paper_settings(self, case: str) -> dict[str, object]:
        text = (self.configs / f"{case}.ini").read_text(encoding="utf-8")
        words = shlex.split(" ".join(re.findall(r"^# Paper: (.*)", text, re.MULTILINE)))
        return {"scheme.order": 3, **dict(word.split("=", 1) for word in words)}

    def attempt(self, case: str | Path, *settings: Settings, parallel: bool = False) -> Run:
        """The same, but the run may have failed."""
        path = case if isinstance(case, Path) else self.configs / f"{case}.ini"
        merged = {key: value for each in settings for key, value in each.items()}
        words = sorted(f"{key}={value}" for key, value in merged.items())
        identity = hashlib.sha256(self._build + path.read_bytes() + repr(words).encode())
        run = Run(self.folder / f"{path.stem}-{identity.hexdigest()[:12]}")
        if run.finished:
            return run
        start = [*launch.launcher(self.ranks if parallel else 1), str(self.program)]
        can_resume = run.directory.is_dir() and frame_paths(run.directory)
        if not can_resume or self._execute(run, [*start, "resume", str(run.directory)]) == 2:
            output = [f"output.directory={run.directory.name}", "output.checkpoint_interval=60"]
            self._execute(run, [*start, "run", str(path), *words, *output, "output.overwrite=true"])
        return run

    def _execute(self, run: Run, command: list[str]) -> int:
        with run.log.open("a") as log:
            print(*command, file=log, flush=True)
            return subprocess.run(
                command,
                cwd=self.folder,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                check=False,
            ).returncode
