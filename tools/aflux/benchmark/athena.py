"""Runs of Athena++, for a user who has built it: the inputs for two of its own problems, and
what it writes."""

import math
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from aflux.errors import InputError, RunError
from aflux.reading.quantities import Array

PROBLEMS = ("cpaw", "orszag_tang")


@dataclass(frozen=True)
class Scheme:
    integrator: str
    reconstruction: str
    courant: float


# docs/performance.md lists the others that were tried.
BEST = Scheme("rk3", "wenomz", 1.0)
FOR_REFERENCE = Scheme("rk3", "wenomz", 0.8)


@dataclass
class Result:
    """The states are [component, j, i] or [component, k, j, i], in the order of aflux."""

    first: Array
    last: Array
    seconds: float


def check_programs(folder: Path) -> None:
    for name in PROBLEMS:
        if not (folder / name).is_file():
            raise InputError(
                f"--athena: {folder / name} is missing; it is Athena++ configured with "
                f"-b --flux=hlld --nghost=3 --prob={name}"
            )


def _input(problem: str, cells: Sequence[int], scheme: Scheme) -> str:
    is_wave, is_flat = problem == "cpaw", len(cells) == 2
    box = (math.sqrt(5), math.sqrt(5) / 2, 1) if is_flat else (3, 1.5, 1.5)
    end = 1 if is_wave else 0.5
    mesh: dict[str, object] = {}
    for axis, count, length in zip("123", (*cells, 1), box, strict=False):
        ends = (0, length) if is_wave else (-0.5, 0.5)
        mesh |= {f"nx{axis}": count, f"x{axis}min": ends[0], f"x{axis}max": ends[1]}
    mesh |= {f"{side}x{axis}_bc": "periodic" for side in "io" for axis in "123"}
    time = {"integrator": scheme.integrator, "xorder": scheme.reconstruction}
    blocks: dict[str, dict[str, object]] = {
        "job": {"problem_id": "peer"},
        "output1": {"file_type": "vtk", "variable": "cons", "dt": end},
        "time": {**time, "cfl_number": scheme.courant, "tlim": end, "ncycle_out": 0},
        "mesh": mesh,
        "hydro": {"gamma": 5 / 3},
        "problem": {"b_par": 1, "b_perp": 0.1, "v_par": 0, "pres": 0.1}
        | ({"ang_2": 0} if is_flat else {}),
    }
    return "".join(
        f"<{name}>\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for name, keys in blocks.items()
    )


def _read_state(path: Path, cells: Sequence[int]) -> Array:
    data = path.read_bytes()

    def values(heading: bytes, count: int) -> Array:
        start = data.index(heading) + len(heading)
        numbers = np.frombuffer(data, ">f4", math.prod(cells) * count, start)
        return np.moveaxis(numbers.reshape(*reversed(cells), count), -1, 0).astype(np.float64)

    density, energy = (
        values(b"SCALARS %s float\nLOOKUP_TABLE default\n" % name, 1) for name in (b"dens", b"Etot")
    )
    momentum, field = (values(b"VECTORS %s float\n" % name, 3) for name in (b"mom", b"Bcc"))
    return np.concatenate([density, momentum, field, energy])


def run(program: Path, folder: Path, cells: Sequence[int], scheme: Scheme = BEST) -> Result:
    """The program's name is that of its problem."""
    (folder / "peer.in").write_text(_input(program.name, cells, scheme), encoding="utf-8")
    command = [str(program.absolute()), "-i", "peer.in"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    spent = re.search(r"cpu time used\s*=\s*(\S+)", done.stdout)
    if not spent:
        raise RunError(f"{program} did not finish: {(done.stdout + done.stderr).strip()[-300:]}")
    paths = sorted(folder.glob("peer.*.vtk"))
    first, last = (_read_state(path, cells) for path in (paths[0], paths[-1]))
    for path in paths:
        path.unlink()
    return Result(first, last, float(spent[1]))
