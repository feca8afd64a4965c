"""aflux-grid: grids round an aerofoil."""

import functools
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from aflux.commands.grid import run_command
from aflux.errors import InputError
from aflux.grids import conformal, topologies
from aflux.grids.coordinates import read_section
from aflux.grids.sections import Section, naca
from support import ROOT


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@functools.cache
def map_of(digits):
    return conformal.map_to(naca(digits))


def naca_grid(digits, *arguments, **options):
    """The map takes most of the time, so the tests share it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(topologies, "map_to", lambda _: map_of(digits))
        return topologies.make_grid(naca(digits), *arguments, **options)


def read_plot3d(path):
    blocks, columns, rows, *words = Path(path).read_text().split()
    assert blocks == "1"
    x, y = np.array(words, float).reshape(2, int(rows), int(columns))
    return x + 1j * y


def karman_trefftz(circle, power):
    """A cambered section, which is Joukowski's if the power is 2."""
    centre = -0.08 + 0.1j
    near = centre + (1 - centre) * circle
    ratio = ((near - 1) / (near + 1)) ** power
    return 1 + power / 2 * ratio / (1 - ratio)


def surfaces(last=0.1036):
    """Upper and lower, from the nose, in five digits. The classical 0.1015 leaves them apart."""
    x = np.sin(np.linspace(0, np.pi / 2, 31)) ** 2
    half = 0.6 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - last * x**4)
    return [np.round(x + 1j * (0.1 * x * (1 - x) + side * half), 5) for side in (1, -1)]


def text(points, form="{:.5f} {:.5f}\n"):
    return "".join(form.format(point.real, point.imag) for point in points)


def section_of(content):
    Path("wing.dat").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_section(Path("wing.dat"))


UPPER, LOWER = surfaces()
SELIG = np.concatenate([UPPER[::-1], LOWER[1:]])


@pytest.mark.parametrize("power", [2, 1.9])
def test_the_o_grid_of_an_exact_section_is_the_exact_one(power):
    points = karman_trefftz(np.exp(2j * np.pi * np.arange(201) / 200), power)
    points[[0, -1]] = 1
    nodes = topologies.make_grid(Section("exact", points, 1e-10), (32, 40)).nodes
    # With rows to spare, the radii are a geometric series. The radius is in chords.
    reach = 150 / (abs(1.08 - 0.1j) / 4)
    circle = np.outer(reach ** np.linspace(0, 1, 41), np.exp(-2j * np.pi * np.arange(33) / 32))
    assert_allclose(nodes, karman_trefftz(circle, power), rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("topology", "oc")
def test_naca_0012_is_on_its_formula_and_symmetric_to_the_bit(topology):
    grid = naca_grid("0012", (64, 32), topology)
    assert_array_equal(grid.nodes, grid.nodes[:, ::-1].conj())
    wall = grid.body[0]
    assert wall[0] == wall[-1] == 1
    assert abs(wall[32]) < 1e-7
    x = 1.0089304 * wall[1:32].real
    half = 0.6 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1015 * x**4)
    assert_allclose(wall[1:32].imag, -half / 1.0089304, atol=1e-7, rtol=0)


def test_the_cuts_of_a_cambered_section_have_the_same_bits():
    nodes = naca_grid("4412", (64, 32), "o").nodes
    assert_array_equal(nodes[:, 0], nodes[:, -1])
    for around in (16, 40, 64):
        grid = naca_grid("4412", (around, 32), "c")
        row = grid.nodes[0]
        assert (len(row) - 1) % 8 == 0
        assert len(row) - 1 == around + 2 * grid.wake
        assert_array_equal(row[: grid.wake + 1], row[::-1][: grid.wake + 1])
        assert row[grid.wake] == 1


@pytest.mark.parametrize("topology", "oc")
def test_cells_are_orthogonal_and_about_square_at_the_wall(topology):
    grid = naca_grid("4412", (128, 64), topology, radius=50)
    outwards, along = np.gradient(grid.body, edge_order=2)
    shape = (outwards / along)[:, 4:-4]
    assert_allclose(np.angle(shape, deg=True), 90, atol=2)
    square = np.abs(shape[0] if topology == "o" else shape[0, [0, -1]])  # at a C-grid's tail
    assert 0.6 < square.min() <= square.max() < 1.6
    assert np.abs(grid.nodes[-1] - 0.5).min() == pytest.approx(50, rel=0.02)


