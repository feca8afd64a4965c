"""The errors that the commands report as one line, without a traceback."""

import difflib
import sys
from collections.abc import Callable, Iterable


class InputError(ValueError):
    """A file or an argument cannot be used. The message names it and gives the cause."""


class RunError(RuntimeError):
    """A run of the solver, or a check of its results, failed."""


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """For a slip of the fingers only: whoever wrote resistivity did not mean conductivity."""
    return next(iter(difflib.get_close_matches(name, list(known), n=1, cutoff=0.75)), None)


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones."""
    names = list(known)
    nearest = nearest_name(name, names)
    hint = f"Did you mean '{nearest}'? " if nearest else ""
    return InputError(f"no {what} '{name}'. {hint}There are: {', '.join(names)}")


def exit_status(command: str, work: Callable[[], None]) -> int:
    """Does the work of a command, with the exit statuses of aflux itself."""
    try:
        work()
    except (InputError, RunError, OSError) as error:
        print(f"{command}: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    return 0
