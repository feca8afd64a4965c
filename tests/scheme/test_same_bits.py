"""The state does not depend on the ranks, the vector width or a resume, for any feature."""

import h5py
import numpy as np
import pytest

from problems import available_widths, case, section, sides, state
from support import with_long

NX, NY = 37, 29
COMMON = section("grid", nx=NX, ny=NY) | section("probes", middle="0.5, 0.49", third="0.33, 0.67")
# Its shock crosses the corners between 4 ranks and between 9.
BLAST = section(
    "initial",
    density="1 + 0.3*sin(7*x + 3*y)",
    velocity_x="0.4*cos(5*y)",
    velocity_y="-0.3*sin(4*x)*y",
    pressure="(x - 0.43)^2 + (y - 0.4)^2 < 0.008 ? 1000 : 0.01",
)
STRETCHED = section("grid", x_map="s + 0.08*sin(2*pi*s)", y_map="(s + s^2)/2")
SOLIDS = section("grid", solid="(x - 0.66)^2 + (y - 0.55)^2 < 0.02 || abs(x + y - 0.4) < 0.02")
DYES = section("tracers", dye="x + y/2 < 0.7 ? 0.2 : 0", wave="0.5 + 0.5*sin(9*x*y)")
FIELD = section("problem", equation="mhd") | section(
    "initial",
    velocity_z="sin(6*y)",
    vector_potential="3*y - x + 0.3*sin(2*pi*x)*cos(2*pi*y)",
    magnetic_z="x + y < 1 ? 2 : -1",
)
PATCH = {"initial.u": "abs(x - 0.4) < 0.2 && y < 0.5 + x/9 ? 1 : -0.4*sin(6*y)"}
RISING_INFLOW = {"inflow.u": "0.5 + 12*t*sin(9*y + 40*t)"}

