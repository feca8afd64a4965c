"""[tracers]: conserved, in range, accurate, and with no effect on the gas."""

import h5py
import numpy as np
import pytest

import aflux
from problems import case, order, section, sides, solution, state
from support import BUILD, CASES, CONFIGS, with_long

ROUGH = {"tracers.stripes": "sin(37*x + 11*y) > 0 ? 0.9 : 0.2", "tracers.even": 0.3}
VIOLENT = {
    "sedov": section("grid", nx=41, ny=41),
    "jet_mach2000": section("grid", nx=64, ny=32),
    "jet_axisymmetric": section("grid", nx=64, ny=24, y_map="(s + s^2)/2"),
    "forward_step": section("grid", nx=60, ny=20) | {"time.end": 1.5, "scheme.order": 3},
    "leblanc": section("grid", nx=150),
    "rayleigh_taylor": section("grid", nx=12, ny=36),
    "double_mach": section("grid", nx=72, ny=24),
}


def assert_in_range(frame, name, lowest, highest):
    fractions = frame.lattice(name)[2]
    assert lowest - 1e-15 <= fractions.min() <= fractions.max() <= highest + 1e-15


@pytest.mark.parametrize("name", with_long(VIOLENT, long=list(VIOLENT)[2:]))
def test_they_stay_in_range_and_leave_the_gas_alone(run, name):
    dyed = run(name, VIOLENT[name], ROUGH)
    assert state(dyed.last)[:4].tobytes() == state(run(name, VIOLENT[name]).last).tobytes()
    assert_in_range(dyed.last, "stripes", 0.2, 0.9)
    assert_in_range(dyed.last, "even", 0.3, 0.3)
    assert np.ptp(dyed.last.lattice("stripes")[2].ravel()) > 0.3


def test_a_jump_on_an_inflow_side_leaves_the_gas_alone(run):
    text = case(
        section("grid", nx=12, ny=3) | sides("inflow", "outflow", "wall", "wall"),
        section("initial", density="2 + x", velocity_x=3, pressure=1) | {"time.end": 0.1},
    )
    dyed = run(text, "tracers.dye=x < 0")
    assert state(dyed.last)[:4].tobytes() == state(run(text).last).tobytes()
    assert dyed.history["tracer_dye"][-1] == pytest.approx(2 * 3 * 0.1, rel=0.01)


@pytest.mark.parametrize("geometry", ["planar", "axisymmetric"])
def test_sixteen_are_conserved_in_a_closed_box(run, geometry):
    tracers = {f"tracers.t{n}": f"sin({n + 3}*x + y) > 0" for n in range(16)}
    text = case(
        section("grid", nx=20, ny=17, x_map="(s + s^2)/2", solid="hypot(x - 0.7, y - 0.5) < 0.2"),
        section("initial", density="1 + y", pressure="hypot(x - 0.2, y) < 0.3 ? 300 : 1"),
        sides("wall", bottom="axis" if geometry == "axisymmetric" else "wall"),
        section("problem", geometry=geometry, diffusivity=0.01),
        tracers | {"time.end": 0.1, "probes.p": "0.3, 0.4"},
    )
    result = run(text)
    for n in range(16):
        total = result.history[f"tracer_t{n}"]
        assert total == pytest.approx(total[0], rel=1e-13)
        assert_in_range(result.last, f"t{n}", 0, 1)
    assert 0 < result.probes["p_t9"][-1] < 1
    assert "tracer_t15" in (result.directory / "solution.xmf").read_text()


def test_a_wave_that_touches_its_range_keeps_the_order(run):
    wave = "0.5 + 0.4*sin(2*pi*(x + y - 2*t))"
    gas = solution(density="1 + 0.2*sin(2*pi*(x - t))", velocity_x=1, velocity_y=1, pressure=1)
    text = case(gas, sides("periodic"), {"tracers.a": wave, "exact.a": wave, "time.end": 0.3})
    assert order(run, text, 24, name="tracer_a") > 2.95


def test_diffusion_is_of_fourth_order_also_from_an_axis(run):
    blob = "0.1 + 0.8*exp(-((x - 0.5)^2 + y^2)/(0.01 + 0.4*t))/(1 + 40*t)^1.5"
    text = case(
        solution(density=2, pressure=1) | {"tracers.a": blob, "exact.a": blob, "time.end": 0.01},
        section("problem", geometry="axisymmetric", diffusivity=0.1),
        sides("wall", bottom="axis"),
    )
    assert order(run, text, 24, name="tracer_a") > 3.5


