"""Grids from files, and what is wrong with a grid or with the sides of a duct."""

import numpy as np
import pytest

from curves import annulus, bounded_by, shell, twisted, wake, write_plot3d
from problems import case, section
from runs import fails

GAS = section("initial", density=1, velocity_x=0.3, pressure=1) | {"time.end": 0.2}
BOX = section("grid", nx=12, ny=12) | bounded_by(*["wall"] * 4)
FILED = {"grid.file": "grid.xyz"} | bounded_by("periodic", "periodic", "wall", "inflow")


def ring():
    angle, radius = np.meshgrid(np.linspace(0, 2 * np.pi, 33), np.geomspace(1, 4, 9))
    return radius * np.cos(angle), radius * np.sin(angle)


def test_a_files_nodes_give_the_flow_of_the_formulas(run):
    """Straight faces would miss it by 1e-2."""
    write_plot3d(run.folder / "grid.xyz", *ring())
    formulas = section("grid", nx=32, ny=8, x="4^eta*cos(2*pi*xi)", y="4^eta*sin(2*pi*xi)")
    formulas |= bounded_by("periodic", "periodic", "wall", "inflow")
    read, given = (run(case(grid, GAS)).last for grid in (FILED, formulas))
    assert np.ptp(given.average["pressure"]) > 0.5
    np.testing.assert_allclose(read.average["pressure"], given.average["pressure"], atol=1e-3)


def test_a_grid_may_turn_either_way(run):
    found = []
    for way in (1, -1):
        write_plot3d(run.folder / "grid.xyz", *(values[:, ::way] for values in ring()))
        found.append(run(case(FILED, GAS)).last.average["pressure"][:, ::way])
    np.testing.assert_allclose(*found, rtol=1e-11)


def fold(x, y):
    x[4, 10], y[4, 10] = 1.5 * x[4, 10], 1.5 * y[4, 10]


def open_seam(x, y):
    y[3, -1] -= 0.05


@pytest.mark.parametrize(
    ("harm", "words"),
    [(fold, "the grid is folded or flat at x = "), (open_seam, "the seam does not close")],
)
def test_a_flawed_file_is_refused_with_the_place(run, harm, words):
    nodes = ring()
    harm(*nodes)
    write_plot3d(run.folder / "grid.xyz", *nodes)
    message = fails(run, 2, "run", run.case(case(FILED, GAS)), "output.directory=out")
    assert message.count(words) == 1
    assert "x = " in message
    assert not (run.folder / "out").exists()


def test_a_short_file_is_refused(run):
    path = write_plot3d(run.folder / "grid.xyz", *ring())
    path.write_text("\n".join(path.read_text().splitlines()[:-7]))
    assert "grid.xyz" in run(case(FILED, GAS), status=2).stderr


REFUSED = {
    "folded or flat at": twisted(12, 12, twist=0.3),
    "the bottom side must keep some size": annulus(16, 4)
    | section("grid", x="eta*cos(2*pi*xi)", y="eta*sin(2*pi*xi)"),
    "boundary.left is periodic, but the seam does not close": annulus(16, 4)
    | section("grid", x="2^eta*cos(6*xi)", y="2^eta*sin(6*xi)"),
    "must be periodic, since the two sides coincide": annulus(16, 4)
    | bounded_by("inflow", "outflow"),
    "nearly meets itself": wake(32, 6) | {"grid.y": "2*along*across + 0.001*along"},
    "reaches below the axis": shell(12, 4) | {"grid.y": "2^eta*sin(pi*xi) - 0.1"},
    "grid.y is not finite": twisted(8, 8) | {"grid.y": "log(eta)"},
    "needs a formula for each coordinate": BOX | {"grid.x": "xi"},
    "cannot stand beside grid.file": twisted(8, 8) | {"grid.file": "grid.xyz"},
    "does not apply to equation = mhd": twisted(8, 8) | {"problem.equation": "mhd"},
    "needs scheme.order = 4": twisted(8, 8) | {"scheme.order": 3},
    "grid.solid": twisted(8, 8) | {"grid.solid": "x < 0.2"},
    "grid.xmax": twisted(8, 8) | {"grid.xmax": 2},
    "needs exit.pressure": BOX | {"boundary.right": "exit"},
    "needs reservoir.temperature": BOX | {"boundary.left": "reservoir", "reservoir.pressure": 1},
    "exit.pressure is not positive": BOX | {"boundary.right": "exit", "exit.pressure": "y - 0.5"},
    "does not point into the domain": BOX
    | {"boundary.left": "reservoir"}
    | section("reservoir", pressure=1, temperature=1, direction_x=-1),
    "wall.temperature": BOX
    | {"boundary.left": "noslip", "problem.conductivity": 0.1, "wall.temperature": -1},
    "output.sides": BOX | {"output.sides": "front"},
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals(run, words):
    result = run(case(REFUSED[words], GAS), status=2)
    assert words in result.stderr
    assert not result.directory.exists()


@pytest.mark.parametrize(
    ("solid", "more", "warns"),
    [
        ("hypot(x - 0.5, y - 0.5) < 0.3", {}, True),
        ("y < 0.2*x", {}, True),
        ("x > 0.5 && y < 0.3", {}, False),
        ("y < 0.2*x", {"grid.solid_wall": "noslip", "problem.viscosity": 0.01}, False),
    ],
)
def test_a_staircase_that_gas_should_slip_along_gets_a_warning(run, solid, more, warns):
    result = run.check(case(BOX, GAS, {"grid.solid": solid}, more), ranks=2)
    assert ("Fit a curved grid to the body" in result.stderr) == warns
