"""A measured number over a series of grids: its order, and its value on an infinitely fine one."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from aflux.errors import RunError
from aflux.plotting import figures
from aflux.running.settings import seeks_steady_state
from aflux.studies import measures
from aflux.studies.plan import Report, Run, Study, aligned, grid_text, per_axis, unsteady_note

ROUND_OFF = 1e-12  # of the value
HIGHEST_ORDER = 4  # of the schemes
SAFETY = 1.25  # as in Roache's grid convergence index

Row = dict[str, Any]


def observed_order(cells: Sequence[int], values: Sequence[float]) -> float | None:
    """The p of value = limit + c / cells^p through three grids, if the changes shrink in step."""
    first, second = values[1] - values[0], values[2] - values[1]
    if not (first * second > 0 and abs(first) > abs(second) > ROUND_OFF * abs(values[2])):
        return None
    coarse, fine = math.log(cells[1] / cells[0]), math.log(cells[2] / cells[1])

    def shrinking(order: float) -> float:
        return math.expm1(order * coarse) / -math.expm1(-order * fine)

    # Bisection, since the grids need not be refined by one ratio.
    low, high = 1e-3, 50.0
    if shrinking(low) >= first / second:
        return None
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if shrinking(middle) < first / second else (low, middle)
    return low


def extrapolate(cells: Sequence[int], values: Sequence[float]) -> list[Row]:
    """For each grid, what it and the two before it say."""
    rows: list[Row] = []
    for n, value in enumerate(values):
        change = value - values[n - 1] if n else None
        order = observed_order(cells[n - 2 : n + 1], values[n - 2 : n + 1]) if n > 1 else None
        limit = error = None
        if change and order:
            ratio = cells[n] / cells[n - 1]
            limit = value + change / (ratio**order - 1)
            error = abs(limit - value)
            if order > HIGHEST_ORDER:  # the last change may be small by chance
                earlier = (cells[n - 1] / cells[n - 2]) ** HIGHEST_ORDER
                error = abs(rows[-1]["change"]) / (earlier - 1) / ratio**HIGHEST_ORDER
            error *= SAFETY
            if rows[-1]["order"]:
                error = max(error, abs(limit - rows[-1]["extrapolated"]))
        rows.append(
            {
                "value": value,
                "change": change,
                "order": order,
                "extrapolated": limit,
                "error": error,
            }
        )
    return rows


def with_error(value: float, error: float) -> str:
    """To the place of the error's second digit."""
    place = math.floor(math.log10(error)) - 1
    digits = max(1, math.floor(math.log10(abs(value) or error)) - place + 1)
    return f"{value:#.{digits}g} +/- {error:.1e}"


def verdict(name: str, rows: list[Row]) -> str:
    last = rows[-1]
    if len(rows) < 3:
        return f"{name}: an order needs three grids."
    changes = [row["change"] for row in rows[-2:]]
    if abs(changes[1]) <= ROUND_OFF * abs(last["value"]):
        return f"{name} = {last['value']:.12g} on the last two grids, to round-off."
    if not last["order"]:
        cause = "differ in sign" if changes[0] * changes[1] < 0 else "do not shrink enough"
        return (
            f"{name} is not extrapolated: its last changes, {changes[0]:+.1e} and "
            f"{changes[1]:+.1e}, {cause}. The finest grid gives {last['value']:.7g}."
        )
    result = with_error(last["extrapolated"], last["error"])
    lines = [f"{name} = {result}, extrapolated at order {last['order']:.2f}."]
    if len(rows) > 3 and not rows[-2]["order"]:
        lines.append("Only the last three grids converge in step; confirm it with a finer one.")
    elif last["order"] > HIGHEST_ORDER + 1:
        lines.append("That is above the scheme's order, so it may be chance; add a finer grid.")
    return "\n".join(lines)


def _as_text(row: Row) -> dict[str, str]:
    forms = {"value": "#.9g", "change": "+.2e", "order": ".2f", "extrapolated": "#.9g"}
    forms |= {"error": ".1e", "steps": "d", "seconds": ".3g"}
    return {
        "cells": grid_text(row),
        **{key: "" if row[key] is None else format(row[key], form) for key, form in forms.items()},
    }


