"""Magnetohydrodynamics."""

from typing import Any

import numpy as np

from aflux.plotting.drawing import draw_field_lines, draw_map
from aflux.reading.files import frame_paths
from aflux.reading.frames import Frame, read_frame
from aflux.reading.quantities import MAGNETISED, State
from aflux.validation import pictures
from aflux.validation.findings import (
    Check,
    Findings,
    Picture,
    above,
    below,
    centres,
    near,
    order,
    positive,
)
from aflux.validation.runs import Run, Runs, grid

HARSH: dict[str, tuple[str, dict[str, object]]] = {
    "blast, beta = 2.5e-4": ("magnetised_blast", {}),
    "blast, beta = 2.5e-6": (
        "magnetised_blast",
        {"define.field": 1000, "define.blast": 1e4, "time.end": 0.001},
    ),
    **{
        f"jet, B^2 = {square}": ("magnetised_jet", {"define.field_squared": square})
        for square in (200, 2000, 20000)
    },
}

# The final magnetic and kinetic energy in fine runs of Athena++.
ENERGIES = {"orszag_tang": (0.06218, 0.04605), "rotor": (1.1130, 0.10793)}


def _with_lines(name: str, frames: dict[str, Frame], variable: str, log: bool = False) -> Picture:
    figure, panels = pictures.panels_for(next(iter(frames.values())), len(frames))
    for axes, (title, frame) in zip(panels, frames.items(), strict=True):
        draw_map(axes, frame, variable, log=log)
        draw_field_lines(axes, frame)
        axes.set_title(title)
    return Picture(name, figure)


def drift(history: State, name: str, volume: float = 1) -> float:
    """Relative to the energy, or to what the mass and the energy make of the variable's unit."""
    mass, energy = history["mass"][0], history["energy"][0]
    units = {"mass": mass, "energy": energy, "magnetic": np.sqrt(volume * energy)}
    values = history[name] - (history["added_energy"] if name == "energy" else 0)
    return float(np.ptp(values) / units.get(name.partition("_")[0], np.sqrt(mass * energy)))


def has_no_divergence(what: str, run: Run) -> Check:
    return below(f"{what}: largest div B", run.history["div_b"].max(), 1e-12)


def adds_nothing(what: str, run: Run) -> Check:
    added = run.history["added_energy"][-1]
    return Check(f"{what}: added energy", f"{added:g}", "0", added == 0)


def _conserves(what: str, run: Run) -> Findings:
    """In a periodic box."""
    yield has_no_divergence(what, run)
    totals = [
        "mass",
        "energy",
        *(f"{name}_{d}" for name in ("momentum", "magnetic") for d in "xyz"),
    ]
    volume = float(np.prod([np.ptp(edges) for edges in run.frame.edges]))
    largest = max(drift(run.history, name, volume) for name in totals)
    yield below(f"{what}: largest drift of a total", largest, 1e-13)


def alfven_wave(runs: Runs) -> Findings:
    for step, least in (({}, 3.0), ({"time.cfl": 0.1}, 3.7)):
        made = [runs("alfven_wave", grid(2 * n, n), step) for n in (32, 64)]
        errors = [run.summary["errors"]["magnetic_z"]["l1"] for run in made]
        what = "at time.cfl = 0.1" if step else "at the default step"
        yield above(f"order from 32 to 64 rows, {what}", order(*errors), least)
    yield from _conserves("wave", made[1])
    tube = runs("brio_wu")
    yield has_no_divergence("brio_wu", tube)
    yield adds_nothing("brio_wu", tube)


def wave_error(summary: dict[str, Any]) -> float:
    """The root of the summed squares of all variables' mean errors."""
    return float(np.linalg.norm([summary["errors"][name]["l1"] for name in MAGNETISED]))


def alfven_wave_3d(runs: Runs) -> Findings:
    for step, least in (({}, 3.0), ({"time.cfl": 0.08}, 3.7)):
        made = [runs("alfven_wave_3d", grid(2 * n, n, n), step, parallel=True) for n in (16, 32)]
        what = "at time.cfl = 0.08" if step else "at the default step"
        errors = [wave_error(run.summary) for run in made]
        yield above(f"order from 16 to 32 rows, {what}", order(*errors), least)
    yield from _conserves("wave", made[1])


def _loop_errors(run: Run) -> tuple[float, float]:
    """Once round the box: the mean size of the field along the axis, and of the whole error."""
    start, end = read_frame(frame_paths(run.directory)[0]).average, run.frame.average
    axial = (end["magnetic_z"] - 2 * end["magnetic_x"]) / np.sqrt(5)
    change = [end[f"magnetic_{d}"] - start[f"magnetic_{d}"] for d in "xyz"]
    return float(abs(axial).mean()), float(np.linalg.norm(change, axis=0).mean())


def field_loop(runs: Runs) -> Findings:
    # The shipped field jumps at the rim and on the axis, so only a smooth one can show an order.
    smooth = {"define.loop": "1e-4*max(1 - (offset^2 + y^2)/0.16, 0)^4"}
    for what, loop in (("shipped", {}), ("smooth", smooth)):
        made = {n: runs("field_loop", loop, grid(2 * n, n, n), parallel=True) for n in (16, 32)}
        errors = {n: _loop_errors(run) for n, run in made.items()}
        for n, (axial, whole) in errors.items():
            yield below(f"{what}, {n} rows: axial field over the whole error", axial / whole, 0.15)
        if loop:
            yield above(f"{what}: order of that field", order(errors[16][0], errors[32][0]), 2.7)
        energy = made[32].history["magnetic_energy"]
        yield above(f"{what}, 32 rows: share of the energy left", energy[-1] / energy[0], 0.9)
        yield from _conserves(what, made[16])


