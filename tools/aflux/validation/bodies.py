"""A sphere behind its bow shock, and the drag of a wedge."""

import math

import numpy as np

from aflux.exact.blunt_body import pitot_pressure, sphere_stand_off, stagnation_temperature
from aflux.exact.wedge import wedge_pressure
from aflux.studies.measures import time_mean
from aflux.validation import pictures
from aflux.validation.findings import Findings, below, centres, near, positive
from aflux.validation.runs import Runs, grid


def blunt_body(runs: Runs) -> Findings:
    frames = {}
    for mach, end in ((2, 6), (5, 2.5), (10, 1.25)):
        run = runs("blunt_body", {"define.mach": mach, "time.end": end}, parallel=True)
        frames[mach] = frame = run.frame
        what, x = f"Mach {mach}", centres(frame.x)
        density, pressure = (frame.average[name][0, x < -1] for name in ("density", "pressure"))
        yield positive(what, run)
        yield near(f"{what}: nose pressure", pressure[-1], pitot_pressure(mach), 0.03, "exact")
        heating = pressure[-1] / density[-1] * density[0]
        yield near(
            f"{what}: nose temperature", heating, stagnation_temperature(mach), 0.03, "exact"
        )
        half_way = (1 + (7 * mach**2 - 1) / 6) / 2
        i = np.argmax(pressure > half_way)
        ahead = -1 - float(np.interp(half_way, pressure[i - 1 : i + 1], x[i - 1 : i + 1]))
        # That is only a fit to measurements, and one cell is up to a tenth of the distance.
        yield near(f"{what}: stand-off", ahead, sphere_stand_off(mach), 0.15, "Billig")
    yield pictures.maps("blunt_body", frames[5], "density", "pressure")


def wedge(runs: Runs) -> Findings:
    angle = math.radians(15)
    exact = wedge_pressure(2, angle) * math.tan(angle)
    excess = 0.25
    for cells in (60, 120, 240):
        run = runs("wedge", grid(cells, cells), parallel=True)
        drag = time_mean(run.history["time"], run.history["force_x"], 2)
        yield below(f"{cells}²: relative error of the drag", abs(drag / exact - 1), excess)
        excess = abs(drag / exact - 1)
    # The steps of the staircase, 1/54 of its height, add drag at first order.
    yield near("240²: drag", drag, exact, 0.07, "exact")
    yield pictures.maps("wedge", run.frame, "pressure", "mach")
