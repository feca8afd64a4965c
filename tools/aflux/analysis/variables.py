"""The names that a formula of a frame may use, and its values on a box of the lattice."""

from typing import Any

import numpy as np

from aflux.analysis import formulas
from aflux.reading.curved import CurvedFrame
from aflux.reading.frames import Frame
from aflux.reading.lattice import AXES, LOGICAL, Box, along, shape_of, with_midpoints
from aflux.reading.quantities import Array


def formula_of(frame: Frame, text: str) -> formulas.Formula:
    axes = AXES[: frame.dimensions]
    logical = frame.axis_names if frame.is_curved else ()
    sizes = [f"d{axis}" for axis in axes]
    return formulas.parse(
        text, [*frame.names, *axes, *logical, *sizes, *frame.constants], tables=frame.tables
    )


def _cell_sizes(edges: Array) -> Array:
    """On the lattice. As in case files, an edge has the mean size of the cells beside it."""
    return with_midpoints(np.pad(np.diff(edges), 1, "edge"))[1:-1]


def _of_curved_grid(frame: CurvedFrame, name: str, box: Box) -> Any:
    if name in LOGICAL:
        axis = LOGICAL.index(name)
        return along(with_midpoints(frame.lines[axis])[box[axis]], axis)
    axis = AXES.index(name[-1])
    if not name.startswith("d"):
        return frame.positions_in(box)[axis]
    # As in case files: how far one goes that way to cross one cell's border in all.
    rates = zip(frame.gradients_in(box)[:, axis], frame.cells, strict=True)
    return 1 / sum(abs(rate) * count for rate, count in rates)


def _variable(frame: Frame, name: str, box: Box) -> Any:
    if name in frame.names:
        return frame.values_in(name, box)
    if name in ("t", "gamma"):
        return frame.constants[name]
    if isinstance(frame, CurvedFrame):
        return _of_curved_grid(frame, name, box)
    axis = AXES.index(name[-1])
    values = (_cell_sizes if name.startswith("d") else with_midpoints)(frame.edges[axis])
    return along(values[box[axis]], axis)


def evaluate(frame: Frame, text: str, box: Box) -> Array:
    """With NaN in solids."""
    formula = formula_of(frame, text)
    variables = {name: _variable(frame, name, box) for name in formula.names}
    values = formula.evaluate(variables, shape_of(box))
    if frame.has_solid and text not in frame.names:
        values[~frame.fluid_in(box)] = np.nan
    return values
