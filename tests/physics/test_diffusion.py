"""Viscosity, heat conduction and a scalar's diffusivity."""

import numpy as np
import pytest
from test_source import FLOW, K

from aflux.exact.viscous import Becker
from aflux.validation import viscous
from manufactured import T, X, Y, cos, gas, sin
from problems import case, order, section, sides, solution, state, totals
from support import with_long

STRETCHED = section("grid", x_map="s + 0.05*sin(2*pi*s)", y_map="s - 0.04*sin(2*pi*s)")
LAYERED = (1 + 0.2 * sin(K * X - T) * cos(K / 2 * Y), 1 + 0.2 * cos(K * X + 2 * T) * cos(K * Y))
GAP = Y * (1 - Y)
PIPE = sides("periodic", bottom="axis", top="wall")
IN_A_PIPE = (
    LAYERED[0],
    0.3 + 0.3 * sin(K * X + T) * cos(K / 2 * Y),
    0.3 * cos(K * X + T) * sin(K / 2 * Y),
    LAYERED[1],
)
MANUFACTURED = {
    "stretched": (gas(*FLOW, mu=0.01, kappa=0.02) | STRETCHED | sides("periodic"), 3.7),
    "pipe": (gas(*IN_A_PIPE, mu=0.01, kappa=0.02, ring=True) | PIPE, 3.7),
    "inviscid_pipe": (gas(*IN_A_PIPE, ring=True) | PIPE, 3.7),
    "noslip": (
        gas(
            LAYERED[0],
            (1.5 + sin(K * X + T)) * GAP,
            2 * cos(K * X + T) * GAP * GAP,
            LAYERED[1],
            mu=0.01,
            kappa=0.02,
        )
        | sides("periodic", bottom="noslip", top="noslip"),
        2.9,
    ),
}


@pytest.mark.parametrize("name", with_long(MANUFACTURED, long=["pipe", "inviscid_pipe", "noslip"]))
def test_the_order_of_a_manufactured_flow(run, name):
    keys, least = MANUFACTURED[name]
    cells = 12 if name == "stretched" else 32
    end = {"time.end": 0.15 if name == "noslip" else 0.05}
    assert order(run, case(keys), cells, end, name="energy") > least


def test_coefficients_may_be_formulas_of_place_and_state(run):
    heat = FLOW[3] / FLOW[0]
    flow = gas(*FLOW, mu=0.01 * FLOW[0] * (1.5 + sin(K * X)), kappa=0.01 * heat * heat)
    formulas = {
        "viscosity": "0.01*density*(1.5 + sin(2*pi*x))",
        "conductivity": "0.01*temperature^2",
    }
    text = case(flow, section("problem", **formulas), sides("periodic"))
    assert order(run, text, 12, "time.end=0.05", name="energy") > 2.9


def test_a_front_of_spitzer_s_conduction_moves_into_cold_gas_as_it_should(run):
    """Zeldovich and Kompaneets's solution. Heat outruns sound, so the gas stays where it is."""
    wave = "max(1 - (x/age^(2/9))^2, 0)^0.4/age^(2/9) + 1e-6"
    text = case(
        section("grid", nx=80, ny=1, xmax=2) | sides("wall", "wall", "periodic", "periodic"),
        {"define.age": "1 + 1e4*t", "problem.conductivity": "1e4*2.5*(5/18)*temperature^2.5"},
        solution(density=1, pressure=wave) | {"time.end": 5e-4},
    )
    result = run(text)
    assert result.summary["errors"]["energy"]["l1"] < 0.005 * result.history["energy"][0] / 2
    assert np.ptp(result.history["energy"]) < 1e-13
    assert result.history["min_pressure"].min() > 0.99e-6


def test_a_kinematic_viscosity_copes_with_a_jump_in_density(run):
    text = case(
        section("grid", nx=40, ny=1) | sides("periodic") | {"problem.viscosity": "0.05*density"},
        section(
            "initial", density="x < 0.5 ? 1e4 : 1", velocity_y="x < 0.5 ? 0 : 0.01", pressure=1
        ),
        {"time.end": 0.3},
    )
    results = [run(text, f"grid.nx={n}") for n in (20, 80)]
    # The heavy gas stays at rest, and little but the first sine is left in the light one.
    exact = 0.04 / np.pi * np.exp(-0.05 * K**2 * 0.3)
    coarse, fine = (abs(each.last.average["velocity_y"].max() / exact - 1) for each in results)
    assert fine < min(0.4 * coarse, 0.05)
    assert results[1].summary["repeated_steps"] == 0


@pytest.mark.parametrize(
    ("formula", "status", "message"),
    [
        ("0.01*t", 2, "cannot depend on t"),
        ("x - 0.5", 2, "problem.viscosity is negative or not finite at x = "),
        ("1e-3*(0.5 - velocity_x)", 1, "problem.viscosity is negative or not finite at x = "),
    ],
)
def test_a_bad_coefficient_is_named(run, formula, status, message):
    assert message in run("sod", {"problem.viscosity": formula}, status=status).stderr


@pytest.mark.parametrize(("side", "least"), [("periodic", 3.7), ("inflow", 2.8)])
def test_the_order_of_a_scalar(run, side, least):
    wave = solution(u="sin(2*pi*(x + y - 2*t))*exp(-0.16*pi^2*t)") | {"time.end": 0.1}
    text = case(wave, sides(side), section("problem", equation="advection", diffusivity=0.02))
    assert order(run, text, 32, name="u") > least


