"""A picture of a grid."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from aflux.grids.sections import Section
from aflux.grids.topologies import Grid


def draw(grid: Grid, section: Section, path: Path) -> None:
    wall = grid.body[0]
    nose, tail = wall[np.argmin(wall.real)], wall[0]
    views = {
        "Aerofoil": ((nose + tail) / 2 + 0.25, 1.0),
        "Far field": (tail, 1.05 * np.abs(grid.nodes - tail).max()),
        "Leading edge": (nose + 0.02, 0.06),
        "Trailing edge": (tail, 0.06),
    }
    xy = np.stack([grid.nodes.real, grid.nodes.imag], axis=-1)
    # A formula's points are too many to tell apart.
    given = section.points if len(section.points) <= 400 else section.points[:0]
    figure = Figure(figsize=(11, 11), layout="constrained")
    figure.suptitle(section.name, parse_math=False)
    for at, (title, (middle, half)) in enumerate(views.items(), 1):
        axes = figure.add_subplot(2, 2, at, title=title, aspect="equal")
        axes.add_collection(LineCollection([*xy, *xy.swapaxes(0, 1)], colors="0.3", linewidths=0.4))
        axes.plot(grid.nodes[0].real, grid.nodes[0].imag, color="C0", linewidth=1)
        axes.plot(given.real, given.imag, ".", color="C3", markersize=3)
        axes.set_xlim(middle.real - half, middle.real + half)
        axes.set_ylim(middle.imag - half, middle.imag + half)
    figure.savefig(path, dpi=130)
