"""The settings of a case as the solver understands them, so that no tool parses case files."""

import contextlib
import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from typing import Literal

from aflux.errors import InputError
from aflux.running import launch

Settings = dict[str, str]
Ranks = int | Literal["any"]


def parse_settings(effective_case: str) -> Settings:
    """The values by section.key, from the regular form in which aflux writes a case."""
    settings, section = {}, ""
    for line in effective_case.split("\n"):
        key, equals, value = line.partition(" = ")
        if line.startswith("["):
            section = line.strip("[]")
        elif equals and not line.startswith("#"):
            settings[f"{section}.{key.strip()}"] = value
    return settings


def unquoted(value: str) -> str:
    """aflux puts a path that is not plain in double quotes, and doubles those inside it."""
    return value[1:-1].replace('""', '"') if value.startswith('"') else value


def checked_case(arguments: Sequence[str], ranks: Ranks = 1) -> str:
    """The effective case that aflux check prints for a case and its overrides."""
    with private_environment() as environment:
        done = subprocess.run(
            [str(launch.program()), "check", "--ranks", str(ranks), *arguments],
            env=environment,
            capture_output=True,
            errors="surrogateescape",
            check=False,
        )
    if done.returncode != 0:
        raise InputError(done.stderr.strip().removeprefix("aflux: "))
    return done.stdout


def checked_settings(arguments: Sequence[str], ranks: Ranks = 1) -> Settings:
    return parse_settings(checked_case(arguments, ranks))


def seeks_steady_state(settings: Settings) -> bool:
    return settings.get("time.steady", "false").lower() not in ("false", "no", "off", "0")


def axes_of(settings: Settings) -> str:
    return "xyz" if "grid.nz" in settings else "xy"


def _largest_block(arguments: Sequence[str], ranks: int, axes: str, unsplit: str) -> list[int]:
    layout = (f"grid.ranks_{axis}={1 if axis in unsplit else ''}" for axis in axes)
    case = checked_case([*arguments, *layout], ranks)
    (sides,) = re.findall(r"^# blocks: .* of ([\d x]+) cells", case, re.MULTILINE)
    return list(map(int, sides.split("x")))


def grid_size(settings: Settings, arguments: Sequence[str], ranks: int = 1) -> tuple[int, ...]:
    """nx, ny and any nz, of the settings that came from these arguments on so many ranks."""
    axes = axes_of(settings)
    sides = [settings[f"grid.n{axis}"] for axis in axes]
    if all(map(str.isdecimal, sides)):
        return tuple(map(int, sides))
    # Only the solver knows what a formula comes to. Along an unsplit axis, the block is the grid.
    try:
        return tuple(_largest_block(arguments, 1, axes, axes))
    except InputError:  # too large for one rank
        return tuple(_largest_block(arguments, ranks, axes, axis)[n] for n, axis in enumerate(axes))


@contextlib.contextmanager
def private_environment() -> Iterator[dict[str, str]]:
    """Simultaneous starts of Open MPI race to make and remove a shared temporary folder."""
    with tempfile.TemporaryDirectory(prefix="aflux-", ignore_cleanup_errors=True) as folder:
        yield launch.environment() | {"OMPI_MCA_orte_tmpdir_base": folder}
