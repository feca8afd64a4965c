"""Whatever makes or changes a state leaves its field free of divergence, or says that it cannot."""

import h5py
import numpy as np
import pytest

import aflux
from aflux.reading.quantities import cell_divergence
from aflux.validation.runs import grid
from boxes import all_sides
from problems import case, section, sides, state, totals
from support import BUILD, CASES, ROOT, with_long

GAS = section("initial", density=1, pressure=1) | {"problem.equation": "mhd"}
GAS |= section("time", end=1, max_steps=3)
BENT = {"grid.x_map": "s + 0.08*sin(2*pi*s)"}
GRIDS = {
    "periodic": grid(18, 12) | sides("periodic") | BENT,
    "sides": grid(18, 12) | sides("wall", "outflow", "inflow", "diode"),
    "ring": grid(18, 12)
    | sides("periodic", bottom="axis", top="wall")
    | {"problem.geometry": "axisymmetric"},
    "3D": grid(8, 6, 6) | all_sides("periodic") | sides("wall", "outflow", "periodic", "periodic"),
}
ROUGH = section("initial", magnetic_x="1 + y*sin(2*pi*x)", magnetic_y="y*(x < 0.4)", velocity_x="y")


def divergence(frame):
    """From the points in the file, not from the history."""
    field = [frame.lattice(f"magnetic_{axis}")[-1] for axis in "xyz"[: frame.dimensions]]
    return abs(cell_divergence(field, frame.edges, "axisymmetric" in frame.case)).max()


@pytest.mark.parametrize("name", with_long(GRIDS, ["sides", "ring"]))
def test_formulas_and_a_new_grid_lose_theirs_on_any_ranks(run, name):
    text = case(GAS, GRIDS[name], ROUGH)
    old = run(text)
    assert divergence(old.first) < 1e-11
    assert run(text, ranks=4).checksum == old.checksum
    finer = {"grid.nx": 2 * GRIDS[name]["grid.nx"], "grid.ny": 2 * GRIDS[name]["grid.ny"]}
    new, other = (
        run.resume(old.directory, finer, "time.max_steps=5", f"output.directory=new{n}", ranks=n)
        for n in (1, 3)
    )
    assert divergence(new.first) < 1e-11
    assert new.history["div_b"].max() < 1e-12
    assert new.history["energy"][0] == pytest.approx(old.history["energy"][-1], rel=1e-13)
    assert other.checksum == new.checksum


def test_so_does_a_file_which_keeps_its_net_flux_and_its_pressure(run):
    field = np.random.default_rng(2).normal(size=(2, 12, 18))
    with h5py.File(run.folder / "start.h5", "w") as file:
        file["density"] = file["pressure"] = np.ones((12, 18))
        file["magnetic_x"], file["magnetic_y"] = field
    first = run(case(GAS, grid(18, 12), sides("periodic"), {"initial.file": "start.h5"})).first
    assert divergence(first) < 1e-11
    np.testing.assert_allclose(
        state(first)[4:6, 1::2, 1::2].sum(axis=(1, 2)), field.sum(axis=(1, 2))
    )
    np.testing.assert_allclose(first.average["pressure"], 1, rtol=1e-12)


WRITER = r"""
#include <aflux.h>
#include <math.h>

int main(int count, char **words) {
  static double values[1 << 12];
  af_solver *solver;
  af_error error;
  af_patch block;
  MPI_Init(&count, &words);
  int failed = af_solver_create(MPI_COMM_WORLD, words[1], NULL, NULL, &solver, &error) ||
               af_solver_read(solver, words[2], &block, &error);
  for (int n = 0; !failed && n < block.count[0] * block.count[1]; n++) {
    const int i = block.first[0] + n % block.count[0], j = block.first[1] + n / block.count[0];
    values[n] = block.values[n] + 0.1 * sin(2 * M_PI * (i / 18.0 + j / 12.0));
  }
  block.values = values;
  failed = failed || af_solver_write(solver, words[2], &block, &error) ||
           af_solver_write_frame(solver, words[3], &error);
  af_solver_destroy(solver);
  MPI_Finalize();
  return failed;
}
"""


def test_so_does_what_a_program_writes(run):
    (run.folder / "writer.c").write_text(WRITER)
    library = [f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-l:libaflux.so.1", "-lm"]
    run.command("writer.c", f"-I{ROOT}/include", "-o", "writer", *library, program="mpicc")
    path = run.case(case(GAS, grid(18, 12), sides("periodic")))
    wave = 0.1 * np.sin(2 * np.pi * (np.arange(18) / 18 + np.arange(12)[:, None] / 12))
    for ranks in (1, 4):
        words = [path, "average/magnetic_x", f"{ranks}.h5"]
        run.command(*words, program=run.folder / "writer", ranks=ranks)
    alone, shared = (aflux.read_frame(run.folder / f"{ranks}.h5") for ranks in (1, 4))
    assert divergence(alone) < 1e-11
    np.testing.assert_array_equal(state(shared), state(alone))
    for axis, share in (("x", 0.5), ("y", -0.5)):  # the part across the wave's direction
        np.testing.assert_allclose(alone.average[f"magnetic_{axis}"], share * wave, atol=3e-3)


def test_a_frame_of_release_2_is_migrated_and_the_user_told(run):
    path = ROOT / "tests/fixtures/release_2/runs/mhd/frame_00001.h5"
    old = aflux.read_frame(path)
    result = run.resume(path, "output.directory=out")
    assert divergence(result.first) < 1e-11 < 1e-3 < divergence(old)
    assert totals(result.first) == pytest.approx(totals(old), rel=1e-14)
    np.testing.assert_array_equal(state(result.first)[:4], state(old)[:4])
    before, after = (state(frame)[4:7, 1::2, 1::2] for frame in (old, result.first))
    change = abs(after - before).max() / abs(before).max()
    assert f"by more than {change:.2g} of the largest" in result.stderr
    assert run.resume(result.first.path, "output.directory=again").stderr == ""


@pytest.mark.parametrize(("formula", "warns"), [("sin(2*pi*x)", True), ("sin(2*pi*y)", False)])
def test_a_source_that_makes_some_gets_a_warning(run, formula, warns):
    text = case(GAS, GRIDS["periodic"], {"initial.magnetic_x": 1, "source.magnetic_x": formula})
    assert run(text).stderr.count("has gained divergence") == warns


@pytest.mark.parametrize(("formula", "warns"), [("2", True), ("1 + 20*t", True), ("1", False)])
def test_so_does_an_inflow_that_would_set_the_field_through_it(run, formula, warns):
    ends = sides("inflow", "outflow", "periodic", "periodic") | grid(18, 4)
    result = run(case(GAS, ends, {"initial.magnetic_x": 1, "inflow.magnetic_x": formula}))
    assert ("boundary.left: at t = " in result.stderr) == warns
    assert result.history["div_b"].max() < 1e-12


@pytest.mark.parametrize(("pressure", "warns"), [(0.001, True), (0.003, False)])
def test_and_a_field_too_strong_for_its_grid(run, pressure, warns):
    message = run.check(CASES / "arcade_wall.ini", {"initial.pressure": pressure}).stderr
    assert ("too coarse for so strong a magnetic field" in message) == warns
