"""A case over lists of values: which runs there are, and which of them are still to do.

Each run starts from its own copy of the effective case. So a queued run does not depend on the case
file, and a later command can tell whether a folder holds the run that it asks for.
"""

import collections
import contextlib
import difflib
import fcntl
import functools
import hashlib
import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from aflux.errors import InputError
from aflux.settings import Settings, checked_case, parse_settings, unquoted
from aflux.studies import lists, measures
from aflux.studies.plan import Run, Study, as_words, replace_text
from aflux.studies.sweep_run import FREE_KEYS, SweepRun

CHECKS_AT_ONCE = 4  # few enough for a login node
DIGEST_COMMENT = "# SHA-256 of initial.file: "


class Sweep:
    """Making one checks every run, and writes nothing."""

    def __init__(self, study: Study, varied: lists.Lists, together: bool, ranks: int) -> None:
        self.study, self.keys = study, list(varied)
        study.parameters |= {"keys": self.keys, "together": together}
        combinations = lists.combinations(varied, together)
        self.cases = self._checked_cases(combinations, ranks)
        settings = list(map(parse_settings, self.cases))
        self._check_definitions(settings)
        self._check_measures(settings)
        names = self._names(combinations)
        study.runs = [
            Run(name, ranks, overrides=values)
            for name, values in zip(names, combinations, strict=True)
        ]
        self.runs = [SweepRun(study.folder, name) for name in names]

    def _checked_cases(self, combinations: list[lists.Combination], ranks: int) -> list[str]:
        file_digest = functools.cache(_file_digest)

        def check(values: lists.Combination) -> str:
            try:
                case = checked_case(
                    [self.study.case, *as_words(self.study.overrides | values)], ranks
                )
            except InputError as error:
                raise InputError(f"with {' '.join(as_words(values))}: {error}") from error
            file = parse_settings(case).get("initial.file")
            return case + (f"{DIGEST_COMMENT}{file_digest(unquoted(file))}\n" if file else "")

        if len(combinations) > 20:
            print(f"Checking {len(combinations)} runs", flush=True)
        with ThreadPoolExecutor(min(CHECKS_AT_ONCE, os.cpu_count() or 1)) as pool:
            return list(pool.map(check, combinations))

    def _check_definitions(self, cases: list[Settings]) -> None:
        """The solver accepts a name that nothing uses, but here it is a slip."""
        formulas = {
            value.lower()
            for settings in cases
            for key, value in settings.items()
            if not key.startswith(("output.", "initial.file"))
        }
        used = {f"define.{name}" for text in formulas for name in re.findall(r"\b[a-z_]\w*", text)}
        for key in [*self.keys, *(key for key, value in self.study.overrides.items() if value)]:
            if key.startswith("define.") and key not in used:
                others = [other[7:] for other in cases[0] if other in used]
                nearest = difflib.get_close_matches(key[7:], others, n=1)
                hint = f" Did you mean define.{nearest[0]}?" if nearest else ""
                raise InputError(f"{key}: no formula uses this name, so it changes nothing.{hint}")

    def _check_measures(self, cases: list[Settings]) -> None:
        known = (name for case in cases for name in measures.column_names(case))
        errors = (name for case in cases for name in measures.error_names(case))
        measures.check_names(self.study.parameters["measures"], [*known, *errors])
        for case in cases:
            measures.check_start(self.study.parameters["mean_from"], case)

    def _identity(self, case: str) -> Settings:
        """What must agree for two cases to be the same run."""
        ignored = {*FREE_KEYS, "output.directory", "output.overwrite"} - set(self.keys)
        identity = {key: value for key, value in parse_settings(case).items() if key not in ignored}
        if "initial.file" in identity:
            identity["initial.file"] = "content " + case.partition(DIGEST_COMMENT)[2][:16]
        return identity

    def _names(self, combinations: list[lists.Combination]) -> list[str]:
        """A run that was made before a list was added or dropped keeps the name it had then."""
        names = list(map(lists.folder_name, combinations))
        counts = collections.Counter(names)
        names = [
            name if counts[name] == 1 else f"{name}-{lists.digest(repr(sorted(values.items())))}"
            for name, values in zip(names, combinations, strict=True)
        ]
        on_disk = {path.stem for path in self.study.folder.glob("*.ini")}
        others = [SweepRun(self.study.folder, name) for name in sorted(on_disk - set(names))]
        spare = {
            frozenset(self._identity(run.case_text()).items()): run.name
            for run in others
            if run.has_results()
        }
        return [
            name if name in on_disk else spare.pop(frozenset(self._identity(case).items()), name)
            for name, case in zip(names, self.cases, strict=True)
        ]

    def _change(self, run: SweepRun, case: str) -> str | None:
        """How the case differs from the one that the run has, in words."""
        if not run.case.exists():
            return f"{run.case.name} is missing"
        old, new = self._identity(run.case_text()), self._identity(case)
        changes = [
            f"{key} was {old.get(key, 'not set')} and is now {new.get(key, 'not set')}"
            for key in old | new
            if old.get(key) != new.get(key)
        ]
        return "; ".join(changes[:3] + ["and more"] * (len(changes) > 3)) or None

    def busy_runs(self, queued: dict[str, str]) -> set[str]:
        return {run.name for run in self.runs if run.name in queued or run.is_running()}

    def check_folder(self, busy: set[str], overwrite: bool) -> None:
        """Refuses what would lose results, or pass them off as those of another case."""
        folder = self.study.folder
        if (
            (folder / "study.json").exists()
            and not overwrite
            and Study.load(folder).kind != "sweep"
        ):
            raise InputError(
                f"{folder} holds an earlier study: give another --directory, or --overwrite"
            )
        for run, case in zip(self.runs, self.cases, strict=True):
            change = self._change(run, case)
            if run.name in busy and (overwrite or change):
                raise InputError(
                    f"{run.folder} is still queued or running, and cannot be replaced: wait for "
                    "it, cancel it, or give another --directory"
                )
            if change and run.has_results() and not overwrite:
                raise InputError(
                    f"{run.folder} holds a run of another case: {change}. Give another "
                    "--directory, or --overwrite to run the whole sweep anew"
                )

    def prepare(self, busy: set[str], overwrite: bool) -> list[SweepRun]:
        """Writes the plan and the cases. Returns the runs to start."""
        statuses: list[str] = []
        to_start = []
        for run, case in zip(self.runs, self.cases, strict=True):
            if run.name in busy and not run.state().is_done:
                statuses.append("queued or running")
                continue
            if overwrite or self._change(run, case):
                run.clear()
                run.log.unlink(missing_ok=True)
            state = run.state()
            statuses.append("finished" if state.is_done else state.status)
            if not state.is_done:
                if not run.saved_files():
                    run.clear()  # what a start that was killed early has left is in the way
                replace_text(run.case, case)
                to_start.append(run)
        self.study.save()
        counts = ", ".join(f"{n} {status}" for status, n in collections.Counter(statuses).items())
        print(f"{len(statuses)} run{'s' * (len(statuses) > 1)} in {self.study.folder}: {counts}")
        return to_start


def _file_digest(path: str) -> str:
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


@contextlib.contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    """Makes the folder and keeps a second sweep out of it, if the file system has locks."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / ".sweep-lock").open("w")
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from error
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise InputError(f"{folder} is in use by another aflux-study sweep") from error
        except OSError:
            pass  # each run still has the solver's own lock
        yield