@pytest.mark.parametrize("topology", "oc")
def test_grids_are_nested_and_smooth_in_their_indices(topology):
    coarse, fine = (naca_grid("0012", (n, n // 2), topology).nodes for n in (128, 256))
    assert_allclose(fine[::2, ::2], coarse, atol=1e-10)
    # Above the trailing edge's rows, halving the cells divides fifth differences by about 32.
    for axis in (0, 1):
        before, after = (
            np.abs(np.diff(nodes[len(nodes) // 8 : len(nodes) // 2], 5, axis)).max()
            for nodes in (coarse, fine)
        )
        assert before / after > 22


@pytest.mark.parametrize("topology", "oc")
def test_the_first_cell_is_the_tallest_on_the_wall(topology):
    body = naca_grid("4412", (64, 64), topology, first_cell=1e-5).body
    assert np.abs(body[1] - body[0]).max() == pytest.approx(1e-5)


def test_a_folded_cell_is_refused():
    grid = naca_grid("0012", (32, 16))
    grid.nodes[3, 5] = grid.nodes[5, 5]
    with pytest.raises(InputError, match="would be folded"):
        topologies.check_unfolded(grid, "wing")


FORMS = {
    "title": "NACA 2412, 61 points\n\n" + text(SELIG),
    "remark": text(SELIG) + "\nFrom a report of 1933\n",
    "clockwise": text(SELIG[::-1]),
    "from the nose": text([*UPPER, *LOWER[::-1]]),
    "lednicer": f"wing\n31. 31.\n\n{text(UPPER)}\n{text(LOWER)}",
    "lednicer without counts": text([*UPPER, *LOWER[1:]]),
    "both from the tail": text([*UPPER[::-1], *LOWER[::-1]]),
    "repeats": text(np.repeat(SELIG, 2)),
    "not closed": text(SELIG[:-1]),
    "percent": text(100 * SELIG),
    "millimetres": text(250 * SELIG),
    "windows": "\ufeff" + text(SELIG, "{},{}\r\n"),
    "utf-16": text(SELIG, "{}\t{}\r\n").encode("utf-16"),
    "commas and blanks": text(SELIG, "{}, {},\n"),
    "decimal commas": "x;y\n" + text(SELIG, "{};{}\n").replace(".", ","),
    "fortran": text(SELIG, "{:E} {:E}\n").replace("E", "D"),
    "three columns": text(SELIG, "{} {} 0\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_coordinates_as_people_save_them(form):
    assert_allclose(section_of(FORMS[form]).points, SELIG, atol=1e-12)


@pytest.mark.parametrize("base", [[], [1]])
def test_a_blunt_edge_is_closed_with_a_note(base):
    upper, lower = surfaces(last=0.1015)
    section = section_of(text([*base, *upper[::-1], *lower, *base]))
    assert "blunt trailing edge, 0.00252 chords" in section.notes[0]
    assert_allclose(section.points, SELIG, atol=2e-5)


def test_rounding_leaves_no_ripples_in_the_wall():
    rounded = section_of(text(naca("0012").points[::4]))
    wall = topologies.make_grid(rounded, (256, 16)).nodes[0]
    assert_array_equal(wall, wall[::-1].conj())
    exact = naca_grid("0012", (256, 16)).nodes[0]
    assert_allclose(wall, exact, atol=2e-5)
    # The rounding alone has fourth differences of 6e-5. The trailing edge is left out.
    assert np.abs(np.diff(wall[4:-4], 4)).max() < 1e-6


MISTAKES = {
    "wing.dat: found 0 lines": "",
    "wing.dat:10: .*'0.o1' is not": text(SELIG[:9]) + "0.8 0.o1\n" + text(SELIG[9:]),
    "wing.dat:10: .*'nan' is not": text(SELIG[:9]) + "0.8 nan\n" + text(SELIG[9:]),
    "wing.dat:61: expected x and y, but found 1.0": text(SELIG[:-1]) + "1.0\n",
    "wing.dat:1: this counts 63 points, but 62": f"31 32\n{text(UPPER)}{text(LOWER)}",
    "wing.dat:31: .*Both surfaces": text(UPPER),
    r"wing.dat:\d+: the outline crosses": text([*SELIG[:9], 0.8 - 0.1j, *SELIG[10:]]),
    "chord must lie along x": text(1j * SELIG),
    "no area": text(SELIG.real),
    "is round|must be round": text(1 - SELIG),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_bad_file_gets_its_cause(message):
    Path("wing.dat").write_text(MISTAKES[message])
    with pytest.raises(InputError, match=message):
        run_command(["wing.dat"])
    assert not Path("wing.p2dfmt").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("naca23012", "four digits"),
        ("naca2400", "no thickness"),
        ("naca2012", "second digit"),
        ("missing.dat", "missing.dat: No such file"),
        ("wing.dat --cells 33 16", "even number"),
        ("wing.dat --radius 1", "--radius must be"),
        ("wing.dat --first-cell 10", "at most"),
        ("wing.dat -o wing.dat --overwrite", "file of the coordinates"),
        ("wing.dat -o nowhere/grid", "no folder"),
        ("wing.dat --picture grid.doc", "ends in .png"),
    ],
)
def test_a_bad_argument_gets_its_cause(words, message):
    Path("wing.dat").write_text(text(SELIG))
    with pytest.raises(InputError, match=message):
        run_command(words.split())


def test_the_command_writes_every_bit_and_replaces_nothing_unasked():
    section = section_of(text(SELIG))
    Path("wing.p2dfmt").write_text("mine")
    words = ["wing.dat", "--cells", "32", "16", "--topology", "c", "--picture", "grid.png"]
    done = subprocess.run(
        [ROOT / "tools/aflux-grid", *words], capture_output=True, text=True, check=False
    )
    assert done.returncode == 2
    assert done.stderr == "aflux-grid: wing.p2dfmt exists. Add --overwrite to replace it\n"
    assert Path("wing.p2dfmt").read_text() == "mine"

    run_command([*words, "--overwrite"])
    expected = topologies.make_grid(section, (32, 16), "c").nodes
    assert_array_equal(read_plot3d("wing.p2dfmt"), expected)
    assert Path("grid.png").stat().st_size > 10_000