FEATURES = {
    "plain": (0.03, BLAST, sides("periodic"), section("scheme", point_limiter="bounds")),
    "solids_and_changing_sides": (
        0.03,
        BLAST,
        SOLIDS,
        sides("y < 0.3 + 9*t ? inflow : wall", "outflow", "x < 0.5 ? wall : outflow", "inflow"),
        section("inflow", density="2 + sin(90*t + y)", velocity_x=5, pressure="3 + x"),
        section("scheme", splitting="upwind", kappa_x="3*x", kappa_y="y < 0.5 ? 0 : 2"),
    ),
    "file_stretched_gravity": (
        0.02,
        {"initial.file": "start.h5"},
        STRETCHED,
        sides("periodic", bottom="wall", top="wall"),
        section("problem", gravity_x=3, gravity_y=-20),
        section("scheme", splitting="van-leer-hanel", floor_kind="absolute", floor=1e-4),
    ),
    "axisymmetric": (
        0.16,
        BLAST,
        {"initial.pressure": "(x - 0.43)^2 + (y - 0.3)^2 < 0.02 ? 8 : 1"},
        sides("wall", "outflow", "axis", "wall"),
        section("problem", geometry="axisymmetric", gravity_x=-2),
        section("scheme", splitting="jacobian"),
    ),
    "fourth_order_solids_stretched_gravity": (
        0.03,
        BLAST | STRETCHED,
        SOLIDS,
        sides("y < 0.3 + 9*t ? inflow : wall", "outflow", "x < 0.5 ? wall : outflow", "wall"),
        section("inflow", density="2 + sin(90*t + y)", velocity_x=5, pressure="3 + x"),
        section("problem", gravity_x=3, gravity_y=-20),
    ),
    "fourth_order_axisymmetric": (
        0.03,
        BLAST,
        sides("wall", "outflow", "axis", "y + x < 1.5 ? wall : outflow"),
        section("problem", geometry="axisymmetric"),
    ),
    "open_sides_and_background": (
        0.2,
        section("define", air="exp(x - 2*y)", drop="hypot(x - 0.9, y - 0.5) < 0.2"),
        section("background", density="air", pressure="air"),
        section("initial", density="air", pressure="drop ? 1e-4 : air*(1 + 0.05*y*sin(9*x))"),
        sides("inflow", "y < 0.9 - 4*t ? diode : inflow", "x < 0.4 ? wall : diode", "inflow"),
        section("inflow", pressure="air*(1 + 0.3*sin(20*t + 9*x*y))"),
        section("problem", gravity_x=1, gravity_y=-2),
    ),
    "tracers_and_a_gravity_field": (
        0.03,
        BLAST | DYES | SOLIDS,
        sides("y < 0.3 + 9*t ? inflow : wall", "diode", "x < 0.5 ? wall : outflow", "inflow"),
        section("inflow", density="2 + sin(90*t + y)", velocity_x=5, pressure="3 + x", dye="9*t*y"),
        section("problem", gravity_x="9*sin(5*y)", gravity_y="-20*x"),
    ),
    "diffusion": (
        0.03,
        BLAST | DYES | SOLIDS | STRETCHED | {"grid.solid_wall": "noslip"},
        sides("inflow", "y < 9*t ? noslip : outflow", "x < 0.5 ? noslip : wall", "inflow"),
        section("problem", viscosity=1e-3, conductivity=3e-3, diffusivity=2e-3),
    ),
    "stiff_source_in_a_ring": (
        0.03,
        BLAST | DYES | sides("periodic", bottom="axis", top="noslip"),
        section("problem", geometry="axisymmetric", viscosity=2e-3, gravity_y="-y"),
        section("source", mass="x < 0.3 ? 2 + sin(t) : 0", momentum_y="-900*dye*velocity_y"),
        {"source.energy": "temperature > 2 ? -3*density^2*temperature^1.3 : 0"},
    ),
    "field": (0.015, BLAST, FIELD, sides("periodic")),
    "field_with_every_side_and_term": (
        0.02,
        BLAST | FIELD | DYES | STRETCHED,
        sides("y < 0.3 + 9*t ? inflow : wall", "diode", "x < 0.5 ? wall : outflow", "inflow"),
        section("inflow", density="2 + sin(90*t + y)", velocity_x="9*y", pressure="3 + x"),
        section("problem", gravity_x="9*sin(5*y)", gravity_y=-20, diffusivity=1e-3),
        section("source", energy="-30*density*pressure", momentum_z="-900*dye*velocity_z"),
    ),
    "field_in_a_ring_with_diffusion": (
        0.02,
        BLAST | STRETCHED | sides("inflow", "noslip", "axis", "x < 0.5 ? wall : outflow"),
        section("initial", velocity_z="y*x", magnetic_z="4*y", vector_potential="y*(2 + sin(5*x))"),
        section("problem", equation="mhd", geometry="axisymmetric"),
        section("problem", viscosity=1e-3, conductivity=3e-3, resistivity=2e-3),
    ),
    "field_from_a_file": (
        0.02,
        {"initial.file": "start.h5", "problem.equation": "mhd"},
        sides("periodic", bottom="wall", top="outflow"),
    ),
    "scalar_source_and_diffusion": (
        0.12,
        PATCH | RISING_INFLOW | {"source.u": "x < 0.5 ? 6*u : -900*u^3"},
        sides("inflow", "outflow", "outflow", "inflow"),
        section("problem", equation="scalar", flux_x="u + sin(3*u)/4", flux_y="cos(2*u)"),
        section("problem", diffusivity=3e-3),
    ),
    "advection": (
        0.12,
        PATCH | STRETCHED | RISING_INFLOW,
        sides("inflow", "outflow", "periodic", "periodic"),
        section("problem", equation="advection", speed_y=-0.7),
        section("scheme", splitting="jacobian"),
    ),
    "burgers": (
        0.2,
        PATCH | sides("periodic"),
        section("problem", equation="burgers"),
        section("scheme", splitting="upwind", average_limiter="local"),
    ),
    "scalar_flux": (
        0.12,
        PATCH | RISING_INFLOW,
        sides("inflow", "outflow", "outflow", "inflow"),
        section("problem", equation="scalar", flux_x="u + sin(3*u)/4", flux_y="cos(2*u)"),
        section("scheme", average_limiter="local"),
    ),
}


def write_rough_start(path, has_field):
    random = np.random.default_rng(1)
    with h5py.File(path, "w") as file:
        file["density"] = random.uniform(0.5, 2, (NY, NX))
        file["velocity_x"] = random.normal(size=(NY, NX))
        file["pressure"] = np.ones((NY, NX))
        file["pressure"][10:14, 13:17] = 300
        for axis in "xy" * has_field:
            file[f"magnetic_{axis}"] = random.normal(size=(NY, NX))