def test_an_inflow_brings_its_own_fraction(run):
    text = case(
        section("grid", nx=60, ny=2) | sides("inflow", "outflow", "wall", "wall"),
        section("initial", density=1, pressure=1) | {"tracers.jet": 0, "time.end": 0.05},
        section("inflow", density=3, velocity_x=9, jet=0.5),
    )
    result = run(text)
    gained = result.history["mass"][-1] - 1
    assert result.history["tracer_jet"][-1] == pytest.approx(0.5 * gained, rel=1e-3)
    picture = run.folder / "jet.png"
    run.command(result.directory, "-v", "jet", "-o", picture, program=BUILD / "aflux-plot")
    assert picture.stat().st_size > 5000


def test_a_file_gives_some_and_formulas_the_others(run):
    density = np.random.default_rng(2).uniform(1, 2, (6, 8))
    with h5py.File(run.folder / "start.h5", "w") as file:
        file["density"], file["pressure"], file["tracer_a"] = density, density, density / 4
    text = case(
        section("grid", nx=8, ny=6) | sides("wall") | {"initial.file": "start.h5", "time.end": 0},
        section("tracers", a=1, b="x < 0.5"),
    )
    frame = run(text).last
    assert_in_range(frame, "a", 0.25, 0.25)
    assert_in_range(frame, "b", 0, 1)
    np.testing.assert_array_equal(frame.average["tracer_b"], density * (np.arange(8) < 4))


def assert_whole(frame, *names):
    assert abs(sum(frame.lattice(name)[2] for name in names) - 1).max() < 1e-12
    for name in names:
        assert_in_range(frame, name, 0, 1)


def test_fractions_that_sum_to_1_keep_that_sum(run):
    result = run(CASES / "fractions.ini")
    assert_whole(result.last, "fuel", "ash", "rest")
    assert np.ptp(result.history["tracer_fuel"]) < 1e-14


TWO_SETS = section(
    "tracers",
    a="x < 0.3 ? 0.9 : 0",
    dye="y < 0.2",
    b="(1 - (x < 0.3 ? 0.9 : 0))*sin(9*y)^2",
    c="(1 - (x < 0.3 ? 0.9 : 0))*cos(9*y)^2",
    near="x + y < 0.5",
    far="x + y >= 0.5",
)


@pytest.mark.parametrize("name", with_long(VIOLENT, long=list(VIOLENT)[1:]))
def test_so_do_two_sets_of_them_in_a_violent_flow(run, name):
    last = run(name, VIOLENT[name], TWO_SETS).last
    assert_whole(last, "a", "b", "c")
    assert_whole(last, "near", "far")


def test_the_sum_outlasts_diffusion_a_resume_and_a_new_grid(run):
    half = run(CASES / "fractions.ini", "time.end=0.05", "problem.diffusivity=1e-3")
    assert_whole(run.resume(half.directory, "time.end=0.1").last, "fuel", "ash", "rest")
    anew = run(CASES / "fractions.ini", {"initial.file": half.last.path, "time.end": 0.05})
    assert_whole(anew.last, "fuel", "ash", "rest")
    other = section("grid", nx=96, ny=24) | {"output.directory": "other", "time.end": 0.11}
    run.resume(half.directory, other)
    for path in aflux.frame_paths(run.folder / "other"):
        assert_whole(aflux.read_frame(path), "fuel", "ash", "rest")


def test_a_slow_decay_keeps_the_order(run):
    wave = "(0.5 + 0.4*sin(2*pi*(x + y - 2*t)))*exp(-t)"
    flow = solution(density=1, velocity_x=1, velocity_y=1, pressure=1) | sides("periodic")
    text = case(flow, {"tracers.a": wave, "exact.a": wave, "source.a": "-density*a"})
    assert order(run, text, 12, "time.end=0.2", name="tracer_a") > 2.9


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("tracers.a=1 + x", "fraction of tracer a is 1.0"),
        ("tracers.a=-0.1", "outside [0, 1]"),
        ("tracers.energy=1", "tracers.energy: clashes"),
        ("tracers.temperature=1", "clashes with a built-in name"),
        ("tracers.X=1", "clashes with a built-in name"),
        ("tracers.sin=1", "clashes with a built-in name"),
        ("define.dye=1", "clashes with a name in [define]"),
        ("inflow.dyes=1", "unknown key inflow.dyes; did you mean inflow.dye?"),
        ("initial.density=dye", "cannot depend on dye"),
        ("source.dyes=1", "unknown key source.dyes; did you mean source.dye?"),
        ("problem.diffusivity=-1", "problem.diffusivity: must not be negative"),
    ],
)
def test_a_mistake_is_refused(run, setting, message):
    result = run("sod", "tracers.dye=0", setting, status=2)
    assert message in result.stderr
    assert not result.directory.exists()


def test_no_name_of_a_plot_can_be_taken(run):
    names = set(run("sod", "tracers.dye=0", "time.end=0").last.names) - {"dye"}
    assert {"mach", "vorticity", "tracer_dye"} < names
    for name in names:
        result = run.command("check", CONFIGS / "sod.ini", f"tracers.{name}=0", status=2)
        assert f"tracers.{name}: clashes" in result.stderr
