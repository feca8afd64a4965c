"""[source] and gravity as a field."""

import re

import numpy as np
import pytest

import aflux
from manufactured import T, X, Y, cos, gas, sin
from problems import case, order, section, sides, solution, state

K = 2 * np.pi
FLOW = (
    1 + 0.2 * sin(K * (X + Y) - 3 * T),
    0.4 + 0.3 * sin(K * X + T) * cos(K * Y),
    0.3 * cos(K * X) * sin(K * Y + 1 + 2 * T) - 0.2,
    1 + 0.2 * cos(K * (X - Y) + 2 * T),
)
BOX = section("grid", nx=10, ny=8) | sides("periodic") | {"time.end": 0.5}
STREAM = BOX | section("initial", density=2, velocity_x=3, pressure=4)


def test_a_manufactured_flow_in_a_gravity_field_is_of_fourth_order(run):
    text = case(gas(*FLOW, gravity=(sin(K * Y), 2 * cos(K * (X + Y)))), sides("periodic"))
    assert order(run, text, 12, "time.end=0.1", name="energy") > 3.7


def test_cooling_that_depends_on_the_state_is_of_third_order(run):
    flow = solution(density="1 + 0.2*sin(2*pi*(x + y - 2*t))", velocity_x=1, velocity_y=1)
    flow |= solution(pressure="1/(1 + 2*t)") | {"source.energy": "-5*(density*temperature)^2"}
    assert order(run, case(flow, sides("periodic")), 16, "time.end=0.3", name="energy") > 2.9


def test_a_scalar_grows_past_its_first_range_at_third_order(run):
    wave = solution(u="sin(2*pi*(x + y - 2*t))*exp(t)") | {"source.u": "u", "time.end": 0.3}
    text = case(wave, sides("periodic"), {"problem.equation": "advection"})
    assert order(run, text, 16, name="u") > 2.9


def test_a_stiff_decay_leaves_a_scalar_in_its_range(run):
    patch = {"initial.u": "hypot(x - 0.5, y - 0.5) < 0.3", "source.u": "x > 0.5 ? -1e5*u : -9*u"}
    history = run(case(BOX, patch, {"problem.equation": "advection"})).history
    assert history["min_u"].min() >= 0
    assert history["max_u"][-1] < 0.02


def test_formulas_mean_the_same_as_in_the_rest_of_a_case(run):
    """Each is a source that stands still, beside the same formula as an exact solution."""
    formulas = [
        "-x^2 + 2^-y*3 - 2**y**2 + (x + 1)^-1.5 + (y - 2)^3 + pow(x + 1, 0.3) + gamma*dx/dy",
        "(x < 0.5 && y >= 0.5 || not(x)) + (x > 2 ? 1 : y != 9 ? 2 : 3) + (x <= 2 == 1)",
        "min(x, 3, 2) - max(y, -1)/2/4 + abs(x - 2) + sign(y - 2) + exp(-1e4*(1 + x)) + 1d-1*pi",
        "sqrt(1 + x)*exp(y) + log10(2 + x) - ln(3 - y) + tanh(x) + atan2(y, 2) + mod(x + 7, 2)",
    ]
    still = section("problem", equation="advection", speed_x=0, speed_y=0) | {"time.end": 1}
    tests = section("define", **{f"f{n}": formula for n, formula in enumerate(formulas)})
    whole = "f0 + 2*f1 + 3*f2 + 5*f3"
    keys = {"initial.u": 0, "source.u": whole, "exact.u": whole, "scheme.point_limiter": "none"}
    result = run(case(BOX, sides("outflow"), still, tests, keys))
    assert result.summary["errors"]["u"]["linf"] < 1e-5


STIFF = {
    "linear": ("-1e9*density*(temperature - 0.5)", 0.5),
    "steep": ("-1e7*(temperature^4 - 81)", 3),
    "cut_off": ("temperature > 0.01 ? -1e8*density^2*temperature^-0.7 : 0", 0.01),
}


