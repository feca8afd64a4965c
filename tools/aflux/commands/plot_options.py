"""The command line of aflux-plot."""

import argparse
import itertools
import os
import re
from collections.abc import Sequence
from typing import Any

import matplotlib

from aflux.analysis import formulas
from aflux.analysis.views import REDUCTIONS
from aflux.commands.arguments import Parser, finite, positive, positive_integer
from aflux.errors import InputError, unknown_name
from aflux.reading.files import as_path
from aflux.reading.frames import SIDES
from aflux.reading.lattice import AXES, LOGICAL

MOST_PANELS = 100
NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
AN_AXIS = {"choices": [*AXES, *LOGICAL], "type": str.lower, "metavar": "AXIS"}
LINE_IN_3D = {"nargs": 6, "metavar": ("X0", "Y0", "Z0", "X1", "Y1", "Z1")}

# For each option: its short form if it has one, and what argparse needs.
OPTIONS: dict[str, dict[str, Any]] = {
    "variable": {
        "short": "-v",
        "dest": "variables",
        "action": "append",
        "default": [],
        "metavar": "FORMULA",
        "help": "a name or a formula; several, as in density,pressure/density, get a panel each",
    },
    "difference": {
        "action": "store_true",
        "default": False,
        "help": "the first PATH less the second, on the coarser grid",
    },
    "log": {"action": "store_true", "help": "a logarithmic scale"},
    "range": {"nargs": 2, "type": finite, "metavar": ("LOW", "HIGH"), "help": "of the values"},
    "colours": {"metavar": "NAME", "help": "one of matplotlib's colour maps"},
    "levels": {"type": positive_integer, "default": 30, "metavar": "N", "help": "default: 30"},
    "window": {
        "nargs": 4,
        "type": finite,
        "metavar": ("XMIN", "XMAX", "YMIN", "YMAX"),
        "help": "the part of the domain to show; of the picture's own two axes",
    },
    "whole": {"action": "store_true", "help": "all of a curved grid, not only what is near a body"},
    "grid": {"action": "store_true", "help": "add the lines of the grid"},
    "mirror": {"action": "store_true", "help": "add the mirror image in the bottom edge"},
    "mirror-in": {
        "dest": "mirror_in",
        "type": str.lower,
        "metavar": "AXES",
        "help": "add the mirror images in the lower sides of these axes, as xyz for an octant",
    },
    "field-lines": {
        "dest": "field_lines",
        "action": "store_true",
        "help": "add the lines of the magnetic field",
    },
    **{
        axis: {"type": finite, "help": f"keep to the lattice's nearest {axis}, in a cut or a slice"}
        for axis in AXES
    },
    **{
        axis: {"type": finite, "help": f"on a curved grid, the lattice's nearest {axis}: 0 to 1"}
        for axis in LOGICAL
    },
    "slice": {**AN_AXIS, "help": "3D: the plane of symmetry across this axis, or the middle one"},
    **{name: {**AN_AXIS, "help": f"3D: the {name} along this axis"} for name in REDUCTIONS},
    "along": {**AN_AXIS, "help": "3D: the direction of the cut (default: that of most cells)"},
    "line": {
        "nargs": 4,
        "type": finite,
        "metavar": ("X0", "Y0", "X1", "Y1"),
        "help": "cut along any line, by interpolation; in 3D, X0 Y0 Z0 X1 Y1 Z1",
    },
    "wall": {
        "choices": [name for pair in SIDES for name in pair],
        "type": str.lower,
        "metavar": "SIDE",
        "help": "left, right, bottom, top, back or front (default: a wall, noslip ones first)",
    },
    "reference": {
        "nargs": 3,
        "type": finite,
        "metavar": ("DENSITY", "SPEED", "PRESSURE"),
        "help": "the state by which pressure, friction and heat flux become coefficients",
    },
    "against": {
        "metavar": "FORMULA",
        "help": "such as x, y or arc_length (default: x, unless the wall is mostly upright)",
    },
    "animate": {"action": "store_true", "help": "all frames of a run, as .gif or .mp4"},
    "fps": {"type": positive, "default": 10, "help": "frames a second (default: 10)"},
    "dpi": {"type": positive, "help": "dots an inch (default: 160, animations 100)"},
    "output": {
        "short": "-o",
        "type": as_path,
        "metavar": "FILE",
        "help": "the picture's file (default: in the folder of the first PATH)",
    },
}

OF_GRIDS = "x y z xi eta zeta slice window whole mirror mirror-in"
OF_PLANES = f"variable {OF_GRIDS} grid field-lines animate fps"
OF_FIELDS = " ".join([OF_PLANES, *REDUCTIONS])
OF_CUTS = "variable x y z xi eta zeta along line difference log range animate fps"
FRAME_KINDS = {
    "map": ("a colour map; the default", f"{OF_FIELDS} difference log range colours"),
    "contours": ("contour lines", f"{OF_FIELDS} difference log range colours levels"),
    "schlieren": ("dark where the gradient is steep", f"{OF_FIELDS} log"),
    "cut": ("the values along a line", OF_CUTS),
    "limiters": ("the blending coefficients", f"{OF_PLANES} colours"),
    "grid": ("the lines of the grid", OF_GRIDS),
}
KINDS = FRAME_KINDS | {
    "wall": (
        "pressure, friction and heat flux along a side; with -o FILE.csv as a table",
        "variable wall reference against log range",
    ),
    "history": ("totals, extremes and step size against time", "variable log range"),
    "residual": ("the residual against the step", "range"),
    "probes": ("the probes against time", "variable log range"),
    "study": ("the results of aflux-study", ""),
}

