"""The keys and formulas of a third axis, and the state that they give before any step."""

import math
import re

import numpy as np
import pytest

from problems import case, section, sides

FLAT = section("grid", nx=4, ny=4) | sides("wall") | {"time.end": 0}
FLAT |= section("initial", density=1, pressure=1)
BOX = FLAT | {"grid.nz": 4} | section("boundary", back="wall", front="wall")

REFUSALS = [
    (FLAT, "grid.zmax=2", "grid.zmax: applies in 3D only, and this case has no grid.nz"),
    (FLAT, "initial.velocity_z=1", "initial.velocity_z: applies in 3D only"),
    (FLAT, "initial.density=1+z", "unknown name z; only a case with grid.nz"),
    (FLAT, "probes.a=0,0,0", "probes.a: must be x, y: two numbers"),
    (FLAT, "grid.nz=4", "boundary.back: is missing"),
    (BOX, "scheme.order=3", "scheme.order: 3 does not apply in 3D"),
    (BOX, "scheme.splitting=upwind", "scheme.splitting: upwind does not apply .* in 3D"),
    (BOX, "problem.geometry=axisymmetric", "problem.geometry: axisymmetric does not apply in 3D"),
    (BOX, "boundary.back=periodic", "boundary.front must be periodic too"),
    (BOX, "grid.zmin=1", "grid.zmax: 1 must be above grid.zmin"),
    (BOX, "grid.z_map=2*s", "grid.z_map: must go from 0"),
    (BOX, "probes.a=0,0", "probes.a: must be x, y, z: three numbers"),
    (BOX, "probes.a=0,0,2", "probes.a: z = 2 lies outside the grid"),
    (BOX, "grid.ranks_z=3", "grid.ranks_z = 3 is more ranks than 4 cells can take"),
    (BOX, "initial.density=z<0.8", r"y = 0.\d+, z = 0.[89]\d+, .*density is not pos"),
    (BOX, "problem.gravity_z=1/z", "problem.gravity_z is not finite at x = 0.125, .* z = 0;"),
    (BOX, "grid.nx=1e9 grid.ny=1e9 grid.nz=1e9", "grid.nz. is past the index limit"),
    (BOX, "problem.gravity_z=1 background.density=1 background.pressure=1", "pressure in z is 0"),
]


@pytest.mark.parametrize(("keys", "words", "message"), REFUSALS, ids=[r[1] for r in REFUSALS])
def test_a_mistake_is_refused_by_name(run, keys, words, message):
    assert re.search(message, run(case(keys), *words.split(), status=2).stderr)


def test_a_grid_past_the_memory_is_refused(run):
    grid = section("grid", nx=192, ny=192, nz=192)
    result = run(case(BOX, grid), status=2, env={"SLURM_MEM_PER_NODE": "4096"})
    needed = re.search(r"192 x 192 x 192 cells .* needs ([\d.]+) GiB", result.stderr)
    assert 640 < float(needed[1]) * 2**30 / 192**3 < 800


@pytest.mark.parametrize("keys", [FLAT, BOX], ids=["2d", "3d"])
@pytest.mark.parametrize("owner", ["define", "tracers"])
def test_a_name_of_the_case_hides_z(run, keys, owner):
    result = run(case(keys, {f"{owner}.z": 0.25, "integrals.amount": "z"}))
    assert result.history["amount"][0] == pytest.approx(0.25, rel=1e-14)
    assert (f"{owner}.z hides" in result.output) == (keys is BOX)


def test_a_2d_case_stores_no_key_of_z(run):
    assert not re.search(r"^(\w*_z|zmin|zmax) =", run(case(FLAT)).last.case, flags=re.MULTILINE)


def test_averages_probes_and_norms_are_exact_for_polynomials(run):
    speed = "(1 + x^2)*(2 - y^2)*(z + z^2)"
    text = case(
        BOX,
        section("grid", nx=3, nz=5, zmax=2, z_map="s*(1 + s)/2"),
        section("initial", velocity_z=speed, velocity_x="x^5*y^4*z^5"),
        section("exact", density="1 + z", pressure=1),
        {"probes.a": "0.3, 0.9, 1.3"},
    )
    result = run(text)
    assert result.history["momentum_x"][0] == pytest.approx(2**6 / 180, rel=1e-13)
    assert result.probes["a_velocity_z"][0] == pytest.approx(1.09 * 1.19 * 2.99, rel=1e-13)
    assert result.summary["errors"]["density"]["l1"] == pytest.approx(1, rel=1e-13)


@pytest.mark.parametrize(
    ("inside", "volume", "tolerance"),
    [
        ("x^2 + y^2 + z^2 < 0.83^2", math.pi / 6 * 0.83**3, 0.003),
        ("(x - 0.31)^2 + (y - 0.72)^2 + (z - 0.4)^2 < 1e-4", 4 / 3 * math.pi * 1e-6, 0.03),
        ("x + 2*y + 3*z < 0.9", 0.9**3 / 36, 0.01),
        ("z > 0.9 && mod(y, 0.5) < 0.2", 0.04, 0.05),
        ("z > 0.997", 0.003, 1e-4),
    ],
    ids=["ball", "speck", "corner", "bars", "sliver"],
)
def test_a_shape_gets_its_true_volume(run, inside, volume, tolerance):
    result = run(case(BOX, {"initial.density": f"{inside} ? 2 : 1"}))
    assert result.history["mass"][0] - 1 == pytest.approx(volume, rel=tolerance)


def test_a_point_at_a_jump_gets_the_mean_round_it(run):
    frame = run(case(BOX, {"initial.density": "x + y + z < 1.6 ? 2 : 1"})).last
    # The cube of a cell's size round the middle node, less the part beyond the plane: the
    # Irwin-Hall distribution of three terms, at 1.9.
    share = (1.9**3 - 3 * 0.9**3) / 6
    assert frame.node["density"][2, 2, 2] == pytest.approx(1 + share, abs=0.01)


def test_noise_varies_along_z(run):
    nodes = run(case(BOX, {"initial.density": "2 + noise(1)"})).last.node["density"]
    assert len(np.unique(nodes)) == nodes.size
