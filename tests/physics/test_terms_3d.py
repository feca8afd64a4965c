"""Diffusion, tracers, sources and integrals in three dimensions."""

import re

import numpy as np
import pytest

from boxes import SIDES, all_sides
from manufactured import T, X, Y, Z, cos, gas, sin
from problems import case, section, solution
from support import with_long

K = 2 * np.pi
STRETCHED = section(
    "grid",
    x_map="s + 0.05*sin(2*pi*s)",
    y_map="s - 0.04*sin(2*pi*s)",
    z_map="s + 0.03*sin(2*pi*s)",
)
DIFFUSIVE = section("problem", viscosity=0.004, conductivity=0.01, diffusivity=0.003)


def box(nx, ny, nz, *kinds):
    """One kind for all sides, one for each axis, or one for each side."""
    kinds = np.repeat(kinds, 6 // len(kinds))
    sides = dict(zip(SIDES, kinds, strict=True))
    return section("grid", nx=nx, ny=ny, nz=nz) | section("boundary", **sides)


def order(run, keys, kinds, cells, name):
    coarse, fine = (run(case(box(n, n, n, *kinds), keys)).summary["errors"] for n in cells)
    return np.log(coarse[name]["l1"] / fine[name]["l1"]) / np.log(cells[1] / cells[0])


def lattice(frame, name):
    return np.ma.filled(frame.lattice(name)[-1], 0)


def turned(keys, turns):
    """The same case with x for z, y for x and z for y, so many times."""
    names = dict(zip(SIDES, SIDES[2:] + SIDES[:2], strict=True))
    for form in ("{}", "n{}", "{}_map", "{}max", "velocity_{}", "momentum_{}"):
        names |= {form.format(a): form.format(b) for a, b in ("xy", "yz", "zx")}

    def turn(text):
        return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), str(text))

    return turned({turn(k): turn(v) for k, v in keys.items()}, turns - 1) if turns else keys


FLOW = (
    1 + 0.2 * sin(K * (X + Y - Z) - 3 * T),
    0.4 + 0.3 * sin(K * (X + Z) + T) * cos(K * Y),
    0.3 * cos(K * X) * sin(K * (Y - Z) + 1) - 0.2,
    0.3 * sin(K * (X + Y + Z) + 2 * T),
    1 + 0.2 * cos(K * (X - Y) + 2 * T) * sin(K * Z),
)


@pytest.mark.long
@pytest.mark.parametrize("grid", ["uniform", "stretched"])
def test_a_manufactured_viscous_flow_is_of_fourth_order(run, grid):
    keys = gas(*FLOW, mu=0.02, kappa=0.04) | (STRETCHED if grid == "stretched" else {})
    assert order(run, keys | {"time.end": 0.02}, ["periodic"], (10, 16), "energy") > 3.6


def test_diffusion_passes_no_energy_through_a_wall_that_the_gas_starts_against(run):
    stream = section("initial", density=1, velocity_z=1, pressure=1) | {"time.end": 0.05}
    rates = section("problem", viscosity=0.02, conductivity=0.02)
    energy = run(case(section("grid", nx=4, ny=4, nz=8), all_sides("wall"), stream, rates)).history[
        "energy"
    ]
    assert np.ptp(energy) < 1e-13


def test_an_oblique_shear_wave_decays_at_fourth_order(run):
    """The gas is cold, or the damping of sound would hide the error on so coarse a grid."""
    wave = "1e-7*sin(2*pi*(x + y + z))*exp(-0.6*pi^2*t)"
    keys = solution(
        density=1, pressure=1e-6, velocity_x=wave, velocity_y=f"2*{wave}", velocity_z=f"-3*{wave}"
    )
    keys |= {"problem.viscosity": 0.05, "time.end": 0.05}
    assert order(run, keys, ["periodic"], (12, 16), "momentum_z") > 3.4


