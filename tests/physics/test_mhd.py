"""Magnetohydrodynamics: its accuracy, and the guarantees that it shares with Euler."""

import numpy as np
import pytest

from aflux.validation.magnetised import HARSH, TURBULENCE, TURBULENCE_3D, drift, jump_errors
from aflux.validation.runs import grid
from manufactured import T, X, Y, cos, plasma, sin
from problems import case, order, section, sides, state, totals
from support import CASES, with_long

MHD = {"problem.equation": "mhd"}


@pytest.mark.parametrize(("step", "least"), [({}, 3), ({"time.cfl": 0.1}, 3.7)])
def test_the_order_of_the_alfven_wave(run, step, least):
    made = [run("alfven_wave", section("grid", nx=2 * n, ny=n), step) for n in (16, 32)]
    for name in ("momentum_x", "magnetic_y", "magnetic_z"):
        coarse, fine = (each.summary["errors"][name]["l1"] for each in made)
        assert np.log2(coarse / fine) > least
    assert made[1].history["limited_share"].max() == 0


@pytest.mark.parametrize(("kind", "least"), [("periodic", 3.7), ("inflow", 2.8)])
@pytest.mark.long
def test_a_manufactured_flow_with_gravity_sources_and_stretching(run, kind, least):
    a, b = sin(2 * np.pi * X + T), cos(2 * np.pi * Y - T)
    flow = plasma(
        density=1 + 0.2 * a * b,
        velocity=[0.4 + 0.2 * b, 0.3 * a - 0.5, 0.2 * a * b],
        potential=[0, 0.5 * X + 0.03 * a, 0.7 * Y - 0.4 * X + 0.03 * a * b],
        pressure=1 + 0.2 * (a + b),
        gravity=(0.3 * cos(2 * np.pi * Y), -1, 0),
    )
    bent = section("grid", x_map="s + 0.03*sin(2*pi*s)", y_map="s - 0.02*sin(2*pi*s)")
    text = case(flow, bent, sides(kind), section("time", end=0.1, cfl=0.2))
    assert order(run, text, 16, name="magnetic_x") > least


# From x, to x, the density and the transverse field, on 12800 cells.
PLATEAUS = [
    (-0.07, -0.04, 0.6764, 0.5851),
    (0, 0.045, 0.6968, -0.5341),
    (0.07, 0.13, 0.2354, -0.5341),
    (0.17, 0.3, 0.1170, -0.9025),
]


def test_brio_wu_has_the_plateaus_and_the_fan_of_a_fine_run_of_athena(run):
    frame = run("brio_wu", "grid.nx=800").last
    x = (frame.x[1:] + frame.x[:-1]) / 2
    for start, end, density, field in PLATEAUS:
        zone = (start < x) & (x < end)
        assert frame.average["density"][0, zone].mean() == pytest.approx(density, rel=0.01)
        assert frame.average["magnetic_y"][0, zone].mean() == pytest.approx(field, rel=0.01)
    assert np.interp(-0.0225, x, frame.average["magnetic_y"][0]) == pytest.approx(-0.440, abs=0.03)


def test_a_field_that_turns_in_a_jump_hardly_rings(run):
    turning = section(
        "initial", velocity_y="-driver", velocity_z="driver - 1", magnetic_y="driver", pressure=1
    )
    turning |= section("initial", density=1, magnetic_x=1, magnetic_z="1 - driver")
    frame = run("brio_wu", turning, "grid.nx=200", "time.end=0.3").last
    assert frame.average["magnetic_z"].min() > -0.03
    assert frame.average["magnetic_y"].min() > -0.06


def test_nor_is_it_smeared_where_it_reverses_beside_a_guide_field(run):
    turning = section("initial", density=1, pressure=1, magnetic_x=1, magnetic_z=1)
    turning |= section("initial", magnetic_y="2*driver - 1", velocity_y="1 - 2*driver")
    frame = run("brio_wu", turning, "grid.nx=200", "time.end=0.3").last
    assert (abs(frame.average["magnetic_y"]) < 0.9).sum() < 9