@pytest.mark.parametrize("name", STIFF)
def test_stiff_cooling_settles_and_does_not_shrink_the_step(run, name):
    formula, final = STIFF[name]
    result = run(case(STREAM, {"source.energy": formula}))
    assert result.last.lattice("temperature")[2] == pytest.approx(final, rel=1e-6)
    assert result.summary["repeated_steps"] == 0
    assert result.history["dt"][1] == run(case(STREAM)).history["dt"][1]


@pytest.mark.parametrize("formula", ["-1e6*density^2*sqrt(temperature)", "-1e12*pressure"])
@pytest.mark.parametrize("name", ["sod", "sedov"])
def test_cooling_towards_zero_leaves_the_pressure_positive(run, name, formula):
    result = run(name, section("grid", nx=31, ny=31), {"source.energy": formula})
    assert result.history["min_pressure"].min() > 0
    assert np.all(np.diff(result.history["energy"]) <= 1e-14 * result.history["energy"][0])
    assert result.summary["repeated_steps"] == 0


RADIATING = {"source.energy": "-1e7*density^2*sqrt(temperature)"}
COLD_STREAMS = {
    "cooled": RADIATING,
    "cooled_at_order_3": RADIATING
    | {"grid.ny": 13, "scheme.order": 3, "initial.velocity_y": "0.2*y*sin(4*x)"},
    "cooling_that_barely_fades": {"source.energy": "-1e6*density^2*temperature^0.02"},
    "cold_from_the_start": {"define.outside": 1e-7, "problem.gravity_x": "-3*x"},
}


@pytest.mark.parametrize("name", COLD_STREAMS)
def test_round_off_does_not_take_the_heat_of_a_cold_stream(run, name):
    text = case(
        section("grid", nx=24, ny=24) | sides("diode", "outflow", "axis", "diode"),
        section("initial", density="x + y < 0.8 ? 1 : 1e-3", velocity_x=20),
        {"initial.pressure": "hypot(x - 0.4, y - 0.4) < 0.15 ? 1000 : outside"},
        {"define.outside": 0.01, "problem.geometry": "axisymmetric"},
        section("time", end=1, max_steps=120),
        COLD_STREAMS[name],
    )
    result = run(text)
    assert result.summary["steps"] == 120
    assert result.history["min_pressure"].min() > 0


def test_drag_and_cooling_leave_heat_in_a_point_on_a_wall(run):
    text = case(
        section("grid", nx=35, ny=10) | sides("wall", "wall", "wall", "noslip"),
        section(
            "initial", density="1 + 0.3*sin(7*x + 3*y)", velocity_x="9*cos(5*y)", pressure=1e-6
        ),
        section("source", momentum_x="-30*density*velocity_x") | RADIATING,
        section("time", end=1, max_steps=20) | {"scheme.order": 3},
    )
    assert run(text).history["min_pressure"].min() > 0


def test_the_hoop_stress_leaves_heat_in_a_cooled_ring(run):
    text = case(
        section("grid", nx=31, ny=29) | sides("wall", "noslip", "axis", "wall"),
        section("problem", geometry="axisymmetric", viscosity=1),
        section("initial", density=1, velocity_y="0.2*y*sin(4*x)", pressure=1),
        section("source", energy="-1e7*pressure") | section("time", end=1, max_steps=60),
    )
    result = run(text)
    assert result.history["min_pressure"].min() > 0
    assert result.summary["repeated_steps"] == 0


def test_a_stiff_sponge_brings_the_whole_state_to_its_target(run):
    sponge = section("source", mass="1e6*(0.1 - density)", momentum_x="-1e6*density*velocity_x")
    sponge["source.energy"] = "1e6*(1 - pressure/(gamma - 1) - density*velocity_x^2/2)"
    last = run(case(STREAM, sponge, {"tracers.a": 0.3})).last
    assert state(last)[:, 3, 3] == pytest.approx([0.1, 0, 0, 1, 0.03], abs=1e-7)