@pytest.mark.parametrize(
    ("side", "least"), [("periodic", 3.6), pytest.param("inflow", 2.8, marks=pytest.mark.long)]
)
def test_the_order_of_a_scalar(run, side, least):
    keys = solution(u="sin(2*pi*(x + y + z))*exp(-0.6*pi^2*t)") | {"time.end": 0.05}
    keys |= section(
        "problem", equation="advection", diffusivity=0.05, speed_x=0, speed_y=0, speed_z=0
    )
    keys |= section("scheme", point_limiter="none", average_limiter="none")
    assert order(run, keys, [side], (16, 24), "u") > least


@pytest.mark.parametrize(("speed", "diffusivity", "least"), [(0, 0.05, 3.3), (1, 0, 2.9)])
def test_the_order_of_a_tracer(run, speed, diffusivity, least):
    keys = solution(density=2, pressure=1, velocity_x=speed, velocity_y=-speed, velocity_z=speed)
    dye = f"0.5 + 0.4*sin(2*pi*(x + y + z - {speed}*t))*exp(-12*{diffusivity}*pi^2*t)"
    keys |= {"tracers.a": dye, "exact.a": dye, "problem.diffusivity": diffusivity, "time.end": 0.05}
    assert order(run, keys, ["periodic"], (12, 16), "tracer_a") > least


@pytest.mark.parametrize("turns", range(3))
def test_flow_along_a_square_duct(run, turns):
    """Against the Fourier series for the flow rate."""
    keys = box(1, 8, 8, "periodic", "noslip", "noslip") | {"time.end": 1}
    keys |= section("initial", density=1, pressure=1) | {"source.momentum_x": 0.4}
    keys |= section("problem", viscosity=0.4, conductivity=0.5)
    found = run(case(turned(keys, turns))).history[f"momentum_{'xyz'[turns]}"][-1]
    odd = np.arange(1, 40, 2)
    exact = 1 / 12 - 16 / np.pi**5 * np.sum(np.tanh(odd * np.pi / 2) / odd**5)
    assert found == pytest.approx(exact, rel=0.01)


def test_strong_diffusion_damps_noise_at_the_default_step(run):
    noise = "1e-3*sin(1e4*(x + 3.1*y*y + 7.7*z*x + z))"
    keys = section("initial", density=1, pressure=f"1 + {noise}", velocity_x=noise)
    keys |= section("problem", viscosity=75, conductivity=250) | section(
        "time", end=1, max_steps=150
    )
    result = run(case(box(6, 6, 6, "periodic", "noslip", "wall"), keys))
    before, after = (np.ptp(lattice(f, "momentum_x")) for f in (result.first, result.last))
    assert after < 0.01 * before


# Mirror images of themselves in each axis, about the origin.
CENTRED = section("grid", xmin=-1, xmax=1, ymin=-1, ymax=1, zmin=-1, zmax=1)
BLAST = CENTRED | section(
    "initial", density="1 + x*x*y*y + z*z", pressure="1 + 50*exp(-6*(x*x + 2*y*y + z*z))"
)
BLAST |= section("tracers", a="exp(-9*(x*x + y*y + 2*z*z))", b="0.3 + 0.2*x*x*z*z")
BLOCKS = section("grid", solid="abs(x) > 0.5 && abs(y) > 0.25 && abs(z) < 0.5", solid_wall="noslip")
JETS = section(
    "inflow",
    density=2,
    pressure=3,
    velocity_x="-x",
    velocity_y="-y",
    velocity_z="-z",
    a="x*x < 0.3",
    b=0.5,
)
COOLING = section("source", energy="-30*pressure*pressure*z*z", mass="0.3*y*y*(1 + z*z)")
EVERYTHING = {
    "plain": (["wall"], {}),
    "mirrors": (["wall"], DIFFUSIVE),
    "solids": (["wall"], BLOCKS),
    "viscous": (["noslip", "wall", "noslip"], BLOCKS | DIFFUSIVE | COOLING),
    "inflows": (["inflow"], JETS | DIFFUSIVE),
    "mixed": (
        ["inflow", "x*x < 0.3 ? inflow : noslip", "z*x*z*x < 0.3 ? inflow : outflow"],
        JETS | DIFFUSIVE,
    ),
}


