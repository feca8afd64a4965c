"""What the studies ask of SLURM."""

import os
import re
import subprocess
from pathlib import Path

from aflux import launch
from aflux.errors import RunError

DEFAULT_MAX_ARRAY_SIZE = 1001


def log_option(path: Path, pattern: str = "") -> str:
    """To sbatch, % in a file's name starts a pattern, unless the name has a backslash."""
    name = str(path)
    escaped = name.replace("\\", "\\\\") if "\\" in name else name.replace("%", "%%")
    return f"--output={escaped}{pattern}"


def queue(arguments: list[str]) -> str:
    """The job's number. Arguments go to the script as they are, so none is ever read as code."""
    done = subprocess.run(
        [launch.jobs() / "submit", "--parsable", *arguments],
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    if done.returncode != 0:
        raise RunError("a job was not accepted; any named above stay queued")
    return done.stdout.split()[-1].partition(";")[0]


def queue_report(folder: Path, after: list[str]) -> None:
    options = [f"--dependency=afterany:{':'.join(after)}", log_option(folder / "report.log")]
    job = queue([*options, "report", str(folder.absolute())])
    print(f"Job {job}: the table and the plot, in {folder}")


def _ask(*command: str) -> str | None:
    """The answer, or None if the command fails. It is empty on a machine without SLURM."""
    # A user's defaults for squeue could hide jobs.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("SQUEUE_")}
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    except FileNotFoundError:
        return ""
    return done.stdout if done.returncode == 0 else None


def live_tasks() -> set[str] | None:
    """The user's jobs that have not ended, those of arrays as JOB_TASK. None if SLURM is silent."""
    answer = _ask(
        "squeue", "--noheader", "--all", "--array", f"--user={os.getuid()}", "--format=%i"
    )
    return None if answer is None else set(answer.split())


def most_array_tasks() -> int:
    configuration = _ask("scontrol", "show", "config") or ""
    limits = re.findall(r"(?:^MaxArraySize *= *|\bmax_array_tasks=)(\d+)", configuration, re.M)
    return min(map(int, limits), default=DEFAULT_MAX_ARRAY_SIZE)
