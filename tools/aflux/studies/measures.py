"""One number for a run from a column of its history or its probes."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from aflux.errors import InputError, unknown_name
from aflux.reading.quantities import CONSERVED_BY_EQUATION, CONSERVED_IN_3D, FIELD, TRACER, Array
from aflux.reading.tables import read_history, read_probes
from aflux.running.settings import Settings, axes_of, seeks_steady_state

NORMS = ("l1", "l2", "linf")
PRIMITIVE = {"energy": "pressure"} | {f"momentum_{axis}": f"velocity_{axis}" for axis in "xyz"}

Measures = dict[str, float]


def conserved_names(settings: Settings) -> tuple[str, ...]:
    equation = settings["problem.equation"].lower()
    if equation == "euler" and "z" in axes_of(settings):
        return CONSERVED_IN_3D
    return CONSERVED_BY_EQUATION.get(equation, ("u",))


def _names_in(section: str, settings: Settings) -> list[str]:
    return [key.partition(".")[2] for key in settings if key.startswith(f"{section}.")]


def _total_of(name: str) -> str:
    return {"density": "mass", "u": "total"}.get(name, name)


def side_columns(settings: Settings) -> list[str]:
    """What leaves through each of output.sides."""
    flowing = [_total_of(name) for name in conserved_names(settings) if name not in FIELD]
    sides = re.findall(r"\w+", settings.get("output.sides", "").lower())
    return [f"{side}_{name}" for side in sides for name in flowing]


def standard_columns(settings: Settings) -> list[str]:
    conserved = conserved_names(settings)
    watched = ["u"] if "u" in conserved else ["density", "pressure"]
    return [
        "dt",
        *map(_total_of, conserved),
        *(f"{extreme}_{name}" for name in watched for extreme in ("min", "max")),
        "residual",
        "limited_share",
        *(["magnetic_energy", "div_b", "added_energy"] if "magnetic_x" in conserved else []),
    ]


def probe_columns(settings: Settings) -> list[str]:
    probed = [PRIMITIVE.get(name, name) for name in conserved_names(settings)]
    probed += _names_in("tracers", settings)
    return [f"{probe}_{name}" for probe in _names_in("probes", settings) for name in probed]


def column_names(settings: Settings) -> list[str]:
    """Those that a run of the case will write, so that a wrong name is refused before it."""
    return [
        *standard_columns(settings),
        *(TRACER + name for name in _names_in("tracers", settings)),
        *_names_in("integrals", settings),
        *(f"force_{axis}" for axis in axes_of(settings) if "grid.solid" in settings),
        *side_columns(settings),
        *probe_columns(settings),
    ]


def error_names(settings: Settings) -> list[str]:
    """Such as l1_density, if the case has an exact solution."""
    exact = _names_in("exact", settings)
    tracers = [TRACER + name for name in _names_in("tracers", settings) if name in exact]
    variables = [*conserved_names(settings), *tracers] if exact else []
    return [f"{norm}_{name}" for name in variables for norm in NORMS]


def errors_of(summary: dict[str, Any]) -> Measures:
    errors = summary.get("errors", {})
    found = {f"{norm}_{name}": errors[name][norm] for name in errors for norm in NORMS}
    return {name: math.nan if value is None else value for name, value in found.items()}


def check_names(names: Iterable[str], known: Iterable[str]) -> None:
    choices = list(dict.fromkeys(known))
    for name in names:
        if name not in choices:
            raise unknown_name("measure", name, choices)


def check_start(start: float | None, settings: Settings) -> None:
    """Of a mean over time. An end that is a formula is left for the report to find."""
    if seeks_steady_state(settings):
        if start is not None:
            raise InputError(
                "--mean-from: a case with time.steady has no true times to average over"
            )
        return
    try:
        end = float(settings["time.end"])
    except ValueError:
        return
    if start is not None and start >= end:
        raise InputError(f"--mean-from {start:g} is not before time.end, which is {end:g}")


def time_mean(times: Array, values: Array, start: float) -> float:
    """By the trapezoidal rule, since steps differ in length. Rows without a value are left out."""
    known = np.isfinite(values)
    times, values = times[known], values[known]
    if not len(times) or times[-1] <= start:
        return math.nan
    start = max(start, times[0])
    knots = np.append(start, times[times > start])
    heights = np.interp(knots, times, values)
    if len(knots) == 1:
        return float(heights[0])
    return float(np.diff(knots) @ (heights[:-1] + heights[1:]) / (2 * (knots[-1] - start)))


def read_measures(folder: Path, summary: dict[str, Any], start: float | None) -> Measures:
    """The last value of every column, or its mean from the time `start` on."""
    tables = [read_history(folder)]
    if (folder / "probes.csv").exists():
        tables.append(read_probes(folder))
    # A run that came to rest sooner would have kept its last values.
    if start is not None and summary["status"] == "steady" and summary["time"] <= start:
        start = None
    measures: Measures = {}
    for table in tables:
        for name, values in table.items():
            if name not in ("step", "time") and len(values):
                value = values[-1] if start is None else time_mean(table["time"], values, start)
                # Earlier releases let a probe's column have the name of one of the history.
                measures[f"probes.{name}" if name in measures else name] = float(value)
    return measures


def describe(start: float | None) -> str:
    return "at the end" if start is None else f"averaged from t = {start:g} on"
