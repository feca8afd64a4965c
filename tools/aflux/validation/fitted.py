"""Bodies, ducts and a disc on grids that fit them."""

import math

import numpy as np

from aflux.analysis.walls import wall_values
from aflux.commands import grid as grid_command
from aflux.exact.blunt_body import pitot_pressure
from aflux.exact.similar import cone_surface, plate
from aflux.reading.quantities import Array
from aflux.validation.findings import (
    Check,
    Findings,
    above,
    below,
    conserved,
    crossings,
    near,
    order,
    positive,
)
from aflux.validation.pictures import curved_maps
from aflux.validation.runs import Run, Runs, grid

ATTACK = math.radians(1.25)
AEROFOIL = """
[grid]
file = {file}
[define]
mach = 0.8
[initial]
density = 2
velocity_x = cos({attack})
velocity_y = sin({attack})
pressure = 2/(gamma*mach^2)
[boundary]
left = {ends}
right = {ends}
bottom = wall
top = inflow
[time]
steady = true
[output]
sides = bottom
"""


def _steady(what: str, run: Run) -> Check:
    status = run.summary["status"]
    measured = f"{status} after {run.summary['steps']} steps"
    return Check(f"{what}: status", measured, "steady", status == "steady")


def _furthest(values: Array, target: float) -> float:
    return float(values[np.argmax(abs(values - target))])


def swirl(runs: Runs) -> Findings:
    errors = [runs("swirl", grid(8 * n, n)).summary["errors"]["density"] for n in (16, 32)]
    for norm in ("l1", "linf"):
        yield above(f"order in {norm}", order(errors[0][norm], errors[1][norm]), 3.3)
    yield from conserved(runs("swirl", grid(128, 16)), "mass", "energy")


def cylinder(runs: Runs) -> Findings:
    run = runs("cylinder")
    yield _steady("64 cells", run)
    yield below("drag coefficient", abs(run.history["bottom_momentum_x"][-1]), 1e-4)
    yield curved_maps("cylinder", run.frame, "pressure", "mach")


def _on_aerofoil(what: str, run: Run, mach: float, attack: float) -> Findings:
    force = run.history["bottom_momentum_x"] + 1j * run.history["bottom_momentum_y"]
    force = force * np.exp(-1j * attack)
    drag, lift = force.real, force.imag
    yield _steady(what, run)
    if mach == 0.5:
        yield near(f"{what}: lift", lift[-1], 0.18, 0.004 / 0.18, "Vassberg and Jameson")
        yield below(f"{what}: drag", abs(drag[-1]), 3e-4)
    else:
        yield near(f"{what}: lift", lift[-1], 0.35, 0.02 / 0.35, "Vassberg and Jameson")
        yield near(f"{what}: drag", drag[-1], 0.0225, 0.001 / 0.0225, "Vassberg and Jameson")
    unsettled = np.flatnonzero((abs(drag - drag[-1]) > 1e-4) | (abs(lift - lift[-1]) > 1e-3))
    yield below(f"{what}: steps until within 1e-4 and 1e-3 of those", unsettled[-1] + 1, 20000)


def aerofoil(runs: Runs) -> Findings:
    for shape, ends, machs in (("o", "periodic", (0.5, 0.8)), ("c", "inflow", (0.8,))):
        file = runs.folder / f"naca_{shape}.p2dfmt"
        grid_command.run_command(["naca0012", "-o", str(file), "--topology", shape, "--overwrite"])
        case = file.with_suffix(".ini")
        case.write_text(AEROFOIL.format(file=file.name, attack=ATTACK, ends=ends))
        for mach in machs:
            run = runs(case, {"define.mach": mach}, parallel=True)
            yield from _on_aerofoil(f"{shape.upper()}-grid, Mach {mach}", run, mach, ATTACK)
    shipped = runs("aerofoil", parallel=True)
    yield from _on_aerofoil("as shipped", shipped, 0.8, 0)
    yield curved_maps("aerofoil", shipped.frame, "pressure", "mach")