EXAMPLES = """examples:
  aflux-plot output/riemann
  aflux-plot schlieren output/riemann --animate
  aflux-plot cut output/sod -v density,velocity_x,pressure
  aflux-plot output/riemann -v 'pressure/density^gamma'
  aflux-plot output/coarse output/fine --difference
  aflux-plot output/in_3d --y 0.25
  aflux-plot output/in_3d --integral z
  aflux-plot output/aerofoil -v mach --grid --window -0.1 0.3 -0.15 0.15
  aflux-plot output/aerofoil --wall bottom -o wall.csv
  aflux-plot map --help"""


def make_parser(line_in_3d: bool = False) -> Parser:
    parser = Parser("aflux-plot", description="Draws the output of aflux.", epilog=EXAMPLES)
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True)
    for kind, (meaning, names) in KINDS.items():
        command = kinds.add_parser(kind, help=meaning, description=f"Draws {meaning}.")
        of_frames = kind in (*FRAME_KINDS, "wall")
        command.add_argument(
            "paths",
            nargs=1 if kind == "study" else "+",
            type=as_path,
            metavar="PATH",
            help="a frame, or a folder for its last frame" if of_frames else "a folder",
        )
        taken = [*names.split(), "dpi", "output"]
        for name, option in OPTIONS.items():
            settings = {key: value for key, value in option.items() if key != "short"}
            settings |= LINE_IN_3D if name == "line" and line_in_3d else {}
            if name in taken:
                command.add_argument(*option.get("short", "").split(), f"--{name}", **settings)
            else:
                command.set_defaults(**{option.get("dest", name): option.get("default")})
    return parser


def check_place(options: argparse.Namespace) -> None:
    names = [*AXES, *LOGICAL, "slice", *REDUCTIONS, "along", "line"]
    given = [f"--{name}" for name in names if getattr(options, name) is not None]
    if len(given) > 1 and (options.kind != "cut" or options.line):
        raise InputError(f"give only one of {given[0]} and {given[-1]}")
    if options.along and f"--{options.along}" in given:
        raise InputError(f"a cut --along {options.along} takes no --{options.along}")
    if options.mirror_in is not None and not re.fullmatch("[xyz][xyz,]*", options.mirror_in):
        raise InputError(f"--mirror-in takes axes, such as x or xyz, not '{options.mirror_in}'")


def check(options: argparse.Namespace) -> None:
    if len(options.variables) > MOST_PANELS:
        raise InputError(f"-v: {len(options.variables)} panels are over the limit of {MOST_PANELS}")
    if options.difference and len(options.paths) != 2:
        raise InputError(f"--difference takes two runs or frames, not {len(options.paths)}")
    if options.range and options.range[0] >= options.range[1]:
        raise InputError("--range: LOW must be below HIGH")
    if options.range and options.log and options.range[0] <= 0:
        raise InputError("--range: with --log, LOW must be positive")
    window = options.window
    if window and (window[0] >= window[1] or window[2] >= window[3]):
        raise InputError("--window: XMIN must be below XMAX, and YMIN below YMAX")
    if window and options.whole:
        raise InputError("give only one of --window and --whole")
    if options.colours and options.colours not in matplotlib.colormaps:
        known = (name for name in matplotlib.colormaps if not name.endswith("_r"))
        raise unknown_name("colour map", options.colours, known)


def with_formulas_attached(arguments: Sequence[str]) -> list[str]:
    """argparse would take a formula that starts with a minus for an option."""
    words: list[str] = []
    for word in arguments:
        is_negated = word.startswith("-") and word[:2] != "--" and word not in ("-h", "-o", "-v")
        if is_negated and words and words[-1] in ("-v", "--variable"):
            words[-1] = f"--variable={word}"
        else:
            words.append(word)
    return words


def has_line_in_3d(arguments: Sequence[str]) -> bool:
    """Whether more than four numbers follow --line. A folder may be named like one."""
    after = list(itertools.dropwhile(lambda word: word != "--line", arguments))
    fifth = "".join(after[5:6])
    return bool(re.fullmatch(NUMBER, fifth)) and not os.path.exists(fifth)


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    first = arguments[0] if arguments else "--help"
    if first not in KINDS and first not in ("-h", "--help"):
        if first.isidentifier() and not os.path.exists(first):
            raise unknown_name("folder or kind of picture", first, KINDS)
        of_wall = any(word.partition("=")[0] == "--wall" for word in arguments)
        arguments = ["wall" if of_wall else "map", *arguments]
    parser = make_parser(has_line_in_3d(arguments))
    options = parser.parse_args(with_formulas_attached(arguments) or [first])
    options.variables = [part for text in options.variables for part in formulas.split(text)]
    check(options)
    check_place(options)
    return options
