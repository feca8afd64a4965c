"""Pictures of the tables of a run: history, residual and probes."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from aflux.analysis import formulas
from aflux.errors import InputError
from aflux.plotting.figures import LARGEST, caption, style_chart, words
from aflux.reading.quantities import FIELD, Array

Table = Mapping[str, Array]

PROBED = ("density", "velocity_x", "velocity_y", "velocity_z", *FIELD, "pressure", "u")
OF_A_STEP = {"dt", "residual", "limited_share"}


def _evaluate(formula: formulas.Formula, columns: Table) -> Array:
    """NaN, which is drawn as a gap, also in the rows where a column that it uses has no value."""
    values = formula.evaluate(columns, columns["time"].shape)
    for name in formula.names:
        values[np.isnan(columns[name])] = np.nan
    values[abs(values) > LARGEST] = np.nan
    return values


def _check_visible(text: str, curves: list[Array]) -> None:
    """A mere column may be empty, as one of many panels."""
    values = np.concatenate([np.empty(0), *curves])
    if not formulas.is_name(text) and values.size and np.isnan(values).all():
        raise InputError(f"{formulas.shortened(text)} has no finite value to show")


def history_names(history: Table) -> list[str]:
    return [name for name in history if name not in ("step", "time")]


def draw_history(
    axes: Axes, history: Table, name: str, *, against: str = "time", label: str | None = None
) -> None:
    """One column of a history, or a formula of them. The residual gets a logarithmic scale."""
    columns = {**history, "t": history.get("t", history["time"])}
    formula = formulas.parse(name, columns, "column")
    # No step leads to the first row.
    rows = history["step"] > 0 if OF_A_STEP.intersection(formula.names) else np.s_[:]
    values = _evaluate(formula, columns)[rows]
    _check_visible(name, [values])
    axes.plot(history[against][rows], values, label=label)
    if name == "residual" and np.any(values > 0):
        axes.set_yscale("log", nonpositive="mask")
    style_chart(axes, against)
    axes.set_title("step size" if name == "dt" else caption(name))


def probed_names(probes: Table) -> list[str]:
    return [name for name in PROBED if any(column.endswith(f"_{name}") for column in probes)]


def draw_probes(
    axes: Axes, probes: Table, name: str, *, against: str = "time", label: str | None = None
) -> None:
    """One variable, or a formula of them, at every probe."""
    shared = {"step": probes["step"], "time": probes["time"], "t": probes["time"]}
    probed = probed_names(probes)
    formula = formulas.parse(name, [*probed, *shared], "probed variable")
    used = [each for each in formula.names if each in probed] or probed[:1]
    curves = []
    for column in probes:
        probe = column.removesuffix(f"_{used[0]}")
        if probe != column and all(f"{probe}_{each}" in probes for each in used):
            own = {each: probes[f"{probe}_{each}"] for each in used}
            curves.append(_evaluate(formula, shared | own))
            legend = f"{label}: {words(probe)}" if label else words(probe)
            axes.plot(probes[against], curves[-1], label=legend)
    _check_visible(name, curves)
    style_chart(axes, against)
    axes.set_title(caption(name))