def _draw(values: Axes, changes: Axes, rows: list[Row]) -> None:
    last, cells = rows[-1], [row["cells"] for row in rows]

    def label(text: str) -> str:
        return figures.plain(": ".join(filter(None, [last["series"], text])))

    limit, error = last["extrapolated"], last["error"]
    text = with_error(limit, error).replace("+/-", "±") if error else "not extrapolated"
    (line,) = values.plot(cells, [row["value"] for row in rows], "o-", label=label(text))
    if error:
        values.axhline(limit, color=line.get_color(), linestyle="--", linewidth=1)
        values.axhspan(limit - error, limit + error, color=line.get_color(), alpha=0.15, lw=0)
    sizes = [abs(row["change"] or math.nan) for row in rows]
    text = f"order {last['order']:.2f}" if last["order"] else "no order"
    changes.plot(cells, sizes, "o-", color=line.get_color(), label=label(text))
    if any(size > 0 for size in sizes):
        changes.set_yscale("log")


def _series_rows(name: str, runs: list[tuple[Run, Row, dict[str, float]]]) -> list[Row]:
    changes = zip(runs[0][0].cells, runs[-1][0].cells, strict=True)
    refined = next((axis for axis, (first, last) in enumerate(changes) if first != last), 0)
    cells = [run.cells[refined] for run, _, _ in runs]
    estimates = extrapolate(cells, [found[name] for _, _, found in runs])
    return [
        {"measure": name, "series": run.series, **per_axis("n", run.cells), "cells": count}
        | estimate
        | {"time": summary["time"], "steps": summary["steps"], "seconds": summary["step_seconds"]}
        for (run, summary, _), count, estimate in zip(runs, cells, estimates, strict=True)
    ]


def _check_times(study: Study, finished: list[tuple[Run, Row]]) -> None:
    ends: dict[str, tuple[Run, float]] = {}
    for run, summary in finished:
        if summary["status"] != "steady" and not seeks_steady_state(run.settings):
            first, time = ends.setdefault(run.series, (run, summary["time"]))
            if time != summary["time"]:
                raise RunError(
                    f"{study.folder}: {first.name} and {run.name} end at different times"
                )


def report(study: Study) -> Report:
    names, start = study.parameters["measures"], study.parameters.get("mean_from")
    finished, faults = study.collect()
    _check_times(study, finished)
    runs = [
        (run, summary, measures.read_measures(study.folder / run.name, summary, start))
        for run, summary in finished
    ]
    measures.check_names(names, (name for _, _, found in runs for name in found))
    heading = f"{study.name}: {', '.join(names)} {measures.describe(start)}"
    text, table = [heading], []
    figure, panels = figures.new_figure(len(names), 2, (5.0, 3.6))
    for name, values, changes in zip(names, panels[::2], panels[1::2], strict=True):
        usable = [entry for entry in runs if math.isfinite(entry[2].get(name, math.nan))]
        faults += [
            f"{entry[0].name} has no value of {name}" for entry in runs if entry not in usable
        ]
        if not usable:
            raise RunError("\n  ".join([f"no run has {name} {measures.describe(start)}:", *faults]))
        for series, group in itertools.groupby(usable, lambda entry: entry[0].series):
            rows = _series_rows(name, list(group))
            title = ", ".join(filter(None, [name if len(names) > 1 else "", series]))
            lines = [title, aligned(list(map(_as_text, rows))), verdict(name, rows)]
            text.append("\n".join(filter(None, lines)))
            _draw(values, changes, rows)
            table += rows
        for axes, title in ((values, name), (changes, "size of the change from the grid before")):
            figures.count_axis(axes, sorted({row["cells"] for row in table}))
            figures.style_chart(axes, "cells along the grid")
            axes.set_title(figures.plain(title))
            axes.legend()
    figures.set_heading(figure, figures.plain(heading))
    return Report("\n\n".join(text + unsteady_note(finished)), table, figure, faults)
