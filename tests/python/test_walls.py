"""aflux.wall_values and aflux-plot --wall, against exact flows and the solver's own sums."""

import numpy as np
import pytest
from curved_cases import BALL, BEND, WAKE
from numpy.testing import assert_allclose, assert_array_equal

import aflux
from aflux.commands import plot
from aflux.plotting import figures
from problems import case, section, sides

MU, K = 0.02, 0.05
GAS = {"define.reynolds": 50, "problem.viscosity": "1/reynolds", "problem.conductivity": K}
RUN = {"time.end": 0.3, "output.sides": "bottom, top"}

# The top moves at 0.5 and is the warmer by 0.2.
COUETTE = case(
    GAS | RUN | sides("periodic", "periodic", "noslip", "noslip"),
    {"define.heat": f"1 + 0.2*y + {MU / K * 0.125}*y*(1 - y)"},
    section("initial", density="1/heat", velocity_x="0.5*y", pressure=1),
    section("wall", velocity_x="0.5*y", temperature="1 + 0.2*y"),
    section("grid", nx=12, ny=12),
)
GRIDS = {
    "straight": {},
    "stretched": section("grid", x_map="s + 0.05*sin(2*pi*s)", y_map="(s + s^2)/2"),
    "distorted": section(
        "grid", x="xi + 0.3*eta + 0.04*sin(2*pi*xi)", y="eta + 0.05*sin(pi*eta)*cos(2*pi*xi)"
    ),
    "left_handed": section("grid", x="0.2*eta - xi", y="eta"),
    "in_3d": section("grid", nz=2, x="xi + 0.3*eta", y="eta", z="zeta + 0.2*eta")
    | section("boundary", back="periodic", front="periodic"),
}
# The inner cylinder, of radius 1, turns at 0.03, and the outer, of radius 2, rests.
TAYLOR = case(
    GAS | RUN | sides("periodic", "periodic", "noslip", "noslip"),
    section("grid", nx=32, ny=12, x="(1 + eta)*cos(2*pi*xi)", y="(1 + eta)*sin(2*pi*xi)"),
    section(
        "define", r2="x^2 + y^2", spin="0.01*(4/r2 - 1)", load="1e-4*(r2/2 - 4*log(r2) - 8/r2)"
    ),
    section("initial", density="1 + load", velocity_x="-spin*y", velocity_y="spin*x"),
    {"initial.pressure": "1 + load"},
    section("wall", velocity_x="-spin*y", velocity_y="spin*x", temperature=1),
)


def assert_sums_are_the_historys(result, side, tolerance):
    wall, axes = aflux.wall_values(result.last, side), "xyz"[: result.last.dimensions]
    work = sum(wall[f"stress_{axis}"] * wall[f"velocity_{axis}"] for axis in axes)
    flows = {
        f"momentum_{a}": wall["pressure"] * wall[f"normal_{a}"] + wall[f"stress_{a}"] for a in axes
    }
    for name, flow in (flows | {"energy": wall["heat_flux"] + work}).items():
        assert flow @ wall["area"] == pytest.approx(
            result.history[f"{side}_{name}"][-1], abs=tolerance
        )


@pytest.mark.parametrize("grid", GRIDS)
def test_couette_flow(run, grid):
    result = run(COUETTE, GRIDS[grid])
    for side, sign in (("bottom", 1), ("top", -1)):
        wall = aflux.wall_values(result.last, side)
        along = {"left_handed": -sign, "in_3d": 1}.get(grid, sign)
        assert_allclose(wall["friction"], along * 0.5 * MU, rtol=3e-3)
        assert_allclose(wall["stress_x"], sign * 0.5 * MU, rtol=3e-3)
        assert_allclose(wall["heat_flux"], sign * 0.2 * K + 0.125 * MU, rtol=3e-3)
        assert_allclose(wall["temperature"], 1.1 - 0.1 * sign, rtol=1e-5)
        assert wall["area"].sum() == pytest.approx(1)
        assert_sums_are_the_historys(result, side, 2e-5)


def test_taylor_couette_flow(run):
    result = run(TAYLOR)
    for side, radius, sign in (("bottom", 1, -1), ("top", 2, 1)):
        wall = aflux.wall_values(result.last, side)
        assert_allclose(wall["friction"], sign * 0.08 * MU / radius**2, rtol=5e-3)
        assert wall["arc_length"][-1] == pytest.approx(2 * np.pi * radius, rel=1e-4)


def test_a_swelling_gas_has_no_stress_on_a_ball_and_the_axis_is_left_out(run):
    swelling = section("initial", velocity_x="0.01*x") | section("boundary", bottom="inflow")
    frame = run(BALL, swelling, "problem.viscosity=1").last
    wall = aflux.wall_values(frame, "bottom")
    assert_allclose([wall["stress_x"], wall["stress_y"]], 0, atol=1e-4)  # of terms of 0.02
    assert wall["area"].sum() == pytest.approx(4 * np.pi, rel=1e-4)
    with pytest.raises(aflux.InputError, match="on the axis"):
        aflux.wall_values(frame, "left")


def test_a_wake_and_a_solid_are_left_out(run):
    wall = aflux.wall_values(run(WAKE).last)
    assert_allclose(wall["xi"], np.linspace(0.25, 0.75, 17))
    assert wall["arc_length"][0] == 0
    wall = aflux.wall_values(run(COUETTE, "grid.solid=x > 0.5 && y < 0.2", "time.end=0").last)
    assert_allclose(wall["x"], np.linspace(0, 0.5, 13))
    assert np.isfinite(list(wall.values())).all()


def test_the_command_draws_coefficients_and_writes_the_table(run, monkeypatch):
    result, shown = run(COUETTE, "time.end=0"), []
    monkeypatch.setattr(figures, "save", lambda figure, *_: shown.append(figure))
    words = [str(result.directory), "--wall", "top", "--reference", "2", "0.5", "0.75"]
    plot.run_command(words)
    heights = [axes.lines[0].get_ydata().mean() for axes in shown[0].axes]
    assert_allclose(heights, [1, -0.04, -0.06, 1.2], rtol=2e-3)
    plot.run_command([*words, "-o", str(run.folder / "wall.csv")])
    table = np.genfromtxt(run.folder / "wall.csv", delimiter=",", names=True)
    for name, values in aflux.wall_values(result.last, "top", (2, 0.5, 0.75)).items():
        assert_array_equal(table[name], values)


def test_a_wall_in_3d_is_a_table(run):
    folder = run(BEND).directory
    plot.run_command([str(folder), "--wall", "back", "-v", "pressure - x/4"])
    (file,) = folder.glob("wall_*.csv")
    assert_allclose(np.loadtxt(file, delimiter=",", skiprows=1)[:, 2:], np.tile([0, 2], (273, 1)))
    with pytest.raises(aflux.InputError, match="has no wall: name a side among left"):
        plot.run_command(["wall", str(folder)])
