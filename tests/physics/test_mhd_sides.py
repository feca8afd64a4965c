"""Magnetohydrodynamics at walls and open sides."""

import numpy as np
import pytest

from problems import case, order, section, sides, solution, state, totals

MHD = {"problem.equation": "mhd"}
GAS = section("initial", density=1, pressure=0.2)


def test_a_wall_along_the_field_is_a_mirror(run):
    flow = section(
        "initial",
        density="1 + 0.2*cos(pi*x)",
        velocity_x="0.2*sin(pi*x)*cos(2*pi*y)",
        velocity_y="0.2*cos(pi*x)",
        velocity_z="0.1*sin(2*pi*y)",
        vector_potential="sin(pi*x)*(0.3 + 0.05*sin(2*pi*y))",
        magnetic_z=0.3,
        pressure=1,
    )
    text = case(MHD, flow, section("grid", nx=24, ny=24), sides("periodic"), {"time.end": 0.3})
    half = state(run(text, "boundary.left=wall", "boundary.right=wall").last)
    whole = state(run(text, "grid.nx=48", "grid.xmin=-1").last)
    np.testing.assert_allclose(half, whole[:, :, 48:], atol=1e-4)


def test_an_alfven_wave_stands_between_walls_that_tie_the_field(run):
    standing = solution(
        density=1,
        pressure=0.5,
        magnetic_x=1,
        velocity_y="1e-6*sin(pi*x)*cos(pi*t)",
        magnetic_y="1e-6*cos(pi*x)*sin(pi*t)",
    )
    text = case(MHD, standing, sides("wall", "wall", "periodic", "periodic"), {"time.end": 1.3})
    assert order(run, text, 24, name="magnetic_y") > 2.8
    assert run(text, section("grid", nx=24, ny=24)).summary["errors"]["momentum_y"]["l1"] < 1e-11


@pytest.mark.parametrize("potential", ["3*y + x", "0.01*y + 3*x", "sin(pi*x)*sin(pi*y)"])
def test_a_closed_box_keeps_its_mass_and_the_field_on_its_walls(run, potential):
    blast = section("initial", density=1, vector_potential=potential, magnetic_z=1)
    blast |= {"initial.pressure": "hypot(x - 0.3, y - 0.4) < 0.15 ? 50 : 0.01"}
    result = run(case(MHD, blast, section("grid", nx=32, ny=32), sides("wall"), {"time.end": 0.6}))
    mass, energy = totals(result.last) / totals(result.first) - 1
    assert abs(mass) < 1e-14
    assert abs(energy - result.history["added_energy"][-1] / totals(result.first)[1]) < 1e-13
    assert result.summary["repeated_steps"] < 0.05 * result.summary["steps"]
    first, last = state(result.first), state(result.last)
    np.testing.assert_array_equal(last[4][:, [0, -1]], first[4][:, [0, -1]])
    np.testing.assert_array_equal(last[5][[0, -1]], first[5][[0, -1]])
    assert not last[1][:, [0, -1]].any()


@pytest.mark.parametrize("pressure", [1e-3, 1])
@pytest.mark.parametrize("kind", ["wall", "inflow"])
def test_noise_does_not_grow_where_the_field_crosses_the_sides(run, kind, pressure):
    rest = section("initial", density=1, pressure=pressure, magnetic_x=1, magnetic_y=0.4)
    noise = {f"velocity_{axis}": f"1e-7*sin({n}1e3*x*y)" for n, axis in enumerate("xyz", 1)}
    calm = section("inflow", **dict.fromkeys(noise, 0))
    text = case(MHD, rest, section("initial", **noise), calm, sides(kind), {"time.end": 40})
    result = run(text, section("grid", nx=10, ny=10))
    assert abs(state(result.last)[1:4]).max() < abs(state(result.first)[1:4]).max()


