"""One run of a sweep as it lies on the disk: NAME.ini, NAME.log and the folder NAME."""

import itertools
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aflux.errors import InputError
from aflux.reading.tables import read_summary
from aflux.running.settings import Settings, parse_settings, unquoted
from aflux.studies import files, heartbeat, identity
from aflux.studies.plan import as_words

STOPPED_WITH_CHECKPOINT = 75
# Ends the log of a start that was waited for. jobs/array.sbatch writes it too.
LAST_LINE = "exit status "


def names_a_file(key: str) -> bool:
    return key in ("initial.file", "grid.file") or key.startswith("tables.")


def digest_comment(key: str) -> str:
    return f"# SHA-256 of {key}: "


def digest_in(case: str, key: str) -> str:
    """Of the file that the key names, as a sweep notes it under the case."""
    return case.partition(digest_comment(key))[2].partition("\n")[0].strip()


@dataclass
class State:
    status: str  # finished, steady, failed, stopped, killed, running, changed or not started
    reason: str = ""
    summary: dict[str, Any] = field(default_factory=dict)

    @property
    def is_done(self) -> bool:
        return self.status in ("finished", "steady")


class SweepRun:
    def __init__(self, sweep_folder: Path, name: str) -> None:
        self.name = name
        self.folder = sweep_folder / name
        self.case = sweep_folder / f"{name}.ini"
        self.log = sweep_folder / f"{name}.log"

    def case_text(self) -> str:
        """What the run was started from; empty if it is new."""
        exists = self.case.is_file()
        return self.case.read_text(encoding="utf-8", errors="surrogateescape") if exists else ""

    def settings(self) -> Settings:
        return parse_settings(self.case_text())

    def saved_files(self) -> list[Path]:
        return identity.saved_files(self.folder)

    def has_results(self) -> bool:
        """Frames are large, and may have been deleted from a run that is done."""
        return bool(self.saved_files()) or self._summary_state().is_done

    def clear(self) -> None:
        """Removes what the solver wrote, the sign of a finished run first. Other files stay."""
        for path in files.output_in(self.folder):
            path.unlink(missing_ok=True)

    def free_overrides(self) -> list[str]:
        """A resumed run has its case from a frame, but takes these as they are now."""
        settings = self.settings()
        keys = [key for key in identity.FREE_KEYS if key != "grid.ranks_z" or "grid.nz" in settings]
        return as_words({key: settings.get(key, "") for key in keys})

    def arguments(self) -> list[str]:
        """What follows `aflux`."""
        folder = self.folder.absolute()
        start = ("resume", folder) if self.saved_files() else ("run", self.case.absolute())
        return [*map(str, start), *self.free_overrides(), f"output.directory={folder}"]

    def has_own_case(self) -> bool:
        """Whether NAME.ini is what aflux check printed, as a sweep saves it."""
        return bool(re.search(r"^# frames: ", self.case_text(), re.M))

    def _is_same_file(self, key: str, path: str) -> bool:
        """It may have been moved since, and only its content counts."""
        planned = digest_in(self.case_text(), key)
        return not os.path.isfile(path) or identity.file_digest(path) == planned

    def departure(self) -> str | None:
        """How a run or a resume by hand has made it another case than NAME.ini."""
        planned, cases = self.settings(), identity.cases_in(self.folder)
        for case, key in itertools.product(cases.values(), filter(names_a_file, planned)):
            ours, theirs = planned.get(key), case.get(key)
            if ours and theirs and ours != theirs and self._is_same_file(key, unquoted(theirs)):
                case[key] = ours
        return identity.departure(planned, cases)

    def _summary_state(self) -> State:
        try:
            summary = read_summary(self.folder)
            return State(summary["status"], summary["reason"].partition("\n")[0], summary)
        except (InputError, KeyError):
            return State("killed" if self.saved_files() else "not started")

    def _failure_in_log(self) -> str | None:
        """Why the latest start failed. One that is refused or crashes writes no summary."""
        lines = self.log.read_text(errors="replace").splitlines() if self.log.exists() else []
        ending = re.fullmatch(rf"{LAST_LINE}(\d+)", lines[-1]) if lines else None
        if not ending or int(ending[1]) in (0, STOPPED_WITH_CHECKPOINT):
            return None
        for line in reversed(lines[:-1]):
            if line.startswith(LAST_LINE):
                break
            if line.startswith("aflux: ") and not line.startswith("aflux: warning"):
                return line.removeprefix("aflux: ")
        return f"ended with {ending[0]}"

    def state(self) -> State:
        """Of a run that is not going."""
        state = self._summary_state()
        if not state.is_done and state.status != "failed" and (failure := self._failure_in_log()):
            state = State("failed", failure)
        # The solver begins with the path of its case, which says nothing new here.
        state.reason = re.sub(rf"^.*?/{re.escape(self.name)}(\.ini|/\w+\.h5): ", "", state.reason)
        return state


def running(runs: list[SweepRun]) -> set[str]:
    return {folder.name for folder in heartbeat.running(run.folder for run in runs)}


def states_of(runs: list[SweepRun]) -> list[State]:
    going = running(runs)

    def state(run: SweepRun) -> State:
        if run.name in going:
            return State("running")
        change = run.departure()
        return State("changed", f"it is of another case: {change}") if change else run.state()

    return list(map(state, runs))