def test_a_fast_shock_hardly_overshoots(run):
    assert run("sod", MHD, grid(200, 1)).last.average["velocity_x"].max() < 1.03


def test_the_gas_ahead_of_a_strong_shock_is_not_cooled(run):
    streams = section("initial", density=1, pressure=1, velocity_x="driver ? 30 : -30")
    streams |= section("initial", magnetic_x=1, magnetic_y=1) | {"problem.gamma": 1.4}
    frames = run(
        "brio_wu", streams, "grid.nx=100", "time.end=0.027", "output.interval=0.003"
    ).frames
    assert min((f.average["pressure"] / f.average["density"] ** 1.4).min() for f in frames) > 0.9


def test_an_arcade_at_low_beta_is_left_alone(run):
    frame = run(CASES / "arcade_inflow.ini").last
    assert abs(frame.average["velocity_y"]).max() < 5e-4


@pytest.mark.parametrize("angle", [np.arctan(2), np.pi / 4, 0.25])
def test_a_shock_at_an_angle_keeps_the_normal_field(run, angle):
    turned = section("define", cosine=np.cos(angle), sine=np.sin(angle))
    result = run("oblique_tube", turned, section("grid", nx=80, ny=80))
    assert max(jump_errors(result.last, angle)) < 0.004
    assert result.stderr == ""


@pytest.mark.parametrize("name", HARSH)
def test_blasts_and_jets_in_strong_fields_stay_positive(run, name):
    shipped, settings = HARSH[name]
    cells = section("grid", nx=40, ny=60 if "jet" in shipped else 40)
    result = run(shipped, settings, cells)
    assert result.history["min_density"].min() > 0
    assert result.history["min_pressure"].min() > 0
    assert result.summary["repeated_steps"] < 0.05 * result.summary["steps"]
    assert result.history["div_b"].max() < 1e-12
    if "blast" in name:
        assert result.history["added_energy"][-1] < 1e-5 * result.history["energy"][0]


@pytest.mark.long
def test_no_hole_opens_beside_a_jet_in_a_strong_field(run):
    foot = section("grid", nx=50, ny=130, xmin=0, xmax=0.25, ymax=0.65) | {"boundary.left": "wall"}
    result = run("magnetised_jet", foot, "define.field_squared=20000", "time.max_steps=900")
    assert result.summary["time"] == 0.002
    assert result.history["min_density"].min() > 3e-3


WITHOUT_FIELD = {
    "sod": ("sod", {}, 0.004),
    "vortex": ("vortex", section("grid", nx=32, ny=32), 4e-4),
    "double_mach": ("double_mach", section("grid", nx=90, ny=30), 0.015),
    "jet": ("jet_mach2000", section("grid", nx=60, ny=30), 0.06),
    "reservoir": (CASES / "reservoir.ini", {}, 0.003),
    "cold_wave": (CASES / "cold_wave.ini", {}, 1e-4),
    "atmosphere": ("atmosphere", {}, 1e-10),
}


@pytest.mark.parametrize("name", WITHOUT_FIELD)
def test_without_a_field_it_agrees_with_euler(run, name):
    path, settings, share = WITHOUT_FIELD[name]
    gas, magnetised = run(path, settings).last, run(path, settings, MHD).last
    density = gas.average["density"]
    assert abs(magnetised.average["density"] - density).mean() < share * density.mean()
    assert not state(magnetised)[3:7].any()


def test_so_does_what_a_subsonic_inflow_lets_in(run):
    """Before its shock meets the outflow, whose echo depends on the shock's profile."""
    made = [run(CASES / "subsonic_inflow.ini", "time.end=0.8", each).last for each in ({}, MHD)]
    gas, magnetised = (frame.average["density"][0, :60] for frame in made)
    assert abs(magnetised - gas).mean() < 2e-4 * gas.mean()


@pytest.mark.long
def test_a_shock_along_the_grid_grows_no_carbuncle(run):
    frame = run(CASES / "odd_even_shock.ini", MHD).last
    assert abs(frame.average["momentum_y"] / frame.average["density"]).max() < 0.01


