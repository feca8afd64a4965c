"""The guarantees on curved grids."""

import numpy as np
import pytest

from curves import annulus, bend, bounded_by, shell, total, twisted, unknowns, wake
from problems import available_widths, case, section
from support import SANITIZED, with_long

STREAM = section("initial", density=1.3, velocity_x=0.7, velocity_y=-0.4, pressure=0.9)
DIFFUSIVE = section("problem", viscosity=0.002, conductivity=0.003)


def steps(count):
    return {"time.end": 1e9, "time.max_steps": count}


def change(result):
    first, last = unknowns(result.first), unknowns(result.last)
    return max(np.abs(last[name] - first[name]).max() for name in first)


UNIFORM = {
    "periodic": twisted(13, 10) | STREAM,
    "open": twisted(13, 10, side="inflow") | STREAM | DIFFUSIVE,
    "3d": twisted(7, 6, 5) | STREAM | {"initial.velocity_z": 0.5},
    "open_3d": twisted(7, 6, 5, side="inflow") | STREAM | {"initial.velocity_z": 0.5} | DIFFUSIVE,
    "cut": wake(24, 6, "inflow") | STREAM,
    "round": shell(12, 6, "inflow") | STREAM | {"initial.velocity_y": 0},
    "resting": bend(6, 5, 5) | section("initial", density=1, pressure=1),
    "scalar": twisted(13, 10) | {"problem.equation": "burgers", "initial.u": 0.7},
    "scalar_3d": twisted(7, 6, 5) | {"problem.equation": "burgers", "initial.u": 0.7},
}


@pytest.mark.parametrize("name", UNIFORM)
def test_a_uniform_stream_stays_so(run, name):
    assert change(run(case(UNIFORM[name], steps(40)))) < 1e-13


def blast(seed):
    """Lumps of gas with ratios of up to 1e6 in density and 1e10 in pressure, at any Mach number."""
    random = np.random.default_rng(seed)

    def lumps(low, high):
        a, b, c, d = random.uniform(2, 7, 4)
        return f"sin({a}*x + {c})*sin({b}*y + {d}) > 0.3 ? {high} : {low}"

    return section(
        "initial",
        density=lumps(10 ** random.uniform(-6, 0), 1),
        pressure=lumps(10 ** random.uniform(-10, -2), 1),
        velocity_x=lumps(*random.uniform(-3, 3, 2)),
        velocity_y=lumps(*random.uniform(-3, 3, 2)),
    ) | {"tracers.dye": lumps(0, 1)}


CLOSED = {
    "twisted": twisted(18, 14),
    "box": twisted(14, 14, side="wall"),
    "annulus": annulus(28, 8),
    "sticky": annulus(28, 8, "noslip") | DIFFUSIVE,
    "shell": shell(16, 8),
    "wake": wake(32, 7) | bounded_by("wall", "wall", "wall", "wall"),
    "bend": bend(7, 6, 5),
}


@pytest.mark.parametrize("seed", with_long(range(3), long=(1, 2)))
@pytest.mark.parametrize("name", CLOSED)
def test_violent_flow_stays_positive_and_keeps_its_totals(run, name, seed):
    result = run(case(CLOSED[name], blast(seed), steps(80)))
    assert result.history["min_density"].min() > 0
    assert result.history["min_pressure"].min() > 0
    for variable in ("density", "energy", "tracer_dye"):
        assert total(result.last, variable) == pytest.approx(total(result.first, variable), 1e-13)
    dye = result.last.average["tracer_dye"] / result.last.average["density"]
    assert dye.min() >= 0
    assert dye.max() <= 1 + 1e-14