def magnetised_blast_3d(runs: Runs) -> Findings:
    run = runs("magnetised_blast_3d", parallel=True)
    yield from _harsh("blast", run)
    yield from _conserves("blast", run)


# Mach 5 in a gas that is all but isothermal, laid over orszag_tang.
TURBULENCE: dict[str, object] = {
    "problem.gamma": 1.001,
    "define.k": "2*pi",
    "initial.density": 1,
    "initial.pressure": 1,
    "initial.velocity_x": "3.5*(sin(k*y + 1) + 0.8*sin(k*(x + 2*y) + 2) + 0.6*cos(k*(3*x - y)))",
    "initial.velocity_y": "3.5*(sin(k*x + 4) - 0.8*cos(k*(2*x - y)) + 0.6*sin(k*(x + 3*y) + 3))",
    "initial.vector_potential": "y",
    "initial.magnetic_z": 0.3,
    "time.end": 0.2,
}
TURBULENCE_3D = TURBULENCE | {
    "initial.velocity_y": "3.5*(sin(k*z + 4) - 0.8*cos(k*(2*x - y)) + 0.6*sin(k*(x + z) + 3))",
    "initial.velocity_z": "3*(sin(k*x + 2) + 0.8*cos(k*(y - 2*z)))",
    "boundary.back": "periodic",
    "boundary.front": "periodic",
}


def magnetised_turbulence(runs: Runs) -> Findings:
    for what, settings in (
        ("128²", TURBULENCE | grid(128, 128)),
        ("128², beta = 0.02", TURBULENCE | grid(128, 128) | {"initial.vector_potential": "10*y"}),
        ("40³", TURBULENCE_3D | grid(40, 40, 40)),
    ):
        run = runs("orszag_tang", settings, parallel=True)
        yield positive(what, run)
        yield from _conserves(what, run)
        temperature = run.frame.average["pressure"] / run.frame.average["density"]
        yield above(f"{what}: least temperature", float(temperature.min()), 0.95)


def _energies(name: str, run: Run) -> Findings:
    average = run.frame.average
    kinetic = (average["momentum_x"] ** 2 + average["momentum_y"] ** 2) / (2 * average["density"])
    found = {"magnetic": run.history["magnetic_energy"][-1], "kinetic": kinetic.mean()}
    for (kind, value), known in zip(found.items(), ENERGIES[name], strict=True):
        yield near(f"{kind} energy", float(value), known, 0.025, "Athena++")


def orszag_tang(runs: Runs) -> Findings:
    run = runs("orszag_tang", parallel=True)
    yield positive("gas", run)
    yield from _energies("orszag_tang", run)
    yield from _conserves("vortex", run)
    yield adds_nothing("vortex", run)
    # Its symmetry would keep the momentum of the shipped case.
    lopsided = {"initial.velocity_x": "sin(2*pi*y) + 0.3*sin(4*pi*y + 1)"}
    other = runs("orszag_tang", lopsided, {"time.end": 1}, parallel=True)
    yield from _conserves("lopsided, to t = 1", other)
    yield _with_lines("orszag_tang", {"pressure": run.frame}, "pressure")


def rotor(runs: Runs) -> Findings:
    run = runs("rotor", parallel=True)
    yield positive("gas", run)
    yield from _energies("rotor", run)
    yield has_no_divergence("rotor", run)
    yield adds_nothing("rotor", run)
    yield _with_lines("rotor", {"pressure": run.frame}, "pressure")


def jump_errors(frame: Frame, angle: float) -> list[float]:
    """Of oblique_tube: the relative error of the mean normal field behind each fast shock."""
    x, y = np.meshgrid(centres(frame.x), centres(frame.y))
    cosine, sine = np.cos(angle), np.sin(angle)
    along, across = cosine * x + sine * y, cosine * y - sine * x
    normal = cosine * frame.average["magnetic_x"] + sine * frame.average["magnetic_y"]
    zones = [
        (abs(across) < 0.2) & (a < along) & (along < b) for a, b in ((-0.28, -0.04), (0.14, 0.28))
    ]
    return [abs(float(normal[zone].mean()) * np.sqrt(4 * np.pi) / 5 - 1) for zone in zones]


def oblique_tube(runs: Runs) -> Findings:
    for angle in (np.arctan(2), np.pi / 4, 0.25):
        turned = {"define.cosine": np.cos(angle), "define.sine": np.sin(angle)}
        for cells in (128, 256):
            run = runs("oblique_tube", turned, grid(cells, cells), parallel=True)
            what = f"error of the normal field at {np.degrees(angle):.0f} degrees, {cells}²"
            yield below(what, max(jump_errors(run.frame, angle)), 0.002)
        yield has_no_divergence(f"{np.degrees(angle):.0f} degrees", run)


def _harsh(name: str, run: Run) -> Findings:
    yield positive(name, run)
    share = run.summary["repeated_steps"] / run.summary["steps"]
    yield Check(f"{name}: steps repeated", f"{share:.1%}", "under 5%", share < 0.05)
    yield below(f"{name}: steps", run.summary["steps"], 1200)
    added = run.history["added_energy"][-1] / run.history["energy"][-1]
    yield below(f"{name}: share of the energy added", added, 1e-5 if "blast" in name else 1e-4)


def strong_fields(runs: Runs) -> Findings:
    made = {name: runs(case, settings, parallel=True) for name, (case, settings) in HARSH.items()}
    for name, run in made.items():
        yield from _harsh(name, run)
        yield has_no_divergence(name, run)
    for kind in ("blast", "jet"):
        frames = {name: run.frame for name, run in made.items() if kind in name}
        yield _with_lines(f"magnetised_{kind}", frames, "density", log=kind == "jet")
