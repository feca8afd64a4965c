"""Errors and orders of accuracy over a series of grids."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from aflux.analysis.coarsening import cells_under, gathered
from aflux.commands import arguments
from aflux.errors import InputError, RunError, unknown_name
from aflux.plotting import figures
from aflux.reading.frames import Frame, read_frame
from aflux.reading.lattice import SLAB, Box, slabs
from aflux.reading.quantities import Array
from aflux.running.settings import Settings
from aflux.studies import extrapolation, lists, measures
from aflux.studies.plan import (
    Report,
    Run,
    Study,
    aligned,
    grid_text,
    per_axis,
    sides_in,
    unsteady_note,
)

NORMS = {"l1": "mean", "l2": "root mean square", "linf": "largest"}
THIN = 2  # cells along an axis on which the problem does not depend

Row = dict[str, Any]


def plan(
    study: Study, cells: list[int] | None, ranks: int, compare: str | None, variable: str | None
) -> None:
    settings = study.settings(ranks)
    sides = study.grid_size(settings, ranks)
    exact = any(key.startswith("exact.") for key in settings)
    study.parameters["exact"] = exact
    _choose_quantity(study, settings, variable)
    measured = bool(study.parameters["measures"])

    base = _refined(sides)
    grids = [
        [side if side <= THIN < base else max(1, round(side * count / base)) for side in sides]
        for count in cells or [base, 2 * base, 4 * base]
    ]
    if measured and len(grids) < 3:
        raise InputError("--cells: the order of a measure needs three grids")
    if len(grids) < (2 if exact else 3):
        raise InputError("--cells: an order needs two grids, or three if the case has no [exact]")
    nested = not any(np.mod(fine, coarse).any() for coarse, fine in itertools.pairwise(grids))
    if not (exact or measured or nested):
        raise InputError("--cells: without [exact], each grid must be a multiple of the last")

    for number, override in enumerate(_variants(compare), 1):
        series = "".join(f"{key}={value}" for key, value in override.items())
        prefix = f"{number}_" if compare else ""
        for grid in grids:
            name = prefix + "x".join(map(str, grid))
            study.runs.append(Run.on_grid(name, ranks, grid, overrides=override, series=series))


def _refined(sides: Sequence[int]) -> int:
    """The cells along the first direction that is refined."""
    return next((side for side in sides if side > THIN), sides[0])


def _choose_quantity(study: Study, settings: Settings, variable: str | None) -> None:
    """To -v, a name that is both a conserved variable and a column is the variable."""
    conserved, columns = measures.conserved_names(settings), measures.column_names(settings)
    if variable and study.parameters["measures"]:
        raise InputError("give only one of -v and --measure")
    if variable and variable not in conserved:
        names = arguments.names(variable)
        for name in names:
            if name not in columns:
                choices = dict.fromkeys([*conserved, *columns])
                raise unknown_name("conserved variable or measure", name, choices)
        study.parameters["measures"], variable = names, None
    study.parameters["variable"] = variable or conserved[0]
    measures.check_names(study.parameters["measures"], columns)
    measures.check_start(study.parameters["mean_from"], settings)
    if study.parameters["mean_from"] is not None and not study.parameters["measures"]:
        raise InputError("--mean-from goes with --measure")


def _variants(compare: str | None) -> list[dict[str, str]]:
    if not compare:
        return [{}]
    key, _, values = compare.partition("=")
    if not values:
        raise InputError("--compare takes section.key=value,value,...")
    return [{key.strip().lower(): value} for value in dict.fromkeys(lists.split_values(values))]


def _fluid_volumes(frame: Frame, cells: Box) -> Array:
    volumes = frame.volumes_in(cells)
    return np.where(frame.part("solid", cells), 0, volumes) if frame.has_solid else volumes


def difference_norms(coarse: Frame, fine: Frame, variable: str) -> dict[str, float]:
    """Of the averages on a grid against those of a finer one, gathered into the same cells."""
    if coarse.time != fine.time and not (coarse.is_steady and fine.is_steady):
        raise RunError(f"{coarse.path} and {fine.path} are of different times")
    factors = [ours // theirs for ours, theirs in zip(fine.cells, coarse.cells, strict=True)]
    dataset, parts = f"average/{variable}", []
    for cells in slabs(tuple(map(range, coarse.cells)), SLAB // math.prod(factors)):
        under = cells_under(cells, factors)
        weights = _fluid_volumes(fine, under)
        volumes = gathered(weights, cells)
        fluid = (volumes > 0) & (_fluid_volumes(coarse, cells) > 0)
        amounts = gathered(np.where(weights > 0, fine.part(dataset, under), 0) * weights, cells)
        error = abs(coarse.part(dataset, cells)[fluid] - amounts[fluid] / volumes[fluid])
        if error.size:
            share = volumes[fluid] / volumes[fluid].sum()
            parts.append((volumes[fluid].sum(), error @ share, error**2 @ share, error.max()))
    volume, mean, square, largest = np.transpose(parts)
    share = volume / volume.sum()
    return {"l1": mean @ share, "l2": math.sqrt(square @ share), "linf": largest.max()}


def _series_rows(study: Study, finished: list[tuple[Run, dict[str, Any]]]) -> list[Row]:
    variable = study.parameters["variable"]
    if study.parameters["exact"]:
        errors = [summary["errors"][variable] for _, summary in finished]
    else:
        frames = (read_frame(study.folder / run.name) for run, _ in finished)
        errors = [difference_norms(*pair, variable) for pair in itertools.pairwise(frames)]
    rows: list[Row] = []
    for (run, summary), error in zip(finished, errors, strict=False):
        row: Row = {"series": run.series, **per_axis("n", run.cells)}
        for norm in NORMS:
            row[norm] = error[norm]
            row[f"{norm}_order"] = _order(rows[-1], row, norm) if rows else None
        rows.append(row | {"steps": summary["steps"], "seconds": summary["step_seconds"]})
    return rows


def _cells(row: Row) -> int:
    return _refined(sides_in(row))


def _order(coarse: Row, fine: Row, norm: str) -> float | None:
    if not (coarse[norm] and fine[norm]):
        return None
    return math.log(coarse[norm] / fine[norm]) / math.log(_cells(fine) / _cells(coarse))


def _as_text(row: Row) -> dict[str, str]:
    text = {"cells": grid_text(row)}
    for norm in NORMS:
        order = row[f"{norm}_order"]
        text |= {norm: f"{row[norm]:.3e}", f"{norm} order": "" if order is None else f"{order:.2f}"}
    return text | {"steps": str(row["steps"]), "seconds": f"{row['seconds']:.3g}"}


def _draw(axes: Axes, groups: dict[str, list[Row]], norm: str) -> None:
    for series, rows in groups.items():
        order = rows[-1][f"{norm}_order"]
        parts = [series.partition("=")[2], "" if order is None else f"order {order:.2f}"]
        label = figures.plain(", ".join(filter(None, parts))) or "one grid"
        axes.plot([_cells(row) for row in rows], [row[norm] for row in rows], "o-", label=label)
    rows = next(iter(groups.values()))
    cells = np.array([_cells(row) for row in rows])
    if rows[0][norm]:
        slope = max(round(rows[-1][f"{norm}_order"] or 0), 1)
        guide = 0.6 * rows[0][norm] * (cells / cells[0]) ** -float(slope)
        axes.plot(cells, guide, "--", color=figures.GREY, linewidth=1, label=f"slope {slope}")
        axes.set_yscale("log")
    figures.count_axis(axes, list(cells))
    figures.style_chart(axes, "cells along the grid")
    axes.set_title(NORMS[norm])
    axes.legend()


def report(study: Study) -> Report:
    if study.parameters.get("measures"):
        return extrapolation.report(study)
    finished, faults = study.collect()
    groups = {
        series: rows
        for series, runs in itertools.groupby(finished, lambda pair: pair[0].series)
        if (rows := _series_rows(study, list(runs)))
    }
    if not groups:
        raise RunError("\n  ".join(["too few runs have finished:", *faults]))
    against = "the exact solution" if study.parameters["exact"] else "the next finer grid"
    heading = f"{study.name}: error of {study.parameters['variable']} against {against}"
    tables = [
        f"{series}\n{aligned([_as_text(row) for row in rows])}".lstrip("\n")
        for series, rows in groups.items()
    ]
    figure, panels = figures.new_figure(1, len(NORMS), (4.2, 3.8))
    for norm, axes in zip(NORMS, panels, strict=True):
        _draw(axes, groups, norm)
    figures.set_heading(figure, figures.plain(heading))
    table = [row for rows in groups.values() for row in rows]
    return Report("\n\n".join([heading, *tables, *unsteady_note(finished)]), table, figure, faults)
