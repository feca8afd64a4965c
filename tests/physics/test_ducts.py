"""Reservoirs, exits, and walls that have a temperature or a velocity."""

import numpy as np
import pytest

from curves import bounded_by
from problems import case, section
from support import with_long

GAMMA = 1.4
GRIDS = {
    "box": section("grid", nx=6, ny=12),
    "sheared": section("grid", nx=6, ny=12, x="xi + 0.2*sin(2*eta)", y="eta + 0.04*sin(2*pi*eta)"),
    "box_3d": section("grid", nx=3, ny=12, nz=3) | bounded_by(*["periodic"] * 6),
}


@pytest.mark.parametrize("grid", with_long(GRIDS, long=["box_3d"]))
def test_couette_flow_between_a_hot_and_a_cold_wall(run, grid):
    keys = bounded_by("periodic", "periodic", "noslip", "noslip")
    keys |= section("problem", viscosity=0.1, conductivity=0.4)
    keys |= section("wall", temperature="y > 0.5 ? 2 : 1", velocity_x="y > 0.5 ? 1 : 0")
    keys |= section("initial", density=1, pressure=1)
    history = run(case(GRIDS[grid], keys, {"time.end": 12, "output.sides": "bottom, top"})).history
    np.testing.assert_allclose(history["mass"], 1, rtol=1e-13)
    assert not history["bottom_mass"].any()
    assert not history["top_mass"].any()
    assert history["bottom_momentum_x"][-1] == pytest.approx(0.1, 1e-3)
    assert history["top_momentum_x"][-1] == pytest.approx(-0.1, 1e-3)
    # What is conducted, and half of what friction makes.
    assert history["bottom_energy"][-1] == pytest.approx(0.4 + 0.05, 1e-3)


def test_a_solid_takes_the_walls_temperature(run):
    keys = section("grid", nx=4, ny=16, solid="abs(y - 0.5) > 0.375", solid_wall="noslip")
    keys |= bounded_by("periodic", "periodic", "wall", "wall")
    keys |= section("problem", viscosity=0.1, conductivity=0.4) | {"wall.temperature": 2}
    result = run(case(keys, section("initial", density=1, pressure=1), {"time.end": 8}))
    np.testing.assert_allclose(result.last.average["pressure"][2:-2], 2, rtol=1e-4)
    np.testing.assert_allclose(result.history["mass"], 0.75, rtol=1e-13)


def flow_from_rest(pressure):
    """The mass flux of gas that has expanded to this share of a pressure and temperature of 1."""
    pressure = max(pressure, (2 / (GAMMA + 1)) ** (GAMMA / (GAMMA - 1)))
    heat = 1 - pressure ** (1 - 1 / GAMMA)
    return pressure ** (1 / GAMMA) * np.sqrt(2 * GAMMA / (GAMMA - 1) * heat)


PIPE = (
    bounded_by("reservoir", "exit", "periodic", "periodic")
    | section("initial", density=1, pressure=1)
    | section("reservoir", pressure=1, temperature=1)
    | {"grid.nx": 10, "grid.ny": 4, "time.steady": "true", "output.sides": "left, right"}
)


@pytest.mark.parametrize("grid", [{}, section("grid", x="xi", y="eta + 0.1*sin(3*xi)")])
@pytest.mark.parametrize("pressure", [0.95, 0.7])
def test_a_pipe_passes_the_flow_of_its_pressures(run, grid, pressure):
    result = run(case(PIPE, grid, {"exit.pressure": pressure}))
    assert result.summary["status"] == "steady"
    assert result.history["right_mass"][-1] == pytest.approx(flow_from_rest(pressure), 1e-4)
    assert result.history["left_mass"][-1] == pytest.approx(-flow_from_rest(pressure), 1e-4)


def test_a_pipe_chokes(run):
    result = run(case(PIPE, {"exit.pressure": 0.1, "time.steady": "false", "time.end": 40}))
    assert result.history["right_mass"][-1] == pytest.approx(flow_from_rest(0.1), 1e-3)


def test_gas_enters_along_the_reservoirs_direction(run):
    keys = section("reservoir", direction_x=4, direction_y=3) | {"exit.pressure": 0.8}
    result = run(case(PIPE, keys))
    average = result.last.average
    np.testing.assert_allclose(average["velocity_y"] / average["velocity_x"], 0.75, rtol=1e-4)
    assert result.history["right_mass"][-1] == pytest.approx(0.8 * flow_from_rest(0.8), 1e-4)


def test_gas_turns_back_when_the_exits_pressure_is_the_higher(run):
    result = run(case(PIPE, {"exit.pressure": 1.2, "time.steady": "false", "time.end": 30}))
    assert result.history["right_mass"][-1] == pytest.approx(-1.2 * flow_from_rest(1 / 1.2), 1e-3)


def test_an_exit_needs_no_formulas_beside_a_file(run):
    keys = PIPE | {"exit.pressure": 1.2, "time.max_steps": 20}
    first = run(case(keys)).first.path
    keys = {key: value for key, value in keys.items() if not key.startswith("initial")}
    assert run(case(keys, {"initial.file": first})).history["right_mass"][-1] < 0


def test_a_run_that_does_not_settle_says_so(run):
    result = run(case(PIPE, {"exit.pressure": 0.8, "time.max_steps": 30}))
    assert result.summary["status"] == "finished"
    assert "warning: the flow is not steady" in result.output
    assert "e+300" not in result.output


@pytest.mark.parametrize(("pressure", "warns"), [(4.4, False), (4.6, True)])
def test_a_supersonic_stream_ignores_an_exit_and_says_if_a_real_one_could_not(run, pressure, warns):
    """A standing shock at Mach 2 has a pressure ratio of 4.5."""
    keys = section("initial", density=GAMMA, velocity_x=2) | {"boundary.left": "inflow"}
    result = run(case(PIPE, keys, {"exit.pressure": pressure}), ranks=2)
    np.testing.assert_allclose(result.last.average["pressure"], 1, rtol=1e-13)
    assert ("high enough to drive a shock upstream" in result.stderr) == warns
