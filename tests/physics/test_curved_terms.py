"""The order of the scheme and of its terms on curved grids."""

import numpy as np
import pytest

from curves import annulus, shell, total, twisted
from manufactured import T, X, Y, Z, cos, gas, sin
from problems import case, section, solution

K = 2 * np.pi


def order(run, grids, keys, name):
    """From the first grid to the second."""
    coarse, fine = (run(case(grid, keys)).summary["errors"][name]["l1"] for grid in grids)
    return np.log(coarse / fine) / np.log(grids[1]["grid.ny"] / grids[0]["grid.ny"])


def test_a_swirl_between_curved_walls(run):
    grids = [section("grid", nx=8 * n, ny=n) for n in (8, 16)]
    coarse, fine = (run("swirl", grid, "time.end=2").summary["errors"] for grid in grids)
    for norm in ("l1", "linf"):
        assert np.log2(coarse["density"][norm] / fine["density"][norm]) > 3.3


def test_a_manufactured_flow_with_viscosity_conduction_and_gravity(run):
    flow = (
        1 + 0.2 * sin(K * (X + Y) - 3 * T),
        0.4 + 0.3 * sin(K * X + T) * cos(K * Y),
        0.3 * cos(K * X) * sin(K * Y + 1) - 0.2,
        1 + 0.2 * cos(K * (X - Y) + 2 * T),
    )
    keys = gas(*flow, mu=0.01, kappa=0.02, gravity=(0.3 * sin(K * Y), -0.5)) | {"time.end": 0.03}
    assert order(run, [twisted(n, n) for n in (16, 32)], keys, "energy") > 3.5


@pytest.mark.long
def test_a_manufactured_flow_in_3d(run):
    flow = (
        1 + 0.2 * sin(K * (X + Y - Z) - 3 * T),
        0.4 + 0.3 * sin(K * Z + T),
        0.3 * cos(K * X) - 0.2,
        0.3 * sin(K * Y + 2 * T),
        1 + 0.2 * cos(K * (X - Y) + 2 * T),
    )
    keys = gas(*flow, mu=0.01, kappa=0.02) | {"time.end": 0.01}
    assert order(run, [twisted(n, n, n, twist=0.03) for n in (10, 16)], keys, "energy") > 3.4


def test_a_manufactured_flow_round_the_axis(run):
    flow = (
        1 + 0.2 * sin(X - T) * cos(Y),
        2.5 + 0.3 * sin(X + T) * cos(Y),
        0.3 * cos(X) * sin(Y),
        1 + 0.2 * cos(X + 2 * T) * cos(Y),
    )
    keys = gas(*flow, mu=0.01, kappa=0.02, ring=True) | {"time.end": 0.1}
    keys |= {key.replace("exact", "inflow"): keys[key] for key in keys if key.startswith("exact")}
    assert order(run, [shell(3 * n, n, "inflow") for n in (8, 16)], keys, "energy") > 2.8


@pytest.mark.parametrize(
    ("dimensions", "cells"), [(2, (16, 32)), pytest.param(3, (10, 16), marks=pytest.mark.long)]
)
def test_a_scalar_that_drifts_spreads_and_decays(run, dimensions, cells):
    keys = solution(u="sin(2*pi*(x + y - 1.5*t))*exp(-(1 + 0.08*pi^2)*t)")
    keys |= section("problem", equation="advection", diffusivity=0.01, speed_x=1, speed_y=0.5)
    keys |= {"source.u": "-u", "time.end": 0.05}
    keys |= section(
        "scheme", average_limiter="none", point_limiter="none"
    )  # they clip so few cells
    assert order(run, [twisted(*[n] * dimensions) for n in cells], keys, "u") > 3.4


def test_a_tracer_that_drifts_and_spreads(run):
    dye = "0.5 + 0.3*sin(2*pi*(x + y - 1.5*t))*exp(-0.08*pi^2*t)"
    keys = solution(density=2, velocity_x=1, velocity_y=0.5, pressure=1)
    keys |= {"tracers.dye": dye, "exact.dye": dye, "problem.diffusivity": 0.01, "time.end": 0.05}
    assert order(run, [twisted(n, n) for n in (16, 32)], keys, "tracer_dye") > 3.5


STAR = section("problem", gravity_x="-x/hypot(x, y)", gravity_y="-y/hypot(x, y)")
ENVELOPE = {"density": "exp(-3*hypot(x, y))", "pressure": "exp(-3*hypot(x, y))/3"}


@pytest.mark.parametrize("grid", [annulus(24, 8), shell(12, 8)], ids=["planar", "round"])
def test_a_background_is_held(run, grid):
    keys = STAR | section("initial", **ENVELOPE) | section("background", **ENVELOPE)
    average = run(case(grid, keys, {"time.end": 3})).last.average
    assert np.hypot(average["velocity_x"], average["velocity_y"]).max() < 1e-13


@pytest.mark.parametrize("grid", [annulus(48, 8), shell(24, 8)], ids=["planar", "round"])
def test_volumes_integrals_and_probes_have_the_true_positions(run, grid):
    keys = section("initial", density=1, pressure="3 + x + y^2") | {"time.end": 0}
    result = run(case(grid, keys, {"integrals.moment": "density*x^2", "probes.here": "-0.9, 1.1"}))
    round_ = "problem.geometry" in grid
    volume, moment = (28 * np.pi / 3, 124 * np.pi / 15) if round_ else (3 * np.pi, 15 * np.pi / 4)
    assert total(result.first, "density") == pytest.approx(volume, 1e-5)
    assert result.history["mass"][0] == pytest.approx(volume, 1e-5)
    assert result.history["moment"][0] == pytest.approx(moment, 1e-4)
    assert result.probes["here_pressure"][0] == pytest.approx(3.31, 1e-4)


def test_gas_between_a_turning_and_a_resting_cylinder(run):
    """Couette's flow, in which the torque on the wall is known."""
    keys = section("wall", velocity_x="hypot(x, y) < 1.5 ? -0.01*y : 0", temperature=1)
    keys |= section("wall", velocity_y="hypot(x, y) < 1.5 ? 0.01*x : 0")
    keys |= section("problem", viscosity=0.1, conductivity=0.2) | {"time.end": 15}
    keys |= section("initial", density=1, pressure=1)
    spin = "0.01*(4/(x^2 + y^2) - 1)/3"
    keys |= section("exact", density=1, pressure=1, velocity_x=f"-{spin}*y", velocity_y=f"{spin}*x")
    result = run(case(annulus(32, 8, "noslip"), keys))
    assert result.summary["errors"]["momentum_x"]["linf"] < 1e-5
    assert total(result.last, "density") == pytest.approx(total(result.first, "density"), 1e-13)