def test_an_inflow_holds_a_scalar_where_it_leaves_too(run):
    layer = {"initial.u": 0, "inflow.u": "x > 0.5", "exact.u": "(exp(10*x) - 1)/(exp(10) - 1)"}
    text = case(
        layer | section("grid", nx=24, ny=1) | sides("inflow", "inflow", "periodic", "periodic"),
        section("problem", equation="advection", diffusivity=0.1) | {"time.end": 3},
    )
    result = run(text)
    assert result.summary["errors"]["u"]["linf"] < 0.01
    assert 0 <= result.history["min_u"].min() <= result.history["max_u"].max() <= 1


@pytest.mark.long
def test_becker_s_shock(run):
    shock = Becker(3, 0.02)
    assert viscous.becker_error(run("becker").last, shock) < 0.01


@pytest.mark.parametrize("name", ["couette", "poiseuille"])
def test_flows_in_a_channel(run, name):
    assert max(viscous.channel_errors(run(name).last, name)) < 0.01


def test_a_flat_solid_is_a_wall(run):
    """Slip or noslip, it holds the gas as a side does."""
    flow = section("initial", density="1 + y/3", velocity_x="sin(2*pi*x)", pressure="1 + y*y")
    flow |= section("problem", viscosity=0.01, conductivity=0.02, diffusivity=0.01)
    flow |= {"tracers.a": "y", "time.end": 0.2, "grid.nx": 12}
    for side, surface in (("wall", "slip"), ("noslip", "noslip")):
        text = case(flow, sides("periodic", bottom=side, top="wall"))
        boxed = run(text, "grid.ny=8").last
        solid = section("grid", ny=10, ymin=-0.25, solid="y < 0", solid_wall=surface)
        found = state(run(text, solid, "tracers.a=max(y, 0)").last)[:, 4:]
        np.testing.assert_allclose(found, state(boxed), atol=1e-3)


HARD = {
    "blast": section("initial", density=1, pressure="hypot(x - 0.3, y) < 0.2 ? 1e4 : 1e-6"),
    "contrast": section(
        "initial", density="x + y < 0.7 ? 100 : 1", velocity_x="y < 0.4", pressure=1
    ),
    "hypersonic": section("initial", density=1, velocity_x="y < 0.5 ? 50 : -50", pressure=1e-4),
}


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize("strength", with_long([1e-5, 0.3], long=[0.3]))
def test_hard_flows_stay_positive_and_conserved(run, name, strength):
    text = case(
        section("grid", nx=24, ny=20, solid="hypot(x - 0.7, y - 0.6) < 0.15", solid_wall="noslip"),
        section("problem", viscosity=strength, conductivity=3 * strength, diffusivity=strength),
        HARD[name] | sides("noslip", "wall") | {"tracers.a": "x < 0.5"},
        section("time", end=1, max_steps=150),
    )
    result = run(text)
    assert min(result.history["min_density"].min(), result.history["min_pressure"].min()) > 0
    assert totals(result.last) == pytest.approx(totals(result.first), rel=1e-13)
    assert result.summary["repeated_steps"] <= 3


@pytest.mark.parametrize("scheme", [{}, {"time.cfl": 0.47}, {"scheme.order": 3}], ids=str)
def test_the_step_allows_for_diffusion(run, scheme):
    """Noise on the lattice would grow first, on the axis, at a wall or beside a jump in size."""
    text = case(
        section("grid", nx=9, ny=8, x_map="s < 0.5 ? s/5 : 1.8*s - 0.8", ymax=0.15),
        section("problem", geometry="axisymmetric", viscosity=3, conductivity=10),
        section("initial", density=1, pressure="1 + 1e-3*sin(1e4*x*y)"),
        section("initial", velocity_x="1e-3*sin(1e5*x*y)", velocity_y="1e-2*y*sin(7e4*x*y)"),
        sides("noslip", "outflow", "axis", "inflow") | section("inflow", velocity_x=0),
        section("inflow", pressure=1, velocity_y=0) | section("time", end=1, max_steps=400),
    )
    result = run(text, scheme)
    assert result.last.lattice("speed")[2].max() < 3e-4
    assert result.summary["repeated_steps"] == 0


def test_all_terms_keep_the_symmetries_and_any_units(run):
    def text(length=1, mass=1):
        return case(
            section("define", l=length, m=mass, p="x/l", q="y/l", r="hypot(p, q)"),
            section("grid", nx=18, ny=18, xmin="-l", xmax="l", ymin="-l", ymax="l"),
            section("grid", solid="abs(r - 0.7) < 0.1 && abs(p*q) > 0.15", solid_wall="noslip"),
            section("problem", viscosity="0.01*m*l", conductivity="0.03*m*l", diffusivity="0.01*l"),
            section("problem", gravity_x="-p/l", gravity_y="-q/l") | sides("noslip"),
            section("initial", density="m*(1 + r)", pressure="m*(r < 0.3 ? 99 : 1)"),
            section("source", mass="m/l*dye", energy="-density/l*temperature^2"),
            section("source", momentum_x="-99*m/l*velocity_x", momentum_y="-99*m/l*velocity_y"),
            {"tracers.dye": "r < 0.4", "time.end": "0.15*l"},
        )

    found = state(run(text()).last)
    np.testing.assert_array_equal(found[[0, 2, 1, 3, 4]].transpose(0, 2, 1), found)
    np.testing.assert_array_equal(found[:, :, ::-1] * np.c_[[1, -1, 1, 1, 1]][..., None], found)
    scaled = state(run(text(2.0**40, 2.0**-70)).last) * 2.0**70
    np.testing.assert_allclose(scaled, found, rtol=0, atol=1e-9)


def test_noslip_without_viscosity_gets_a_warning(run):
    result = run("sod", "boundary.left=noslip")
    assert "problem.viscosity is 0" in result.stderr
    assert result.checksum == run("sod", "boundary.left=wall").checksum
    assert "must not be negative" in run("sod", "problem.viscosity=-1", status=2).stderr
