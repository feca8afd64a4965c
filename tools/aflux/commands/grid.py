"""The command line of aflux-grid."""

import importlib.util
import os
import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from aflux.commands.arguments import Parser, positive, positive_integer
from aflux.errors import InputError, exit_status
from aflux.grids.coordinates import read_section
from aflux.grids.plot3d import plot3d_text
from aflux.grids.sections import Section, naca
from aflux.grids.topologies import Grid, make_grid

EXAMPLES = """examples:
  aflux-grid naca0012 -o naca0012.p2dfmt
  aflux-grid rae2822.dat --cells 256 128 --picture grid.png
  aflux-grid naca2412 --topology c --first-cell 2e-4 --radius 50"""
PICTURES = (".png", ".pdf", ".svg", ".jpg")
MOST_CELLS = 2**24


def parse(arguments: Sequence[str]) -> Namespace:
    description = "Makes a grid round an aerofoil, as a 2D Plot3D file. Lengths are in chords."
    parser = Parser("aflux-grid", description=description, epilog=EXAMPLES)
    add = parser.add_argument
    add("aerofoil", help="a NACA name of four digits, or a file of x and y (Selig or Lednicer)")
    add("-o", "--output", type=Path, metavar="FILE", help="default: the aerofoil's name, .p2dfmt")
    add(
        "--cells",
        nargs=2,
        type=positive_integer,
        default=[128, 64],
        metavar=("AROUND", "OUT"),
        help="round the body and outwards (default: 128 64); a C-grid adds those of its wake",
    )
    add("--topology", type=str.lower, choices=["o", "c"], default="o", help="default: o")
    add("--radius", type=positive, default=150.0, help="of the far field (default: 150)")
    add(
        "--first-cell",
        type=positive,
        metavar="HEIGHT",
        help="of the tallest cell on the wall, for viscous flow (default: square at the tail)",
    )
    add("--picture", type=Path, metavar="FILE", help="also draw the grid")
    add("--smooth", type=positive, metavar="ERROR", help="of the points (default: their rounding)")
    add("--overwrite", action="store_true", help="replace existing files")
    options = parser.parse_args(arguments)
    around, out = options.cells
    if around < 16 or around % 2 or out < 4:
        parser.error("--cells needs an even number of at least 16, and then one of at least 4")
    if around * out > MOST_CELLS:
        parser.error(f"--cells allows {MOST_CELLS} cells in all")
    if not 2 <= options.radius <= 1e6:
        parser.error("--radius must be between 2 and 1e6 chords")
    if options.first_cell and options.first_cell < 1e-8:
        parser.error("--first-cell must be at least 1e-8 chords")
    if options.smooth and options.smooth > 3e-4:
        parser.error("--smooth must be at most 3e-4 chords")
    return options


def find_section(word: str) -> tuple[Section, str]:
    """Also returns a stem for the grid's file."""
    if not os.path.isfile(word) and (name := re.fullmatch(r"naca[ _-]?(\d+)", word, re.IGNORECASE)):
        if len(name[1]) != 4:
            raise InputError(f"{word}: only NACA names of four digits are built in. Give a file")
        return naca(name[1]), f"naca{name[1]}"
    return read_section(Path(word)), Path(word).stem


def check_outputs(options: Namespace) -> None:
    if options.picture and options.picture.suffix.lower() not in PICTURES:
        raise InputError(f"{options.picture}: a picture's name ends in {', '.join(PICTURES)}")
    if options.picture and not importlib.util.find_spec("matplotlib"):
        raise InputError("--picture needs matplotlib: pip install matplotlib")
    used = {os.path.realpath(options.aerofoil): "the coordinates"}
    for path in filter(None, (options.output, options.picture)):
        if use := used.get(os.path.realpath(path)):
            raise InputError(f"{path}: this is the file of {use}")
        used[os.path.realpath(path)] = "the grid"
        if path.is_dir():
            raise InputError(f"{path}: this is a folder")
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}")
        if path.exists() and not options.overwrite:
            raise InputError(f"{path} exists. Add --overwrite to replace it")


def describe(grid: Grid) -> list[str]:
    rows, columns = (count - 1 for count in grid.nodes.shape)
    steps = np.abs(np.diff(grid.body, axis=0))
    growth = (steps[-1] / steps[-2]).max()
    kind = "A C-grid" if grid.wake else "An O-grid"
    wake = f", with {grid.wake} along each side of the wake" if grid.wake else ""
    lines = [
        f"{kind} of {columns} x {rows} cells{wake}.",
        f"The wall's cells are {steps[0].min():.3g} to {steps[0].max():.3g} high,"
        f" and the last rows grow by {growth - 1:.0%} each.",
        f"The wall is within {grid.misfit:.1e} of the aerofoil's points.",
    ]
    if (columns - 2 * grid.wake) % 8 or rows % 4:
        lines.append("To coarsen it twice, --cells needs a multiple of 8 and one of 4.")
    return lines


def run_command(arguments: Sequence[str]) -> None:
    options = parse(arguments)
    section, stem = find_section(options.aerofoil)
    section.noise = options.smooth or section.noise
    options.output = options.output or Path(f"{stem}.p2dfmt")
    check_outputs(options)
    around, out = options.cells
    grid = make_grid(section, (around, out), options.topology, options.radius, options.first_cell)
    print(*section.notes, *describe(grid), sep="\n")
    if options.first_cell and not grid.wake:
        print("An O-grid's cells shrink to the trailing edge. --topology c allows longer steps.")
    options.output.write_text(plot3d_text(grid.nodes))
    print(f"Wrote {options.output}")
    if options.picture:
        from aflux.grids.picture import draw

        draw(grid, section, options.picture)
        print(f"Wrote {options.picture}")


if __name__ == "__main__":
    sys.exit(exit_status("aflux-grid", lambda: run_command(sys.argv[1:])))
