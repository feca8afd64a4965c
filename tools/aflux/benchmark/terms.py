"""What each term costs, from cases that take turns in one process."""

import subprocess
from collections.abc import Mapping

import numpy as np

from aflux.benchmark.bench import NO_NORMS, Bench, Lines, grid
from aflux.benchmark.curved import BUSY
from aflux.benchmark.errors import STRETCHED
from aflux.errors import RunError
from aflux.running import launch

SECONDS = 0.4  # for each variant and round
TABLE_ROWS = 100

DYE = "0.5 + 0.4*sin(pi*x/5)*sin(pi*y/5)"
WAVES = ((1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (1, -2))


def _waves(first: int) -> str:
    numbered = list(enumerate(WAVES, 1))[first : first + 3]
    return " + ".join(
        f"1e-3*cos({a}*pi/5*x + {b}*pi/5*y - {n / 3:.3f}*t)" for n, (a, b) in numbered
    )


TERMS = {
    "nothing": [],
    "gravity": ["problem.gravity_x=-1e-3", "problem.gravity_y=-1e-3"],
    # The vortex becomes a smooth ring, well away from the axis.
    "axisymmetry": [
        *("problem.geometry=axisymmetric", "grid.ymin=0", "grid.ymax=10", "define.yc=y - 5"),
        *("initial.velocity_y=-swirl*xc", "boundary.bottom=axis", "boundary.top=outflow"),
    ],
    "a stretched grid": STRETCHED,
    "a gravity field": ["problem.gravity_x=-1e-3*x", "problem.gravity_y=-1e-3*y"],
    "an isothermal gas": [
        "problem.sound_speed=3",
        "problem.gamma=",
        "initial.pressure=",
        "define.rho=1",
        "initial.density=1 + 0.1*sin(pi*(x + y)/5)",
    ],
    "a tracer": [f"tracers.dye={DYE}"],
    "eight tracers": [f"tracers.dye{n}={DYE}" for n in range(8)],
    "two tracers that sum to 1": [f"tracers.dye={DYE}", f"tracers.rest=1 - ({DYE})"],
    "cooling": ["source.energy=-1e-3*density^2*sqrt(pressure/density)"],
    "cooling by any power": ["source.energy=-1e-3*density^2*(pressure/density)^-0.7"],
    "cooling from a table": [
        "tables.loss=loss.txt",
        "source.energy=-density^2*loss(pressure/density)",
    ],
    "the same in logarithms": [
        *(
            "tables.loss=logarithms.txt",
            "source.energy=-density^2*10^loss(log10(pressure/density))",
        ),
    ],
    "a force of six cosines": [
        *(f"define.push_x={_waves(0)}", f"define.push_y={_waves(3)}"),
        *("source.momentum_x=density*push_x", "source.momentum_y=density*push_y"),
        "source.energy=density*(push_x*velocity_x + push_y*velocity_y)",
    ],
    "cooling that is stiff everywhere": ["source.energy=-1e4*(pressure - density)"],
    "viscosity and conduction": ["problem.viscosity=1e-4", "problem.conductivity=1e-4"],
    "those by Sutherland's law": [
        *(
            f"problem.{name}=1.4e-4*(pressure/density)^1.5/(pressure/density + 0.4)"
            for name in ("viscosity", "conductivity")
        ),
    ],
    "an integral": ["integrals.kinetic=density*(velocity_x^2 + velocity_y^2)/2"],
}
TERMS_3D = {
    "driving, in 3D": ["driving.power=1e-3"],
    "a tracer, in 3D": ["tracers.dye=0.5 + 0.4*sin(2*pi*x)*sin(2*pi*z)"],
}


def _write_tables(bench: Bench) -> None:
    """The vortex's temperatures span a third of the rows."""
    temperatures = np.geomspace(0.5, 1.6, TABLE_ROWS)
    table = np.column_stack([temperatures, 1e-3 * (1.5 + np.sin(20 * temperatures))])
    np.savetxt(bench.folder / "loss.txt", table)
    np.savetxt(bench.folder / "logarithms.txt", np.log10(table))


def _costs(bench: Bench, case: str, shared: list[str], variants: Mapping[str, list[str]]) -> Lines:
    seconds = SECONDS * bench.rounds * len(variants) / bench.shrink**2
    words = [str(launch.CONFIGS / f"{case}.ini"), *shared, *bench.overrides]
    words += [word for more in variants.values() for word in ("--", *more)]
    done = subprocess.run(
        [str(launch.program().with_name("take_turns")), str(seconds), *words],
        cwd=bench.folder,
        env=launch.environment(),
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode != 0:
        raise RunError(done.stderr.strip())
    for name, ratio in zip(variants, done.stdout.split(), strict=True):
        yield f"more time with {name}", f"{float(ratio) - 1:.0%}"


def terms(bench: Bench) -> Lines:
    """No cell is left quiet, since most terms would wake it."""
    _write_tables(bench)
    side = bench.side(256)
    yield from _costs(bench, "vortex", [*grid(side, side), *NO_NORMS, *BUSY], TERMS)
    side = max(bench.side(48), 12)
    yield from _costs(bench, "oblique_wave", grid(side, side, side), TERMS_3D)
    early = [*grid(bench.side(320), bench.side(64)), "time.max_steps=400"]
    dyed, plain = (
        bench.command("shock_bubble", early + more) for more in ([], ["tracers.helium="])
    )
    yield "more time with the dye of shock_bubble", f"{bench.time_ratio(dyed, plain) - 1:.0%}"
