"""Read the output of aflux into NumPy, xarray and yt.

import aflux

frame = aflux.read_frame("output/riemann")  # a file, or a folder's last frame
x, y, pressure = frame.lattice("pressure")
run = aflux.open_run("output/riemann")  # every frame, as an xarray.Dataset
"""

from aflux import aliases
from aflux.analysis.walls import wall_values
from aflux.errors import InputError
from aflux.reading.files import frame_paths
from aflux.reading.frames import Frame, read_frame
from aflux.reading.runs import open_run
from aflux.reading.tables import read_history, read_probes, read_summary

__version__ = "1.2.0"

__all__ = [
    "Frame",
    "InputError",
    "frame_paths",
    "open_run",
    "read_frame",
    "read_history",
    "read_probes",
    "read_summary",
    "wall_values",
]

aliases.install()
