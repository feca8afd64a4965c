"""The command lines. pip's commands call these functions, which import only their own modules."""

import sys

from aflux.errors import exit_status


def aflux_grid() -> int:
    from aflux.commands.grid import run_command

    return exit_status("aflux-grid", lambda: run_command(sys.argv[1:]))


def aflux_plot() -> int:
    from aflux.commands.plot import run_command

    return exit_status("aflux-plot", lambda: run_command(sys.argv[1:]))


def aflux_study() -> int:
    from aflux.commands.study import run_command

    return exit_status("aflux-study", lambda: run_command(sys.argv[1:]))