@pytest.mark.parametrize("axis", "xyz")
def test_every_wave_leaves_through_an_inflow(run, axis):
    """The pulse splits into waves of all speeds."""
    rest = GAS | section("initial", magnetic_x=1, magnetic_y=0.6)
    pulse = {f"initial.velocity_{axis}": "1e-4*exp(-((x - 0.5)/0.08)^2)"}
    ends = sides("inflow", "inflow", "periodic", "periodic") | {f"inflow.velocity_{axis}": 0}
    result = run(case(MHD, rest, pulse, ends, section("grid", nx=64, ny=1), {"time.end": 3}))
    assert abs(state(result.last)[1:4]).max() < 1e-7


def test_an_inflow_drives_an_alfven_wave_in(run):
    wave = solution(
        density=1,
        pressure=0.1,
        magnetic_x=1,
        magnetic_y="0.3*sin(2*pi*(x - t))",
        magnetic_z="0.3*cos(2*pi*(x - t))",
        velocity_y="-0.3*sin(2*pi*(x - t))",
        velocity_z="-0.3*cos(2*pi*(x - t))",
    )
    text = case(MHD, wave, sides("inflow", "inflow", "periodic", "periodic"), {"time.end": 1.2})
    assert order(run, text, 12, name="magnetic_z") > 2.8


def test_a_supersonic_jet_brings_just_its_own_mass(run):
    early = section("grid", nx=40, ny=60) | {"time.end": 2e-4, "boundary.bottom": "inflow"}
    nozzle = section("inflow", density="nozzle ? 1.4 : 0.14", velocity_y="nozzle ? 800 : 0")
    mass = run("magnetised_jet", early, nozzle).history["mass"]
    assert mass[-1] - mass[0] == pytest.approx(1.4 * 800 * 0.1 * 2e-4, rel=0.02)


def test_a_diode_lets_no_gas_in(run):
    flow = GAS | section("initial", velocity_x="0.5 - x", velocity_y="2*(0.5 - y)")
    field = section("initial", magnetic_x=1, magnetic_y=0.5)
    text = case(MHD, flow, field, section("grid", nx=16, ny=16), sides("diode"), {"time.end": 2})
    mass = run(text).history["mass"]
    assert np.diff(mass).max() < 1e-14
    assert mass[-1] < 0.99 * mass[0]


@pytest.mark.parametrize("direction", "xyz")
def test_an_atmosphere_is_held_in_a_uniform_field(run, direction):
    air = {"density": "exp(-2*y)", "pressure": "exp(-2*y)"}
    text = case(
        section("problem", equation="mhd", gravity_y=-2),
        section("background", **air) | section("initial", **air),
        {f"initial.magnetic_{direction}": 0.7, "time.end": 5},
        section("grid", nx=8, ny=16) | sides("periodic", bottom="wall", top="wall"),
    )
    assert abs(state(run(text).last)[1:4]).max() < 1e-12


def test_so_is_one_that_a_field_helps_to_hold_up(run):
    air = {"density": "exp(-y)", "pressure": "exp(-y)", "magnetic_x": "sqrt(2)*exp(-y/2)"}
    text = case(
        section("problem", equation="mhd", gravity_y=-2),
        section("background", **air) | section("initial", **air) | {"time.end": 5},
        section("grid", nx=8, ny=16) | sides("periodic", bottom="wall", top="wall"),
    )
    assert abs(state(run(text).last)[1:4]).max() < 1e-12
    assert "force of the field" in run(text, "background.magnetic_x=1", status=2).stderr


def test_a_tracer_passes_open_sides(run):
    flow = GAS | section("initial", velocity_x=1, magnetic_x=0.3, magnetic_y=0.2)
    dye = {"tracers.dye": 0.25, "inflow.dye": 0.75, "time.end": 2.5}
    ends = sides("inflow", "diode", "periodic", "periodic")
    frame = run(case(MHD, flow, dye, ends, section("grid", nx=20, ny=4))).last
    np.testing.assert_allclose(frame.lattice("dye")[2], 0.75, atol=1e-3)
