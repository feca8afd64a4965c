"""One run of a sweep as it lies on the disk: NAME.ini, NAME.log and the folder NAME."""

import contextlib
import fcntl
import re
import socket
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aflux.errors import InputError
from aflux.settings import Settings, parse_settings
from aflux.studies.plan import as_words
from aflux.tables import read_summary

STOPPED_WITH_CHECKPOINT = 75
SILENT_SECONDS = 30  # after which a run on another node is taken for dead
# Ends the log of a start that was waited for. jobs/array.sbatch writes it too.
LAST_LINE = "exit status "

# Keys that change no result, and so may differ from one start of a run to the next.
FREE_KEYS = (
    "time.wall_limit",
    "output.checkpoint_interval",
    "output.compress",
    "output.verify",
    "output.stripe_count",
    "output.stripe_size",
    "grid.ranks_x",
    "grid.ranks_y",
    "scheme.simd",
)


@dataclass
class State:
    status: str  # finished, steady, failed, stopped, killed, running or not started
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
        exists = self.case.exists()
        return self.case.read_text(encoding="utf-8", errors="surrogateescape") if exists else ""

    def settings(self) -> Settings:
        return parse_settings(self.case_text())

    def saved_files(self) -> list[Path]:
        return [*self.folder.glob("frame_[0-9]*.h5"), *self.folder.glob("checkpoint.h5")]

    def has_results(self) -> bool:
        """Frames are large, and may have been deleted from a run that is done."""
        return bool(self.saved_files()) or self._summary_state().is_done

    def clear(self) -> None:
        """Removes what the solver wrote, the sign of a finished run first. Other files stay."""
        for name in ("summary.json", "history.csv", "probes.csv", "solution.xmf"):
            (self.folder / name).unlink(missing_ok=True)
        for path in self.saved_files():
            path.unlink()

    def free_overrides(self) -> list[str]:
        """A resumed run has its case from a frame, but takes these as they are now."""
        settings = self.settings()
        return as_words({key: settings.get(key, "") for key in FREE_KEYS})

    def arguments(self) -> list[str]:
        """What follows `aflux`."""
        folder = self.folder.absolute()
        start = ("resume", folder) if self.saved_files() else ("run", self.case.absolute())
        return [*map(str, start), *self.free_overrides(), f"output.directory={folder}"]

    def is_running(self) -> bool:
        """By the solver's lock. One that is held on another node shows only by being rewritten."""
        path = self.folder / ".aflux-lock"
        with contextlib.suppress(OSError), path.open(errors="replace") as lock:
            host = lock.read().partition(" ")[0]
            if host and host != socket.gethostname():
                return time.time() - path.stat().st_mtime < SILENT_SECONDS
            try:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                return True
        return False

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
        if self.is_running():
            return State("running")
        state = self._summary_state()
        if not state.is_done and state.status != "failed" and (failure := self._failure_in_log()):
            state = State("failed", failure)
        # The solver begins with the path of its case, which says nothing new here.
        state.reason = re.sub(rf"^.*?/{re.escape(self.name)}(\.ini|/\w+\.h5): ", "", state.reason)
        return state
