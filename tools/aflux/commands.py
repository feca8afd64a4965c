"""What the commands that pip installs call. Each imports only its own modules."""

import sys

from aflux.errors import exit_status


def aflux_plot() -> int:
    from aflux.plot import run_command

    return exit_status("aflux-plot", lambda: run_command(sys.argv[1:]))


def aflux_study() -> int:
    from aflux.study import run_command

    return exit_status("aflux-study", lambda: run_command(sys.argv[1:]))