def cone(runs: Runs) -> Findings:
    run, angle = runs("cone"), math.radians(15)
    pressure, mach = cone_surface(2.5, angle)
    wall = wall_values(run.frame, "bottom")
    aft = wall["x"] > 0.3
    speed = np.hypot(wall["velocity_x"], wall["velocity_y"]) / np.sqrt(1.4 * wall["temperature"])
    yield _steady("cone", run)
    yield near("wall pressure", _furthest(wall["pressure"][aft], pressure), pressure, 0.01, "exact")
    yield near("wall Mach number", _furthest(speed[aft], mach), mach, 0.02, "exact")
    push = run.history["bottom_momentum_x"][-1] / (math.pi * math.tan(angle) ** 2)
    yield near("drag coefficient", (push - 1) / 4.375, (pressure - 1) / 4.375, 0.01, "exact")
    yield curved_maps("cone", run.frame, "pressure", "mach")


def nozzle(runs: Runs) -> Findings:
    run = runs("nozzle")
    choked = math.pi * math.sqrt(1.4) / 1.2**3
    yield _steady("nozzle", run)
    yield near("flow", run.history["right_mass"][-1], choked, 0.005, "one-dimensional theory")
    wall = wall_values(run.frame, "top")
    sonic = crossings(wall["x"], wall["pressure"], 1.2**-3.5)
    yield Check("sonic points", f"{sonic.size}", "the throat and one shock", sonic.size == 2)
    yield curved_maps("nozzle", run.frame, "pressure", "mach")


def plates(runs: Runs) -> Findings:
    for case, mach in (("blasius", 0.2), ("hot_plate", 2)):
        run = runs(case)
        friction, heat = plate(mach, 1, 0.72)
        wall = wall_values(run.frame, "bottom")
        aft = (wall["x"] > 0.4) & (wall["x"] < 0.999)  # Re is 1e4 at x = 1
        scale = np.sqrt(1e4 * wall["x"][aft]) / (0.7 * mach**2)
        yield _steady(case, run)
        found = _furthest(wall["friction"][aft] * scale, friction)
        yield near(f"{case}: friction", found, friction, 0.03, "similarity")
        if case == "hot_plate":
            found = _furthest(wall["heat_flux"][aft] * scale / mach, heat)
            yield near(f"{case}: heat flux", found, heat, 0.03, "similarity")
    yield curved_maps("hot_plate", run.frame, "pressure", "temperature")


SPHERE = {
    "problem.geometry": "axisymmetric",
    "define.angle": "pi*xi/2",
    "boundary.left": "axis",
    "grid.nx": 40,
    "grid.x": "-(1 + 0.3*eta)*cos(angle)",
    "grid.y": "(1 + 1.1*eta)*sin(angle)",
}


def bow_shock(runs: Runs) -> Findings:
    for body, run in (("cylinder", runs("bow_shock")), ("sphere", runs("bow_shock", SPHERE))):
        wall = wall_values(run.frame, "bottom")
        upper = wall["pressure"][wall["y"] > -1e-12]
        yield positive(body, run)
        yield near(f"{body}: nose pressure", upper[0], pitot_pressure(10), 0.02, "exact")
        # A carbuncle leaves a hollow at the nose.
        rise = (upper - np.minimum.accumulate(upper)).max() / upper[0]
        yield below(f"{body}: rise of the pressure away from the nose", rise, 0.01)
    yield curved_maps("bow_shock", runs("bow_shock").frame, "density", "pressure")


def vortex_street(runs: Runs) -> Findings:
    slow = runs("vortex_street", {"define.reynolds": 40, "time.steady": "true"})
    yield _steady("Re = 40", slow)
    yield near("Re = 40: drag", slow.history["bottom_momentum_x"][-1], 1.5, 0.03, "Fornberg")
    run = runs("vortex_street", parallel=True)
    turns = crossings(run.history["time"], run.history["bottom_momentum_y"], 0)
    yield near("Re = 100: Strouhal number", 2 / (turns[-1] - turns[-5]), 0.165, 0.03, "Williamson")
    yield curved_maps("vortex_street", run.frame, "vorticity")


def kepler(runs: Runs) -> Findings:
    run = runs("kepler", parallel=True)
    yield from conserved(run, "mass")
    yield below("largest error of density", run.summary["errors"]["density"]["linf"], 1e-3)
    spin = run.history["angular_momentum"]
    yield below("drift of angular momentum", float(np.ptp(spin) / spin[0]), 1e-6)
    yield curved_maps("kepler", run.frame, "density")
