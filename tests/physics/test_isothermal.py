"""problem.sound_speed."""

import numpy as np
import pytest
from test_source import FLOW, K

from curves import annulus
from manufactured import T, X, Y, cos, gas, isothermal, plasma, sin
from problems import case, order, section, sides, solution, state

SOUND = 1 + 0.2 * sin(K * X) * cos(K * Y)
SOUND_TEXT = "1 + 0.2*sin(2*pi*x)*cos(2*pi*y)"
STILL = section("grid", nx=12, ny=8) | sides("wall") | {"initial.density": 1, "time.end": 0.1}


@pytest.mark.parametrize("mu", [0, 0.01])
def test_a_manufactured_flow_with_a_varying_sound_speed_keeps_the_order(run, mu):
    flow = isothermal(gas(*FLOW[:3], FLOW[0] * SOUND * SOUND, mu=mu), SOUND_TEXT)
    assert order(run, case(flow, sides("periodic")), 12, "time.end=0.1") > 3.5


def test_so_does_a_magnetised_one(run):
    a, b = sin(K * X + T), cos(K * Y - T)
    velocity = [0.4 + 0.2 * b, 0.3 * a - 0.5, 0.2 * a * b]
    potential = [0, 0.5 * X + 0.03 * a, 0.7 * Y - 0.4 * X + 0.03 * a * b]
    density = 1 + 0.2 * a * b
    flow = isothermal(plasma(density, velocity, potential, density * SOUND * SOUND), SOUND_TEXT)
    assert order(run, case(flow, sides("periodic")), 12, "time.end=0.05", name="momentum_x") > 3.5


@pytest.mark.parametrize("equation", ["euler", "mhd"])
def test_a_shock_compresses_by_the_square_of_its_mach_number(run, equation):
    result = run("isothermal_shock", "define.mach=3", "time.end=2", {"problem.equation": equation})
    assert result.summary["errors"]["density"]["l1"] < 0.01 * result.history["mass"][-1]
    assert result.last.lattice("temperature")[2] == pytest.approx(1, rel=1e-12)
    assert result.summary["repeated_steps"] == 0


def test_strong_rarefactions_converge(run):
    speed = {"define.speed": "max(0, min(3, abs(x - 0.5)/max(t, 1e-30) - 1))"}
    fans = solution(density="exp(speed - 3)", velocity_x="sign(x - 0.5)*speed")
    text = case(STILL, speed, fans, sides("outflow"), {"problem.sound_speed": 1, "grid.ny": 1})
    coarse, fine = (run(text, f"grid.nx={n}").summary["errors"] for n in (100, 400))
    assert fine["density"]["l1"] < 0.3 * coarse["density"]["l1"]
    assert "energy" not in fine


def test_an_atmosphere_is_held(run):
    air = {"background.density": "exp(-2*y)", "initial.density": "exp(-2*y)"}
    result = run(case(STILL, air, section("problem", sound_speed=2, gravity_y=-8)))
    np.testing.assert_array_equal(state(result.last), state(result.first))


def test_a_reservoir_feeds_a_duct_by_bernoulli_s_law(run):
    text = case(
        section("grid", nx=16, ny=1) | sides("reservoir", "exit", "wall", "wall"),
        {"problem.sound_speed": 2, "initial.density": 1, "time.end": 40},
        {"reservoir.pressure": 5, "exit.pressure": 4},
    )
    speed = 2 * np.sqrt(2 * np.log(1.25))
    assert run(text).last.average["velocity_x"] == pytest.approx(speed, rel=1e-3)


def test_a_swirl_stays_on_a_curved_grid(run):
    keys = solution(density="exp((x^2 + y^2)/8)", velocity_x="-y", velocity_y="x")
    keys |= {"problem.sound_speed": 2, "time.end": 0.1}
    errors = [
        run(case(annulus(8 * n, n), keys)).summary["errors"]["density"]["l1"] for n in (16, 32)
    ]
    assert np.log2(errors[0] / errors[1]) > 3.3


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("initial.pressure=1", "initial.pressure: does not apply"),
        ("source.energy=1", "source.energy: does not apply"),
        ("problem.conductivity=1", "problem.conductivity: does not apply"),
        ("problem.sound_speed=0", "problem.sound_speed: must be positive"),
        ("problem.sound_speed=x - 0.5", "problem.sound_speed"),
        ("problem.sound_speed=1 + t", "cannot depend on t"),
    ],
)
def test_a_mistake_is_refused(run, setting, message):
    assert message in run(case(STILL, {"problem.sound_speed": 1}), setting, status=2).stderr
