"""Giving a magnetic field, and what does not go with one."""

import h5py
import numpy as np
import pytest

from problems import case, section, sides, state

BOX = (
    section("problem", equation="mhd")
    | section("grid", nx=32, ny=32)
    | section("initial", density=1, pressure=1)
    | sides("outflow")
    | {"time.end": 0}
)


def test_a_vector_potential_adds_its_curl(run):
    given = section("initial", vector_potential="sin(3*x)*exp(y)", magnetic_x=2)
    spelt = section("initial", magnetic_x="2 + sin(3*x)*exp(y)", magnetic_y="-3*cos(3*x)*exp(y)")
    one, other = (state(run(case(BOX, field)).last) for field in (given, spelt))
    np.testing.assert_allclose(one, other, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    ("inflow", "expected"),
    [({}, -2), ({"inflow.magnetic_y": 1}, 1), ({"inflow.vector_potential": "x*min(1, 9*t)"}, -1)],
)
def test_an_inflow_has_the_initial_potential_unless_it_gives_the_field(run, inflow, expected):
    stream = section("initial", vector_potential="2*x", velocity_x=9) | inflow
    ends = sides("inflow", "outflow", "periodic", "periodic") | {"grid.ny": 1, "time.end": 0.5}
    field = run(case(BOX, stream, ends)).last.average["magnetic_y"]
    np.testing.assert_allclose(field, expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("field", "place"),
    [
        (
            {"initial.magnetic_x": "x < 0.26 && abs(y - 0.7) < 0.015 ? 1 : 0"},
            "x = 0.265625, y = 0.703125",
        ),
        ({"initial.magnetic_y": "y^2"}, "y = 0.984375"),
        ({"initial.magnetic_x": "x"} | sides("periodic"), "x = 0.984375"),
    ],
)
def test_a_divergence_gets_a_warning_that_says_where(run, field, place):
    text = run.case(case(BOX, field))
    warnings = [run(text).stderr, run(text, ranks=4).stderr, run.check(text).stderr]
    assert "far from free of divergence" in warnings[0]
    assert place in warnings[0]
    assert len(set(warnings)) == 1


@pytest.mark.parametrize(
    "field",
    [
        section("initial", vector_potential="max(0.3 - hypot(x - 0.5, y - 0.5), 0)"),
        section("initial", magnetic_x="x + 2*y < 1 ? 2 : -2", magnetic_y="x + 2*y < 1 ? -1 : 1"),
        section("initial", magnetic_x="tanh(90*(x - y))", magnetic_y="tanh(90*(x - y))"),
        section("initial", magnetic_x="x", magnetic_y="-y", magnetic_z="x*y"),
        {},
    ],
)
def test_a_field_without_one_gets_none_even_if_it_jumps(run, field):
    assert run(case(BOX, field)).stderr == ""


@pytest.mark.parametrize("sign", [1, -1])
def test_so_it_is_from_a_file(run, sign):
    x, y = np.meshgrid(*[(np.arange(32) + 0.5) / 32] * 2)
    with h5py.File(run.folder / "start.h5", "w") as file:
        file["density"] = file["pressure"] = np.ones_like(x)
        file["magnetic_x"], file["magnetic_y"] = x, sign * y
    result = run(case(BOX, {"initial.file": "start.h5"}))
    assert ("divergence" in result.stderr) == (sign == 1)
    if sign == -1:
        np.testing.assert_allclose(result.last.average["magnetic_y"], -y, atol=1e-12)


@pytest.mark.parametrize(
    "setting",
    [
        "grid.solid=x<0",
        "scheme.order=3",
        "scheme.splitting=upwind",
        "scheme.average_limiter=local",
    ],
)
def test_what_is_left_out_is_refused_by_name(run, setting):
    message = run("rotor", setting, status=2).stderr
    assert setting.partition("=")[0] in message
    assert "equation = mhd" in message


@pytest.mark.parametrize(
    "key", ["initial.magnetic_x", "initial.vector_potential", "problem.resistivity"]
)
def test_a_gas_without_a_field_refuses_one(run, key):
    assert f"{key}: does not apply to equation = euler" in run("sod", {key: 1}, status=2).stderr
