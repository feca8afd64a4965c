"""Magnetohydrodynamics with diffusion, in a ring and in 3D."""

import numpy as np
import pytest

from aflux.exact.magnetic_modes import sausage_rate, tearing_rate
from aflux.validation.magnetised import drift, wave_error
from aflux.validation.plasmas import growth_rate
from aflux.validation.runs import grid
from boxes import all_sides
from manufactured import T, X, Y, Z, cos, plasma, sin
from problems import case, section, sides, state

RATES = (0.01, 0.02, 0.015)
A, B, C = sin(2 * np.pi * X + T), cos(2 * np.pi * Y - T), sin(2 * np.pi * Z + 1)


def order_of(run, text, coarse, fine):
    errors = [wave_error(run(text, grid(*shape)).summary) for shape in (coarse, fine)]
    return np.log(errors[0] / errors[1]) / np.log(fine[0] / coarse[0])


def test_a_manufactured_flow_with_all_diffusion(run):
    velocity = [0.4 + 0.2 * B, 0.3 * A - 0.5, 0.2 * A * B]
    potential = [0, 0.5 * X + 0.03 * A, 0.7 * Y - 0.4 * X + 0.03 * A * B]
    flow = plasma(1 + 0.2 * A * B, velocity, potential, 1 + 0.2 * (A + B), rates=RATES)
    assert order_of(run, case(flow, sides("periodic"), {"time.end": 0.05}), (12, 12), (24, 24)) > 3


def test_so_it_is_with_a_resistivity_that_depends_on_the_state(run):
    velocity = [0.4 + 0.2 * B, 0.3 * A - 0.5, 0.2 * A * B]
    potential = [0, 0.5 * X + 0.03 * A, 0.7 * Y - 0.4 * X + 0.03 * A * B]
    density = 1 + 0.4 * A * B
    flow = plasma(
        density,
        velocity,
        potential,
        1 + 0.2 * A,
        rates=(0, 0, 0.02 * density * (1 + 0.5 * sin(2 * np.pi * Y))),
    )
    flow["problem.resistivity"] = "0.02*density*(1 + 0.5*sin(2*pi*y))"
    assert (
        order_of(run, case(flow, sides("periodic"), {"time.end": 0.05}), (12, 12), (24, 24)) > 2.9
    )


@pytest.mark.long
def test_so_it_is_in_3d(run):
    velocity = [0.4 + 0.2 * B, 0.3 * C - 0.5, 0.2 * A * B]
    potential = [0.03 * B * C, 0.5 * X + 0.03 * A * C, 0.7 * Y + 0.03 * A * B]
    flow = plasma(1 + 0.2 * A * C, velocity, potential, 1 + 0.2 * B, rates=RATES, shape="box")
    text = case(flow, all_sides("periodic"), {"time.end": 0.02})
    assert order_of(run, text, (8, 8, 8), (14, 14, 14)) > 3


@pytest.mark.parametrize("rates", [(0, 0, 0), pytest.param(RATES, marks=pytest.mark.long)])
def test_so_it_is_in_a_ring_with_spin_and_a_field_round_it(run, rates):
    bell = cos(2 * Y)
    velocity = [0.4 + 0.2 * A * bell, 0.2 * Y * A, Y * (0.5 + 0.2 * A * bell)]
    potential = [0.2 * bell * (2 + A), 0, Y * (0.3 + 0.03 * A * bell)]
    flow = plasma(
        1 + 0.2 * A * bell, velocity, potential, 1 + 0.2 * bell, rates=rates, shape="ring"
    )
    text = case(flow, sides("periodic", bottom="axis", top="inflow"), {"time.end": 0.05})
    assert order_of(run, text, (12, 12), (24, 24)) > 2.5


def spin_and_flux(frame):
    """An average is weighted by r. The points on its bottom and top give the other weights."""
    radius = (frame.y[1:] + frame.y[:-1]) / 2
    tilt = np.diff(frame.y) / (2 * radius)
    values = state(frame)[[3, 6]]
    spin, field = (values[:, ::2, :-1:2] + 2 * values[:, ::2, 1::2]).sum(axis=2) / 3
    means = values[:, 1::2, 1::2].sum(axis=2)
    rise = np.diff(spin) + tilt * (spin[1:] + spin[:-1])
    return radius**2 @ (means[0] + tilt / 6 * rise), (means[1] - tilt / 6 * np.diff(field)).sum()


def test_a_ring_keeps_its_angular_momentum_and_its_flux_through_a_blast(run):
    blast = section("initial", velocity_z="y*sin(pi*x)^2", magnetic_z="2*y*(1 - y)", magnetic_x=1)
    blast |= {"initial.pressure": "hypot(x - 1, y) < 0.3 ? 50 : 0.1", "time.end": 0.3}
    result = run("pinch", blast, grid(32, 24), {"problem.viscosity": 1e-3})
    assert result.history["limited_share"].max() > 0
    assert result.history["div_b"].max() < 1e-12
    assert max(drift(result.history, name) for name in ("mass", "energy", "momentum_x")) < 1e-13
    assert spin_and_flux(result.last) == pytest.approx(spin_and_flux(result.first), rel=1e-13)


def test_a_field_decays_at_the_rate_of_its_resistivity_and_heats_the_gas(run):
    helix = section("initial", magnetic_x=0, magnetic_y="sin(2*pi*x)", magnetic_z="cos(2*pi*x)")
    helix |= section("initial", density=2, pressure=1) | sides("periodic") | grid(32, 1)
    result = run(
        case(helix, section("problem", equation="mhd", resistivity=0.05), {"time.end": 0.5})
    )
    left = np.exp(-2 * 0.05 * (2 * np.pi) ** 2 * 0.5)
    energy = result.history["magnetic_energy"]
    assert energy[-1] / energy[0] == pytest.approx(left, rel=1e-4)
    np.testing.assert_allclose(result.last.average["energy"], 2.5 + 0.5, rtol=1e-5)


def test_hartmann_flow(run):
    errors = run("hartmann", "grid.nx=32").summary["errors"]
    assert errors["momentum_y"]["linf"] < 0.01 * 1e-5
    assert errors["magnetic_y"]["linf"] < 0.01 * 6.7e-5


@pytest.mark.long
def test_a_sheet_tears_at_the_rate_of_theory(run):
    history = run("tearing", grid(8, 32), "time.end=140").history
    known = tearing_rate(0.5, 0.01, 6)
    assert growth_rate(history, "reconnected", 100, 140) == pytest.approx(known, rel=0.03)


@pytest.mark.long
def test_a_pinch_necks_at_the_rate_of_theory(run):
    history = run("pinch", grid(16, 24), "time.end=11").history
    known = sausage_rate(lambda r: 1.1 - r * r, lambda r: r, np.pi, 5 / 3)
    assert growth_rate(history, "radial", 9, 11) == pytest.approx(known, rel=0.02)


def test_an_alfven_wave_oblique_to_all_axes(run):
    made = [run("alfven_wave_3d", grid(2 * n, n, n), "time.end=0.5") for n in (6, 12)]
    assert np.log2(wave_error(made[0].summary) / wave_error(made[1].summary)) > 2.8
    assert made[1].history["div_b"].max() < 1e-13


@pytest.mark.long
def test_a_loop_grows_no_field_along_its_axis(run):
    history = run("field_loop", grid(32, 16, 16), "time.end=0.25").history
    assert history["axial"].max() < 2e-3 * history["magnetic_energy"][0]
    assert history["magnetic_energy"][-1] > 0.9 * history["magnetic_energy"][0]
