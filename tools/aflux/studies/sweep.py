"""A case over lists of values: which runs there are, and which of them are still to do.

Each run starts from its own copy of the effective case. So a queued run does not depend on the case
file, and a later command can tell whether a folder holds the run that it asks for.
"""

import collections
import contextlib
import fcntl
import functools
import os
import re
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from aflux.errors import InputError, nearest_name
from aflux.running.settings import Settings, checked_case, parse_settings, unquoted
from aflux.studies import files, identity, lists, measures
from aflux.studies.plan import Run, Study, as_words
from aflux.studies.sweep_run import SweepRun, digest_comment, digest_in, names_a_file, running

DIGEST_COMMENT = digest_comment("initial.file")  # a released name
CHECKS_AT_ONCE = 4  # few enough for a login node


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
        file_digest = functools.cache(identity.file_digest)

        def check(values: lists.Combination) -> str:
            try:
                case = checked_case(
                    [self.study.case, *as_words(self.study.overrides | values)], ranks
                )
            except InputError as error:
                raise InputError(f"with {' '.join(as_words(values))}: {error}") from error
            settings = parse_settings(case)
            return case + "".join(
                f"{digest_comment(key)}{file_digest(unquoted(settings[key]))}\n"
                for key in filter(names_a_file, settings)
            )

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
            if not key.startswith("output.") and not names_a_file(key)
        }
        used = {f"define.{name}" for text in formulas for name in re.findall(r"\b[a-z_]\w*", text)}
        for key in [*self.keys, *(key for key, value in self.study.overrides.items() if value)]:
            if key.startswith("define.") and key not in used:
                others = [other[7:] for other in cases[0] if other in used]
                nearest = nearest_name(key[7:], others)
                hint = f" Did you mean define.{nearest}?" if nearest else ""
                raise InputError(f"{key}: no formula uses this name, so it changes nothing.{hint}")

    def _check_measures(self, cases: list[Settings]) -> None:
        known = (name for case in cases for name in measures.column_names(case))
        errors = (name for case in cases for name in measures.error_names(case))
        measures.check_names(self.study.parameters["measures"], [*known, *errors])
        for case in cases:
            measures.check_start(self.study.parameters["mean_from"], case)

    def _identity(self, case: str) -> Settings:
        """What must agree for two cases to be the same run."""
        ignored = identity.NOT_OF_THE_RESULT - set(self.keys)
        kept = {key: value for key, value in parse_settings(case).items() if key not in ignored}
        for key in filter(names_a_file, kept):
            kept[key] = "content " + digest_in(case, key)[:16]
        return kept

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
        return identity.differences(self._identity(run.case_text()), self._identity(case))

    def busy_runs(self, queued: Collection[str]) -> set[str]:
        return {run.name for run in self.runs if run.name in queued} | running(self.runs)

    def _refuse_strangers(self, submits: bool) -> None:
        folder = self.study.folder
        earlier = Study.load(folder) if (folder / files.PLAN).exists() else None
        if earlier and earlier.kind != "sweep":
            raise InputError(
                f"{folder} holds an earlier study: give another --directory, or --overwrite"
            )
        # A run that has left the lists, or whose plan was deleted, is known by its case.
        own = {run.name for run in earlier.runs} if earlier else set()
        own |= {
            run.name
            for run, case in zip(self.runs, self.cases, strict=True)
            if run.has_own_case() and (earlier or not self._change(run, case))
        }
        if not earlier and not own:
            files.refuse_strangers(files.report_files(folder, submits))
        for run in self.runs:
            if run.name not in own:
                files.refuse_strangers([run.case, run.log, *files.output_in(run.folder)])

    def _spare_inputs(self) -> None:
        pairs = zip(self.runs, self.cases, strict=True)
        changing = [
            run.case for run, case in pairs if not run.has_own_case() or self._change(run, case)
        ]
        files.spare_input(self.study.case, changing)
        files.spare_initial_files(
            map(parse_settings, self.cases), [run.folder for run in self.runs]
        )

    def check_folder(self, busy: set[str], overwrite: bool, submits: bool) -> None:
        """Refuses what would lose files, or pass results off as those of another case."""
        self._spare_inputs()
        if not overwrite:
            self._refuse_strangers(submits)
        for run, case in zip(self.runs, self.cases, strict=True):
            change = self._change(run, case) or run.departure()
            if run.name in busy and (overwrite or change):
                raise InputError(
                    f"{run.folder} is still queued or running, and cannot be replaced: wait for "
                    "it, cancel it, or give another --directory"
                )
            if change and run.has_results() and not overwrite:
                raise InputError(
                    f"{run.folder} holds a run of another case: {change}. Give another "
                    "--directory, or --overwrite to run the whole sweep anew, or delete that folder"
                )

    def prepare(self, busy: set[str], overwrite: bool) -> list[SweepRun]:
        """Writes the plan and the cases. Returns the runs to start."""
        statuses: list[str] = []
        to_start = []
        self.study.save()  # first, so that the next command knows these files for ours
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
                files.replace_text(run.case, case)
                to_start.append(run)
        counts = ", ".join(f"{n} {status}" for status, n in collections.Counter(statuses).items())
        print(f"{len(statuses)} run{'s' * (len(statuses) > 1)} in {self.study.folder}: {counts}")
        return to_start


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