def test_mass_and_energy_change_by_what_the_source_adds(run):
    text = case(
        BOX | sides("wall") | section("initial", density=1, pressure=1e-3),
        section("define", box="abs(x - 0.4) < 0.1 && y < 0.25"),
        section("source", mass="6*t*box", energy="40*box") | {"tracers.a": "x < 0.4"},
    )
    result = run(text)
    time = result.history["time"]
    assert result.history["mass"] == pytest.approx(1 + 0.15 * time**2, rel=1e-13)
    assert result.history["energy"] == pytest.approx(2.5e-3 + 2 * time, rel=1e-13)
    assert 0 <= result.last.lattice("a")[2].min() <= result.last.lattice("a")[2].max() <= 1


@pytest.mark.parametrize(
    ("key", "formula", "cause", "when"),
    [
        ("energy", "x > 0.8 ? sqrt(0.1 - t) : 0", "is not finite", 0.1),
        ("energy", "-50", "drains the cell", 0.2),
        ("mass", "-5", "drains the cell", 0.4),
    ],
)
def test_a_bad_source_is_named_and_the_last_good_state_is_kept(run, key, formula, cause, when):
    text = case(STREAM, {"initial.velocity_x": 0, f"source.{key}": formula})
    result = run(text, status=1, ranks=2)
    found = re.search(rf"source\.{key} {cause} at x = \S+, y = \S+, t = (\S+)", result.stderr)
    assert float(found[1]) == pytest.approx(when, rel=0.01)
    kept = aflux.read_frame(result.directory / "checkpoint.h5")
    assert kept.time == pytest.approx(when, rel=0.01)
    assert kept.lattice("pressure")[2].min() > 0


@pytest.mark.parametrize("sink", ["-1", "abs(x - 0.8) < 0.05 ? -1 - 1e-9*pressure : 0"])
def test_a_drain_is_named_also_when_diffusion_shortens_the_step(run, sink):
    settings = {"problem.viscosity": 1e-3, "source.mass": sink, "time.max_steps": 3000}
    result = run("sod", settings, status=1)
    found = re.search(r"source\.mass drains the cell at x = \S+, y = \S+, t = (\S+)", result.stderr)
    assert float(found[1]) == pytest.approx(0.125, rel=0.01)


def test_a_stiff_sink_that_lets_up_is_no_drain(run):
    result = run("sod", {"problem.viscosity": 1e-3, "source.mass": "-1e9*(density - 0.1)"})
    assert result.last.average["density"] == pytest.approx(0.1, rel=1e-4)


def test_a_collapse_by_diffusion_says_so(run):
    result = run("sod", {"problem.viscosity": "x > 0.7 && velocity_x > 0.5 ? 1e14 : 0"}, status=1)
    assert re.search(r"collapsed .* diffusion sets it", result.stderr)


def test_a_defined_name_hides_a_variable(run):
    text = case(STREAM, {"define.temperature": 7, "source.energy": "temperature"})
    assert np.ptp(run(text).history["energy"]) == pytest.approx(3.5)


@pytest.mark.parametrize("geometry", ["planar", "axisymmetric"])
def test_a_background_is_held_in_a_gravity_field(run, geometry):
    text = case(
        section("grid", nx=20, ny=14, xmin=-1, x_map="(s + s^2)/2", solid="r < 0.3"),
        section("define", r="hypot(x, y)", air="exp(1/r)"),
        section("problem", geometry=geometry, gravity_x="-x/r^3", gravity_y="-y/r^3"),
        section("background", density="air", pressure="air"),
        section("initial", density="air", pressure="air") | {"time.end": 0.3},
        sides("wall", "inflow", "axis" if geometry == "axisymmetric" else "wall", "wall"),
    )
    result = run(text)
    np.testing.assert_array_equal(state(result.last), state(result.first))
    assert "not hydrostatic" in run(text, "problem.gravity_x=-2*x/r^3", status=2).stderr


def test_gravity_must_be_finite_and_steady(run):
    message = run(case(STREAM), "problem.gravity_x=1/(x - 0.5)", status=2).stderr
    assert "problem.gravity_x is not finite at x = 0.5" in message
    assert "cannot depend on t" in run(case(STREAM), "problem.gravity_y=t", status=2).stderr