@pytest.mark.parametrize("name", EVERYTHING)
def test_a_blast_is_mirrored_exactly_and_keeps_its_tracers(run, name):
    kinds, keys = EVERYTHING[name]
    result = run(case(box(8, 8, 8, *kinds), BLAST, keys, section("time", end=1, max_steps=25)))
    for variable in ("energy", "momentum_x", "momentum_y", "momentum_z", "tracer_a", "tracer_b"):
        values = lattice(result.last, variable)
        for axis, letter in enumerate("zyx"):
            sign = -1 if variable == f"momentum_{letter}" else 1
            np.testing.assert_array_equal(
                np.flip(values, axis), sign * values, f"{variable} {letter}"
            )
    density, amount = (lattice(result.last, n) for n in ("density", "tracer_a"))
    assert np.all((amount >= 0) & (amount <= density))
    if name in ("plain", "mirrors", "solids"):
        np.testing.assert_allclose(result.history["tracer_a"], result.history["tracer_a"][0], 1e-13)


@pytest.mark.parametrize(
    "name", with_long(EVERYTHING, long=["plain", "mirrors", "solids", "viscous", "inflows"])
)
def test_tiles_and_ranks_change_no_bit(run, name):
    """One rank has several strips and bands, and the others cut them elsewhere."""
    kinds, keys = EVERYTHING[name]
    keys = BLAST | keys | section("time", end=1, max_steps=3) | {"integrals.k": "a*z*z*pressure"}
    shape, maps = ((100, 9, 4), STRETCHED) if name == "mixed" else ((116, 31, 4), {})
    text = case(box(*shape, *kinds), keys, maps)
    whole = run(text)
    parts = run(text, section("grid", ranks_x=1, ranks_y=2, ranks_z=2), ranks=4)
    strip = run(text, section("grid", ranks_x=3), ranks=3)
    assert parts.checksum == strip.checksum == whole.checksum
    np.testing.assert_array_equal(parts.history["k"], whole.history["k"])


def test_walls_stand_for_the_other_seven_eighths_of_a_vortex(run):
    keys = section("initial", density=1, pressure=5) | DIFFUSIVE | {"time.end": 0.1}
    keys["initial.velocity_x"] = "sin(pi*x)*cos(pi*y)*cos(pi*z)"
    keys["initial.velocity_y"] = "-cos(pi*x)*sin(pi*y)*cos(pi*z)"
    keys["tracers.a"] = "0.5 + 0.4*cos(pi*x)*cos(pi*z)"
    whole = run(case(box(10, 10, 10, "periodic"), CENTRED, keys)).last
    eighth = run(case(box(5, 5, 5, "wall"), keys)).last
    for name in ("momentum_z", "energy", "tracer_a"):
        np.testing.assert_allclose(
            lattice(eighth, name), lattice(whole, name)[10:, 10:, 10:], atol=1e-12
        )


def test_a_plane_flow_drawn_out_along_each_axis_agrees_with_two_dimensions(run):
    flat = section(
        "grid",
        nx=12,
        ny=10,
        solid="x > 0.66 && y < 0.3",
        solid_wall="noslip",
        y_map="s + 0.1*s*(1 - s)",
    )
    flat |= section("boundary", left="inflow", right="outflow", bottom="noslip", top="inflow")
    flat |= section("initial", density="1 + x*y/3", velocity_x="0.4*y", velocity_y=0, pressure=1)
    flat |= DIFFUSIVE | {
        "tracers.a": "0.1 + x*y/2",
        "source.energy": "-pressure*x",
        "time.end": 0.05,
    }
    deep = (
        flat
        | section("grid", nz=2, zmax=1e3)
        | section("boundary", back="periodic", front="periodic")
    )
    expected = run(case(flat)).last
    frames = [run(case(turned(deep, turns))).last for turns in range(3)]
    for name in ("energy", "tracer_a"):
        planes = [lattice(f, name).transpose(np.roll(range(3), n))[1] for n, f in enumerate(frames)]
        np.testing.assert_allclose(planes[1:], [planes[0]] * 2, atol=1e-12)
        change = np.abs(lattice(expected, name) - lattice(run(case(flat), "time.end=0").last, name))
        assert np.abs(planes[0] - lattice(expected, name)).mean() < 0.03 * change.mean()


