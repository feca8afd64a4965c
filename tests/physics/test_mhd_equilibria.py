"""Fields that exert no force stand on walls and inflows, and the gas in them stays at rest."""

import pytest

from aflux.validation.runs import grid
from boxes import SIDES
from problems import case, largest_speed, section
from support import with_long

PLASMA = {"problem.equation": "mhd", "problem.gamma": "5/3", "initial.density": 1}
RING = {"problem.geometry": "axisymmetric"}
RESISTIVE = {"problem.resistivity": 0.01}
KINDS = {"w": "wall", "i": "inflow", "p": "periodic", "a": "axis"}


def box(letters, *cells, **bounds):
    """A letter for each side, in their usual order."""
    kinds = {side: KINDS[letter] for side, letter in zip(SIDES, letters, strict=False)}
    return PLASMA | grid(*cells) | section("grid", **bounds) | section("boundary", **kinds)


SHEARED = box("ppww", 32, 32, xmax=2, ymax=2) | section(
    "initial",
    vector_potential="cos(pi*x)*exp(-0.8*pi*y)/pi",
    magnetic_z="0.6*cos(pi*x)*exp(-0.8*pi*y)",
)
SHEARED_3D = (
    box("ppwwpp", 16, 8, 16, xmax=2, zmax=2)
    | section("define", fade="exp(-0.8*pi*sqrt(2)*y)", phase="pi*(x + z)")
    | section(
        "initial",
        magnetic_x="-0.7*fade*cos(phase)",
        magnetic_y="fade*sin(phase)/sqrt(2)",
        magnetic_z="-0.1*fade*cos(phase)",
        pressure=0.1,
    )
)
# Bessel's J1(2r), by its series.
TWISTED = (
    RING
    | box("wwaw", 16, 16)
    | section("define", tube="(y - y^3/2 + y^5/12 - y^7/144 + y^9/2880)*exp(-1.6*x)")
    | section("initial", vector_potential="0.5*tube", magnetic_z="0.6*tube")
)
DIPOLE = RING | box("wwaw", 32, 32) | {"initial.vector_potential": "0.06*y/(y^2 + (x + 0.5)^2)^1.5"}
X_POINT = box("wwww", 24, 24, xmin=-1, ymin=-1) | {
    "initial.vector_potential": "(x^2 - y^2)/2 + 0.3*x*y + 0.1*(x^3 - 3*x*y^2)"
}
NULL = box("wwwwww", 8, 8, 8, xmin=-1, ymin=-1, zmin=-1) | section(
    "initial", magnetic_x="x/2", magnetic_y="y/2", magnetic_z="-z"
)
# Its lines of nulls cross the inflow.
ARCHES = (
    box("ppiipp", 16, 8, 16, xmax=2, zmax=2)
    | section("define", fade="exp(-pi*sqrt(2)*y)/(pi*sqrt(2))")
    | section(
        "initial",
        vector_potential_x="-fade*cos(pi*x)*sin(pi*z)",
        vector_potential_z="fade*sin(pi*x)*cos(pi*z)",
        pressure=0.1,
    )
)
# With the largest speed that each may reach. The Alfven speeds are about 1.
EQUILIBRIA = {
    "sheared arcade": (SHEARED, 2e-3),
    "sheared arcade in 3D": (SHEARED_3D, 3e-3),
    "twisted tube": (TWISTED, 5e-4),
    "dipole": (DIPOLE, 3e-4),
    "resistive dipole": (DIPOLE | RESISTIVE | {"initial.pressure": 0.1}, 3e-4),
    "X point": (X_POINT, 3e-5),
    "resistive X point": (X_POINT | RESISTIVE, 3e-5),
    "null in 3D": (NULL, 1e-12),
    "resistive null in 3D": (NULL | RESISTIVE, 1e-12),
    "arches on an inflow": (ARCHES, 0.015),
}


@pytest.mark.parametrize("name", EQUILIBRIA)
def test_the_gas_stays_at_rest(run, name):
    keys, limit = EQUILIBRIA[name]
    result = run(case({"initial.pressure": 0.02, "time.end": 2} | keys))
    assert largest_speed(result.last) < limit
    assert result.history["added_energy"][-1] == 0


# The sides, the cells, the field and the time.
NOISY = {
    "closed": ("wwwwww", (5, 5, 5), (0.8, 0.5, 0.5), 30),
    "tall cells": ("ppww", (32, 8), (0.8, 0.15, 0.5), 30),
    "beside inflows": ("wwiipp", (4, 9, 7), (1, 0.65, -0.4), 100),
}


@pytest.mark.parametrize("name", with_long(NOISY, ["beside inflows"]))
def test_noise_dies_where_an_oblique_field_crosses_walls(run, name):
    letters, cells, field, end = NOISY[name]
    keys = box(letters, *cells) | {"initial.pressure": 0.003, "time.end": end}
    for n, axis in enumerate("xyz"):
        keys |= {
            f"initial.magnetic_{axis}": field[n],
            f"initial.velocity_{axis}": f"1e-6*noise({n})",
        }
        keys |= {f"inflow.velocity_{axis}": 0} if "i" in letters else {}
    result = run(case(keys))
    assert largest_speed(result.last) < largest_speed(result.first)


@pytest.mark.parametrize("field", [1, 0.1, 0.005])
def test_a_wall_brakes_the_gas_by_an_alfven_wave_however_slow(run, field):
    end = min(0.2 / field, 4)
    sliding = section("initial", pressure=1, velocity_x=1e-3, magnetic_y=field)
    momentum = run(case(box("ppww", 1, 32), sliding, {"time.end": end})).history["momentum_x"]
    assert 1 - momentum[-1] / momentum[0] == pytest.approx(2 * field * end, rel=0.03)
