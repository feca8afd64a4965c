"""Sources that are fast beside the step: right, and with all that their formulas conserve."""

import pytest
from test_source import BOX, STREAM

from problems import case, section, sides, state
from support import CASES

MAGNETISED = {"problem.equation": "mhd", "initial.magnetic_x": 0.7, "initial.magnetic_z": 2}


@pytest.mark.parametrize("k", [3, 30, 1000, 1e9])
def test_a_drag_whose_work_is_taken_out_leaves_the_heat(run, k):
    history = run(CASES / "stiff_drag.ini", {"define.k": k}).history
    assert history["max_pressure"][-1] == pytest.approx(1, rel=0.005)
    assert history["dt"][1] == pytest.approx(
        run(CASES / "stiff_drag.ini", "define.k=0").history["dt"][1]
    )


def test_so_it_does_in_a_field(run):
    history = run(CASES / "stiff_drag.ini", MAGNETISED).history
    assert history["max_pressure"][-1] == pytest.approx(1, rel=0.005)


@pytest.mark.parametrize("f", [6, 30, 3000])
def test_a_fast_rotation_keeps_the_speed_and_the_phase(run, f):
    gas = run(CASES / "fast_rotation.ini", {"define.f": f}).last.average
    assert gas["pressure"] == pytest.approx(1, rel=0.01)
    assert gas["velocity_x"] == pytest.approx(1, rel=0.01)
    assert abs(gas["velocity_y"]).max() < 0.03


def test_cooling_that_runs_away_within_one_step_ends_where_it_should(run):
    result = run(CASES / "fast_cooling.ini")
    assert result.summary["steps"] == 1
    assert result.last.lattice("temperature")[2] == pytest.approx(0.05 ** (2 / 3), rel=0.01)


@pytest.mark.parametrize(
    "settings",
    [
        section("grid", nx=80, ny=24) | {"time.end": 6},
        pytest.param({}, marks=pytest.mark.long),
        pytest.param({"define.k": 3000}, marks=pytest.mark.long),
    ],
)
def test_a_cooling_cloud_stays_above_its_lowest_adiabat(run, settings):
    """Only expansion takes gas below the cut-off, from no more than the highest pressure yet."""
    result = run(CASES / "cooling_cloud.ini", settings)
    highest = 1
    for frame in result.frames:
        pressure = frame.average["pressure"]
        highest = max(highest, pressure.max())
        adiabat = 0.01 * (pressure.min() / highest) ** 0.4
        assert (pressure / frame.average["density"]).min() > 0.9 * adiabat
    assert result.summary["repeated_steps"] == 0


def test_a_stiff_drag_gives_the_terminal_velocity(run):
    drag = section("source", momentum_x="-1e5*density*velocity_x") | {"problem.gravity_x": 20}
    assert run(case(STREAM, drag)).last.lattice("velocity_x")[2] == pytest.approx(2e-4, rel=1e-3)


BURNING = (
    section("grid", nx=24, ny=14)
    | section("initial", density="1 + 0.5*sin(9*x)", pressure="hypot(x - 0.3, y) < 0.3 ? 20 : 1")
    | section("tracers", fuel="x < 0.7 ? 1 : 0.2", ash="x < 0.7 ? 0 : 0.8")
    | section("define", rate=1, burning="rate*density*fuel*exp(-20/temperature)")
    | section("source", fuel="-burning", ash="burning", energy="30*burning")
    | sides("wall")
    | {"time.end": 0.1}
)


@pytest.mark.parametrize("rate", [10, 1e4, 1e9])
def test_burning_conserves_the_energy_with_the_fuel_s(run, rate):
    result = run(case(BURNING), {"define.rate": rate})
    history = result.history
    assert history["tracer_fuel"][-1] < 0.97 * history["tracer_fuel"][0]
    whole = history["energy"] + 30 * history["tracer_fuel"]
    assert whole == pytest.approx(whole[0], rel=1e-13)
    fuel, ash = (result.last.lattice(name)[2] for name in ("fuel", "ash"))
    assert fuel.min() >= 0
    assert fuel + ash == pytest.approx(1, abs=1e-12)


def test_a_stiff_chain_of_reactions_follows_the_published_solution(run):
    """Robertson's problem, whose rates span nine decades, at t = 40."""
    text = case(
        BOX | section("initial", density=1, pressure=1e-6) | {"time.end": 40},
        section("tracers", a=1, b=0, c=0),
        section("define", first="0.04*a - 1e4*b*c", second="3e7*b^2"),
        section("source", a="-first", b="first - second", c="second"),
    )
    found = state(run(text).last)[4:, 0, 0]
    assert found == pytest.approx([0.7158271, 9.185535e-6, 0.2841637], rel=0.005)


@pytest.mark.parametrize("faster", [1, 1e5])
def test_a_detonation_that_the_grid_does_not_resolve_says_so(run, faster):
    settings = {"define.rate": 16.44 * faster, "grid.nx": 200, "time.end": 0.5}
    assert ("may run far too fast" in run("detonation", settings).output) == (faster > 1)


def test_a_source_that_would_overfill_a_tracer_says_so(run):
    result = run(case(STREAM, {"tracers.age": 0, "source.age": "5*density"}))
    assert "source.age would take its fraction above 1" in result.output
    assert result.last.lattice("age")[2] == pytest.approx(1)