TOTALS = ["mass", "energy", *(f"{name}_{d}" for name in ("momentum", "magnetic") for d in "xyz")]


def test_everything_is_conserved_and_nothing_added(run):
    shaken = {"initial.velocity_x": "0.3 - sin(2*pi*(y + 0.1))", "initial.magnetic_z": 0.1}
    result = run("orszag_tang", shaken, section("grid", nx=48, ny=48), "tracers.dye=x*y > 0")
    history = result.history
    assert totals(result.last) == pytest.approx(totals(result.first), rel=1e-14)
    assert np.ptp(history["tracer_dye"]) < 1e-14
    assert max(drift(history, name) for name in TOTALS) < 1e-14
    assert history["div_b"].max() < 1e-13
    assert abs(result.last.lattice("div_b")[-1]).max() < 1e-11
    assert not history["added_energy"].any()
    assert result.stderr == ""
    squares = sum(result.last.average[f"magnetic_{axis}"] ** 2 for axis in "xyz")
    assert history["magnetic_energy"][-1] == pytest.approx(squares.mean() / 2, rel=1e-12)


@pytest.mark.parametrize("shape", [(48, 48), pytest.param((16, 16, 16), marks=pytest.mark.long)])
def test_so_it_is_in_turbulence_at_mach_5_which_keeps_its_temperature(run, shape):
    result = run("orszag_tang", TURBULENCE_3D if shape[2:] else TURBULENCE, grid(*shape))
    assert max(drift(result.history, name) for name in TOTALS) < 1e-13
    assert (result.last.average["pressure"] / result.last.average["density"]).min() > 0.95


@pytest.mark.parametrize(("equation", "least"), [("euler", 0.95), ("mhd", 0.98)])
def test_no_light_cell_of_a_nearly_isothermal_gas_is_thrown_about(run, equation, least):
    """Its speed would be paid for by its temperature."""
    field = {"initial.vector_potential": "", "initial.magnetic_z": ""} if equation != "mhd" else {}
    keys = TURBULENCE_3D | grid(16, 16, 16) | field | {"problem.equation": equation}
    frames = run("orszag_tang", keys, "output.interval=0.01").frames
    assert min((f.average["pressure"] / f.average["density"]).min() for f in frames) > least


def test_what_positivity_adds_is_counted_and_told_also_across_a_resume(run):
    cold = TURBULENCE | {"problem.gamma": 1.4, "initial.pressure": 1e-9} | grid(24, 24)
    cold |= {"initial.vector_potential": "40*y + 9*sin(k*x)*sin(k*y)", "time.max_steps": 20}
    whole, half = run("orszag_tang", cold), run("orszag_tang", cold, "time.max_steps=10", ranks=3)
    added = whole.history["added_energy"][-1]
    assert added > 1e-9 * whole.history["energy"][0]
    assert totals(whole.last)[1] - added == pytest.approx(totals(whole.first)[1], rel=1e-14)
    assert f"added_energy is {added:.3g}" in whole.stderr
    assert run.resume(half.directory, "time.max_steps=20").history["added_energy"][-1] == added


SQUARE = section("grid", nx=32, ny=32, xmin=-1, ymin=-1) | {"time.end": 0.1}
BENT = "s + (s - 0.5)*s*(1 - s)"  # exact in binary on 32 cells
# Unchanged by x -> -x, by y -> -y and by x <-> y, with the field as a plain vector.
CROSS = section("define", hot="min(abs(x), abs(y)) < 0.1 && max(abs(x), abs(y)) < 0.8") | section(
    "initial",
    density="1 + 3*(x*y)^2",
    velocity_x="-2*x*abs(y)",
    velocity_y="-2*y*abs(x)",
    velocity_z="(x*y)^2",
    vector_potential="3*(x*y)*(x*x - y*y)",
    magnetic_z="hot ? 2 : -1",
    pressure="hot ? 100 : 0.1",
)