LONG = ["solids_and_changing_sides", "file_stretched_gravity", "axisymmetric"]
LONG += [
    "fourth_order_solids_stretched_gravity",
    "stiff_source_in_a_ring",
    "scalar_source_and_diffusion",
]
LONG += ["field_with_every_side_and_term", "diffusion", "fourth_order_axisymmetric", "plain"]
LONG += ["field_in_a_ring_with_diffusion", "field_from_a_file"]


def integrals_for(text):
    first = "u" if "\nu = " in text else "sqrt(density)*velocity_x/temperature"
    return section("integrals", first=f"{first}*sin(9*x + y + t)", random="noise(t)")


@pytest.mark.parametrize("name", with_long(FEATURES, long=LONG))
def test_same_bits(run, name):
    end, *settings = FEATURES[name]
    write_rough_start(run.folder / "start.h5", "field" in name)
    text = case(COMMON, *settings, {"time.end": end, "output.interval": end / 2})
    text += case(integrals_for(text))
    alone = run(text)
    assert alone.summary["steps"] >= 15
    assert alone.history["limited_share"].max() > 0
    widths = available_widths()
    others = [run(text, {"scheme.simd": widths[n % len(widths)]}, ranks=2 + n) for n in range(3)]
    half = run(text, {"time.end": end / 2}, ranks=9)
    others.append(run.resume(half.directory, {"time.end": end}))
    assert {other.summary["simd"] for other in others} == set(widths)
    for other in others:
        assert state(other.last).tobytes() == state(alone.last).tobytes()
        assert other.checksum == alone.checksum
        np.testing.assert_equal(other.probes, alone.probes)
        for column in {"first", "random", "force_x", "force_y"} & set(alone.history):
            assert np.isfinite(alone.history[column]).all()
            assert other.history[column].tobytes() == alone.history[column].tobytes()


@pytest.mark.parametrize("limiter", ["local", "bounds"])
def test_same_bits_where_a_block_is_swept_in_several_strips(run, limiter):
    terms = {"tracers.dye": "sin(400*x) > 0", "source.energy": "-2e3*pressure*dye"}
    terms |= section("problem", viscosity=1e-4, diffusivity=1e-4, gravity_x="sin(9*x)")
    text = case(
        section("grid", nx=1203, ny=6, ymax=0.005, solid="sin(301*x) > 0.9 && y < 0.002"),
        section("initial", density="2 + sin(900*x + 700*y)", pressure="sin(500*x) > 0 ? 100 : 0.1"),
        sides("periodic", bottom="wall", top="outflow"),
        {"scheme.point_limiter": limiter, "time.end": 1, "time.max_steps": 20},
        terms if limiter == "local" else {},
    )
    assert run(text).checksum == run(text, "grid.ranks_x=5", ranks=5).checksum


@pytest.mark.parametrize("limiter", ["bounds", "local"])
def test_skipping_the_inside_of_a_solid_changes_nothing(run, limiter):
    """Nothing is skipped in blocks of fewer than eight columns."""
    settings = section("grid", nx=60, ny=20, solid="abs(x - 1.2) < 0.85 && y < 0.45")
    settings |= {"scheme.point_limiter": limiter, "time.end": 0.5}
    whole = run("forward_step", settings, "grid.ranks_x=9", ranks=9).checksum
    for ranks, width in enumerate(available_widths(), start=1):
        assert run("forward_step", settings, {"scheme.simd": width}, ranks=ranks).checksum == whole


def test_a_corner_between_two_inflows_remembers_nothing(run):
    """A resumed run starts with other leftovers in the ghosts."""
    wave = section(
        "initial", density="1 + 0.03*sin(9*x + 5*y - 30*t)", velocity_x=2, velocity_y=2, pressure=1
    )
    text = case(COMMON, wave, sides("inflow"), {"time.end": 0.1, "output.interval": 0.05})
    whole, half = run(text), run(text, "time.end=0.05")
    assert whole.history["limited_share"].max() == 0
    assert run.resume(half.directory, "time.end=0.1").checksum == whole.checksum


@pytest.mark.parametrize("rate", [1, 1e4])
def test_the_loops_for_cooling_alone_change_nothing(run, rate):
    cooling = {"source.energy": f"-{rate}*density*pressure", "time.end": 1, "time.max_steps": 12}
    text = case(COMMON, BLAST, SOLIDS, sides("wall", "outflow", "wall", "inflow"), cooling)
    general = state(run(text, "source.momentum_x=0").last)
    for width in available_widths():
        np.testing.assert_equal(state(run(text, {"scheme.simd": width}).last), general)
