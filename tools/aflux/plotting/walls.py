"""Pictures and tables of the values along a wall."""

import csv
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from aflux.analysis import formulas
from aflux.analysis.walls import Columns
from aflux.plotting.figures import LARGEST, caption, style_chart
from aflux.reading.quantities import Array

COEFFICIENTS = {
    "pressure": "pressure_coefficient",
    "friction": "friction_coefficient",
    "heat_flux": "heat_coefficient",
}


def usual_names(wall: Columns) -> list[str]:
    """The pressure, and what viscosity and conduction add to it."""
    names = ["pressure", *(name for name in ("friction", "heat_flux") if wall[name].any())]
    names += ["temperature"] * (len(names) > 1)
    return [COEFFICIENTS[name] if COEFFICIENTS.get(name) in wall else name for name in names]


def usual_abscissa(wall: Columns) -> str:
    """x, unless the wall is mostly upright."""
    return "x" if np.ptp(wall["x"]) >= 0.5 * np.ptp(wall["y"]) else "arc_length"


def values_of(wall: Columns, text: str) -> Array:
    return formulas.parse(text, wall, "column").evaluate(wall, wall["x"].shape)


def draw_wall(
    axes: Axes, wall: Columns, name: str, against: str | None = None, label: str | None = None
) -> None:
    """A column of a wall in 2D, or a formula of them. Suction is upwards, as is the custom."""
    against = against or usual_abscissa(wall)
    steps = np.diff(wall["xi"] if "xi" in wall else wall["eta"])
    gaps = np.flatnonzero(steps > 1.5 * steps.min()) + 1
    x, y = (np.insert(values_of(wall, text), gaps, np.nan) for text in (against, name))
    axes.plot(x, np.where(abs(y) < LARGEST, y, np.nan), label=label)
    if name == COEFFICIENTS["pressure"]:
        axes.yaxis.set_inverted(True)
    style_chart(axes, caption(against))
    axes.set_title(caption(name))


def write_wall(path: Path, wall: Columns, names: list[str]) -> None:
    """All columns, or the places and these names or formulas."""
    places = [name for name in wall if name in ("x", "y", "z", "arc_length")]
    columns = {text: values_of(wall, text) for text in [*places, *names]} if names else wall
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(np.transpose(list(columns.values())).tolist())