def test_cooling_that_depends_on_the_state_is_of_third_order(run):
    keys = solution(density="1 + 0.01*sin(2*pi*(x + y + z - 3*t))", pressure="1/(1 + 2*t)")
    keys |= solution(velocity_x=1, velocity_y=1, velocity_z=1)
    keys |= {"source.energy": "-5*(density*temperature)^2", "time.end": 0.1}
    assert order(run, keys, ["periodic"], (8, 12), "energy") > 2.9


def test_a_stiff_source_holds_its_equilibrium(run):
    keys = BLAST | {"source.energy": "-1e9*density*(temperature - 0.5)", "time.end": 0.1}
    frame = run(case(box(6, 5, 4, "wall"), keys)).last
    np.testing.assert_allclose(lattice(frame, "pressure") / lattice(frame, "density"), 0.5, 1e-4)


def test_a_source_in_whole_cells_adds_just_its_rate(run):
    keys = section("initial", density=1, pressure=1) | {"time.end": 0.1}
    keys["source.energy"] = "(x < 0.5 && y > 0.25 && z < 0.6)*z^3*dz"
    energy = run(case(box(4, 4, 5, "wall"), keys)).history["energy"]
    assert energy[-1] - energy[0] == pytest.approx(0.1 * 0.5 * 0.75 * 0.6**4 / 4 * 0.2, rel=1e-9)


def test_integrals_are_exact_for_cubics(run):
    keys = section("initial", density="2 + x*x*y*z*z + y*y/2", pressure=1) | {"time.end": 0}
    keys |= {"tracers.a": 0.25, "grid.zmax": 2}
    keys |= section("integrals", place="x^3*y^2*z^3", moment="density*x*y*z", own="density*a")
    history = run(case(box(5, 4, 6, "outflow"), STRETCHED, keys)).history
    assert history["place"][0] == pytest.approx(1 / 3, rel=1e-13)
    assert history["moment"][0] == pytest.approx(1 + 1 / 3 + 1 / 8, rel=1e-13)
    assert history["own"][0] == pytest.approx(history["tracer_a"][0], rel=1e-13)


def test_tracers_do_not_feel_where_the_gas_sleeps(run):
    """Writing the limiters keeps every vector awake."""
    spot = "x < 0.2 && y > 0.45 && y < 0.55 && z < 0.25"
    keys = section("initial", density=1, pressure=f"{spot} ? 1e3 : 1")
    keys |= section("tracers", a=spot, b="x > 0.8 && y < 0.1") | section("time", end=1, max_steps=8)
    text = case(box(40, 20, 12, "wall"), keys)
    assert run(text).checksum == run(text, "output.limiters=true").checksum


@pytest.mark.parametrize("speed", with_long([0, -0.1], [-0.1]))
@pytest.mark.parametrize("equation", ["euler", "mhd"])
def test_noise_does_not_grow_on_an_inflow_that_lets_nothing_in(run, equation, speed):
    noisy = section("initial", density="1 + 1e-6*noise(1)", pressure=1, velocity_x=speed)
    ends = all_sides("periodic") | section("boundary", left="inflow", right="inflow")
    calm = {"inflow.density": 1, "problem.equation": equation, "time.end": 8}
    history = run(case(section("grid", nx=8, ny=4, nz=4), noisy, ends, calm)).history
    assert history["max_density"][-1] - history["min_density"][-1] < 1e-5
