"""A sphere behind its bow shock."""

import numpy as np

from aflux.exact.blunt_body import pitot_pressure, sphere_stand_off, stagnation_temperature
from aflux.validation import pictures
from aflux.validation.findings import Findings, centres, near, positive
from aflux.validation.runs import Runs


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
