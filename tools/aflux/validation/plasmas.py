"""Magnetohydrodynamics with diffusion, in rings and under gravity, against theory."""

import numpy as np

from aflux.exact.magnetic_modes import parker_rate, sausage_rate, tearing_rate
from aflux.reading.quantities import State
from aflux.validation.findings import Findings, above, below, centres, near, order, positive
from aflux.validation.magnetised import adds_nothing, drift, has_no_divergence
from aflux.validation.runs import Runs, grid


def growth_rate(history: State, column: str, start: float, end: float) -> float:
    """Of a mode whose energy is in that column."""
    during = (start < history["time"]) & (history["time"] < end)
    return float(np.polyfit(history["time"][during], np.log(history[column][during]), 1)[0] / 2)


def hartmann(runs: Runs) -> Findings:
    made = [runs("hartmann", grid(cells, 1)) for cells in (32, 64)]
    for name, peak in (("momentum_y", 1e-5), ("magnetic_y", 6.7e-5)):
        errors = [run.summary["errors"][name]["linf"] / peak for run in made]
        yield below(f"largest error of {name}, over its peak", errors[1], 0.002)
        yield above(f"its order from 32 to 64 cells, for {name}", order(*errors), 2)
    yield has_no_divergence("channel", made[1])


def tearing(runs: Runs) -> Findings:
    for resistivity in (0.01, 0.003):
        early = {"define.eta": resistivity, "time.end": 150} if resistivity < 0.01 else {}
        run = runs("tearing", early, parallel=True)
        found = growth_rate(run.history, "reconnected", 100, 140)
        known = tearing_rate(0.5, resistivity, 6)
        yield near(f"growth rate at a resistivity of {resistivity}", found, known, 0.02, "theory")
        yield has_no_divergence(f"resistivity {resistivity}", run)


def pinch(runs: Runs) -> Findings:
    run = runs("pinch")
    known = sausage_rate(lambda r: 1.1 - r * r, lambda r: r, np.pi, 5 / 3)
    yield near("growth rate", growth_rate(run.history, "radial", 9, 11), known, 0.02, "theory")
    yield positive("gas", run)
    yield below("drift of energy", drift(run.history, "energy"), 1e-13)
    yield adds_nothing("pinch", run)
    # Its own field has no part in the plane, and so no divergence to lose.
    threaded = runs("pinch", {"initial.magnetic_x": 0.1, "define.seed": 0.01})
    yield has_no_divergence("with an axial field", threaded)


def twisted_jet(runs: Runs) -> Findings:
    run = runs("twisted_jet", parallel=True)
    frame, history = run.frame, run.history
    yield positive("gas", run)
    for name, rate in (("angular_momentum", 2 * np.pi), ("toroidal_flux", 6)):
        found = history[name][-1] / frame.time
        yield near(f"{name} for each unit of time", found, rate, 0.005, "what the nozzle brings")
    x, field = centres(frame.x), frame.average["magnetic_z"]
    head = x[np.flatnonzero(field.max(axis=0) > 0.5).max()]
    yield near("speed of the head", head / frame.time, 5, 0.1, "the balance of ram pressures")
    beam = frame.y[1:] <= 0.8
    moved = abs(field[beam, np.searchsorted(x, 0.5)] - field[beam, 0]).max() / field[beam, 0].max()
    yield below("change in the beam's field over half a radius", moved, 0.002)


def parker_3d(runs: Runs) -> Findings:
    run = runs("parker_3d", parallel=True)
    known = parker_rate((np.pi / 6, np.pi / 2), 6, 1.05, 1)
    yield near("growth rate", growth_rate(run.history, "rising", 16, 24), known, 0.02, "theory")
    yield positive("gas", run)
    yield has_no_divergence("atmosphere", run)