@pytest.mark.parametrize("kind", ["wall", "outflow", "inflow", "diode"])
def test_mirrored_and_transposed_data_stay_exactly_so(run, kind):
    bent = section("grid", x_map=BENT, y_map=BENT) if kind == "wall" else {}
    result = run(case(MHD, SQUARE, CROSS, bent, sides(kind)))
    assert result.history["limited_share"].max() > 0
    values = state(result.last)
    for d, axis in enumerate((2, 1)):
        image = np.flip(values, axis).copy()
        image[[1 + d, 4 + d]] *= -1
        np.testing.assert_array_equal(image, values)
    np.testing.assert_array_equal(values[[0, 2, 1, 3, 5, 4, 6, 7]].swapaxes(1, 2), values)


@pytest.mark.parametrize("name", ["magnetised_blast", "magnetised_jet"])
def test_so_they_do_where_the_field_is_reversed_by_the_mirror(run, name):
    values = state(run(name, section("grid", nx=40, ny=40)).last)
    odd = [1, 4] if "jet" in name else [1, 5]
    image = np.flip(values, 2).copy()
    image[odd] *= -1
    np.testing.assert_array_equal(image, values)


@pytest.mark.parametrize("kind", ["inflow", "diode", "wall"])
def test_so_they_do_where_the_normal_field_is_exactly_zero(run, kind):
    flow = section("initial", density="1 + x*x", velocity_x="0.3*x", pressure="2 - x*x")
    flow |= section("initial", velocity_y="0.3*x*x", velocity_z="x*x", magnetic_y="1 + x*x")
    given = section("inflow", velocity_y=0.1, velocity_z=0.8, magnetic_y=1.8, magnetic_z=0.2)
    ends = sides(kind, kind, "periodic", "periodic") | {"grid.ny": 1, "time.end": 0.5}
    values = state(run(case(MHD, SQUARE, flow, given, ends)).last)
    image = np.flip(values, 2).copy()
    image[[1, 4]] *= -1
    np.testing.assert_array_equal(image, values)


@pytest.mark.parametrize("powers", with_long([(-40, 30, 12), (44, -50, -20)], [(44, -50, -20)]))
def test_units_change_nothing(run, powers):
    def in_units(density, length, speed):
        field = density**0.5 * speed
        x, y = f"(x/{length!r})", f"(y/{length!r})"
        return run(
            case(
                MHD,
                section("grid", nx=24, ny=20, xmax=length, ymax=length),
                section("problem", gravity_y=-3 * speed**2 / length),
                section(
                    "initial",
                    density=f"{density!r}*(1 + {x})",
                    velocity_x=f"{speed!r}*sin(5*{y})",
                    velocity_z=f"{speed!r}*{x}",
                    vector_potential=f"{field * length!r}*(4*{y} + sin(3*{x}))",
                    magnetic_z=f"{field!r}*({x} < {y})",
                    pressure=f"{field**2!r}*(hypot({x} - 0.4, {y} - 0.5) < 0.2 ? 90 : 0.01)",
                ),
                sides("inflow", "wall", "wall", "diode"),
                {"time.end": 0.08 * length / speed},
            )
        )

    density, length, speed = (2.0**power for power in powers)
    plain, scaled = in_units(1.0, 1.0, 1.0), in_units(density, length, speed)
    field = density**0.5 * speed
    units = np.array([density, *[density * speed] * 3, *[field] * 3, field**2])
    np.testing.assert_array_equal(state(scaled.last) / units[:, None, None], state(plain.last))
    np.testing.assert_allclose(scaled.history["div_b"], plain.history["div_b"], rtol=1e-12)


@pytest.mark.long
def test_the_density_of_the_orszag_tang_vortex_is_not_smeared(run):
    coarse, fine = (
        run("orszag_tang", section("grid", nx=n, ny=n)).last.average["density"] for n in (64, 192)
    )
    assert abs(coarse - fine.reshape(64, 3, 64, 3).mean(axis=(1, 3))).mean() < 0.0043