@pytest.mark.parametrize("cells", [(20, 16), (7, 6, 6)])
@pytest.mark.parametrize("equation", ["advection", "burgers"])
def test_a_scalar_keeps_its_bounds_and_its_total(run, equation, cells):
    keys = {"problem.equation": equation, "initial.u": "hypot(x - 0.5, y - 0.5) < 0.3 ? 1 : -0.5"}
    result = run(case(twisted(*cells), keys, steps(60)))
    for values in unknowns(result.last).values():
        assert values.min() >= -0.5 - 1e-14
        assert values.max() <= 1 + 1e-14
    assert total(result.last, "u") == pytest.approx(total(result.first, "u"), abs=1e-14)


PLENUMS = section("reservoir", pressure=2, temperature=1) | {"exit.pressure": 0.8}
HELD = section("wall", temperature="1 + 0.1*x", velocity_x="-0.2*y", velocity_y="0.2*x")
BUSY = {
    "annulus": annulus(28, 8, "noslip") | blast(1) | DIFFUSIVE | HELD,
    "wake": wake(32, 8, "noslip") | blast(2) | DIFFUSIVE,
    "steady": wake(32, 8) | STREAM | {"time.steady": "true"},
    "shell": shell(16, 8) | blast(3) | {"problem.gravity_x": -1},
    "duct": bend(8, 6, 6) | blast(4) | bounded_by("reservoir", "exit") | PLENUMS,
}


@pytest.mark.parametrize("name", with_long(BUSY, long=("annulus", "shell", "duct")))
def test_the_same_bits_on_any_ranks_and_width_and_after_a_resume(run, name):
    text = case(BUSY[name], steps(22))
    alone = run(text).checksum
    for width in available_widths()[:-1]:
        assert run(text, f"scheme.simd={width}").checksum == alone
    part = run(text, "time.max_steps=9", "grid.ranks_x=2", "grid.ranks_y=2", ranks=4)
    rest = run.resume(part.directory, "time.max_steps=22", ranks=3)
    assert rest.checksum == alone


@pytest.mark.parametrize("steady", ["false", "true"])
def test_any_units(run, steady):
    def in_units(length, density, speed):
        pressure = density * speed**2
        keys = wake(32, 8, "noslip") | bounded_by("exit", "exit", "noslip", "reservoir")
        keys |= {key: f"{length}*({keys[key]})" for key in ("grid.x", "grid.y")}
        keys |= section("initial", density=density, pressure=pressure, velocity_x=0.5 * speed)
        keys |= section("reservoir", pressure=3 * pressure, temperature=speed**2)
        keys |= {"exit.pressure": 0.5 * pressure, "wall.temperature": 2 * speed**2}
        keys |= {key: value * density * speed * length for key, value in DIFFUSIVE.items()}
        last = run(case(keys, steps(60), {"time.steady": steady, "time.end": 1e99})).last
        return last.average["pressure"] / pressure

    np.testing.assert_allclose(in_units(2.0**-30, 2.0**40, 2.0**20), in_units(1, 1, 1), rtol=1e-12)


@pytest.mark.parametrize("steady", ["false", "true"])
@pytest.mark.parametrize("wall", ["wall", "noslip"])
def test_a_symmetric_flow_stays_so_exactly(run, wall, steady):
    keys = wake(32, 8, wall) | STREAM | section("initial", velocity_x=2, velocity_y=0)
    keys |= DIFFUSIVE if wall == "noslip" else {}
    last = run(case(keys, steps(150), {"time.steady": steady})).last
    assert np.ptp(last.average["density"]) > 0.5
    for name, values in unknowns(last).items():
        np.testing.assert_array_equal(values, values[:, ::-1] * (-1 if name.endswith("_y") else 1))


@pytest.mark.long
@pytest.mark.parametrize("name", BUSY)
def test_no_access_is_out_of_bounds(run, name):
    text = case(BUSY[name], steps(5), {"grid.ranks_x": 2, "output.compress": name == "wake"})
    part = run(text, program=SANITIZED, ranks=2)
    rest = run.resume(part.directory, "time.max_steps=9", program=SANITIZED, ranks=2)
    assert rest.checksum == run(text, "grid.ranks_x=1", "time.max_steps=9").checksum
