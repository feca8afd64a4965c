"""Resuming, regridding and initial.file on curved grids."""

import shutil

import h5py
import numpy as np
import pytest

from problems import case, section, sides
from runs import datasets, fails
from support import with_long

AT_ONCE = section("time", end=1, max_steps=0)
SMOOTH = section(
    "initial",
    density="2 + sin(x + 0.5*y^2)",
    velocity_x="0.2*cos(y)",
    pressure="3 + cos(x)*cos(y)",
)
UNIFORM = section("initial", density=1.3, velocity_x=0.7, pressure=2.1)
BLAST = section("initial", density="x < 0.4 ? 1 : 1e-3", pressure="y + x < 1.3 ? 1e3 : 1e-5")
RADIUS = "exp(0.7*eta)*(1 + 0.1*sin(2*pi*xi))"
SHAPES = {
    "ring": section("grid", x=f"{RADIUS}*cos(2*pi*xi)", y=f"{RADIUS}*sin(2*pi*xi)")
    | sides("periodic", bottom="outflow", top="outflow"),
    "round": section("grid", x="xi + 0.2*eta^2", y="(exp(eta) - 1)*(1 + 0.2*sin(3*xi))")
    | sides("outflow", bottom="axis")
    | {"problem.geometry": "axisymmetric"},
    "box": section("grid", x="xi + 0.3*zeta^2", y="exp(eta + 0.2*xi)", z="exp(zeta) + 0.2*xi*eta")
    | sides("outflow")
    | section("boundary", back="outflow", front="outflow"),
}


def cells(shape, *counts):
    names = ("nx", "ny", "nz") if shape == "box" else ("nx", "ny")
    return section("grid", **dict(zip(names, counts, strict=False)))


def regridded(run, source, *settings, **options):
    folder = {"output.directory": f"new{next(run.numbers)}"}
    return run.resume(source.directory, folder, *settings, **options)


def arrays(result, number=0):
    return datasets(sorted(result.directory.glob("frame_*.h5"))[number])


def of_state(frame, name):
    """Its averages and all its points."""
    return {key: frame[key] for key in frame if key.endswith(f"/{name}")}


def total(frame, name):
    return (frame[f"average/{name}"] * frame["grid/volume"]).sum()


@pytest.mark.parametrize("shape", with_long(SHAPES, long=["ring", "box"]))
def test_a_smooth_flow_is_transferred_at_high_order(run, shape):
    text = case(AT_ONCE, SMOOTH, SHAPES[shape])
    base = {"ring": (32, 6), "round": (6, 6), "box": (3, 3, 3)}[shape]
    grids = [cells(shape, *(factor * n for n in base)) for factor in (1, 2, 4)]
    starts = [run(text, grid) for grid in grids]
    errors = []
    for n in (0, 1):
        new, exact = arrays(regridded(run, starts[n], grids[n + 1])), arrays(starts[n + 1])
        errors.append([np.abs(new[k] - v).mean() for k, v in of_state(exact, "density").items()])
    assert np.log2(np.divide(*errors)).min() > 3
    # The finer grid's volumes weight a coarser cell's mean.
    fine, coarse = arrays(starts[1]), arrays(regridded(run, starts[1], grids[0]))
    split = [length for n in reversed(base) for length in (n, 2)]
    mass, volume = (
        values.reshape(split).sum(axis=tuple(range(1, len(split), 2)))
        for values in (fine["average/density"] * fine["grid/volume"], fine["grid/volume"])
    )
    np.testing.assert_allclose(coarse["average/density"], mass / volume, rtol=1e-14)


@pytest.mark.parametrize("shape", with_long(SHAPES, long=["ring", "round"]))
def test_uniform_gas_stays_so_and_a_blast_positive_on_any_ranks(run, shape):
    text = case(AT_ONCE, SHAPES[shape], cells(shape, 12, 8, 2))
    other = cells(shape, 36, 4, 4)
    new = arrays(regridded(run, run(text, UNIFORM), other))
    for name in ("density", "momentum_x", "energy"):
        assert len({x for values in of_state(new, name).values() for x in values.flat}) == 1
    old = run(text, BLAST, "time.max_steps=3")
    one, three = (regridded(run, old, other, "time.max_steps=5", ranks=n) for n in (1, 3))
    assert one.checksum == three.checksum
    for name in ("average/density", "average/pressure"):
        assert arrays(one)[name].min() > 0.5 * arrays(old, -1)[name].min()


def test_totals_are_kept_where_the_volumes_are(run):
    """The radius and the Jacobian are linear here, so finer cells fill the old ones exactly."""
    shape = SHAPES["round"] | section("grid", x="xi + xi^2", y="eta")
    old = run(case(AT_ONCE, BLAST, shape, cells("round", 8, 6)), "time.max_steps=3")
    for counts in ((24, 12), (4, 18)):
        new = arrays(regridded(run, old, cells("round", *counts)))
        for name in ("density", "energy"):
            assert total(new, name) == pytest.approx(total(arrays(old, -1), name), rel=1e-14)


def test_an_atmosphere_stays_at_rest(run):
    air = {"density": "exp(-y)", "pressure": "exp(-y)"}
    shape = SHAPES["ring"] | sides("periodic", bottom="wall", top="wall")
    settings = section("initial", **air) | section("background", **air) | {"problem.gravity_y": -1}
    old = run(case(AT_ONCE, shape, settings, cells("ring", 24, 4)))
    new = regridded(run, old, cells("ring", 48, 8), "time.max_steps=5", ranks=2)
    assert np.abs(arrays(new, -1)["average/velocity_y"]).max() < 1e-13


def write_aerofoil(path, kind, factor=1, thickness=0.1):
    """A Joukowski section with an O-grid, or with a C-grid from parabolic coordinates."""
    s, t = np.meshgrid(np.linspace(-1, 1, 24 * factor + 1), np.linspace(0, 1, 6 * factor + 1))
    if kind == "O":
        circle = (1.02 + thickness) * np.exp(2 * t - 1j * np.pi * (s + 1)) - thickness
        z = circle + 1 / circle
    else:
        body = 2 * thickness * np.maximum(1 - (1.5 * s) ** 2, 0)
        z = (1.5 * s + 1j * (body + t)) ** 2
    with path.open("w") as file:
        print(1, file=file)
        print(*s.shape[::-1], file=file)
        np.savetxt(file, np.concatenate([z.real, z.imag]))
    return path


def aerofoil(run, kind, steps, *settings, **options):
    ends = "periodic" if kind == "O" else "inflow"
    text = case(
        {"grid.file": write_aerofoil(run.folder / "coarse.p2dfmt", kind)},
        section("initial", density=1, velocity_x=0.5, velocity_y=0.05, pressure=1),
        sides(ends, bottom="wall", top="inflow"),
        section("time", steady="true", max_steps=steps),
    )
    return run(text, *settings, **options)


@pytest.mark.parametrize("kind", with_long("OC", long=["O"]))
def test_a_frame_needs_no_grid_file(run, kind):
    unbroken, half = aerofoil(run, kind, 20), aerofoil(run, kind, 10)
    moved = shutil.copytree(half.directory, run.folder / "elsewhere" / "run")
    write_aerofoil(run.folder / "coarse.p2dfmt", kind, thickness=0.2)
    assert run.resume(half.directory, "time.max_steps=20").checksum == unbroken.checksum
    (run.folder / "coarse.p2dfmt").unlink()
    # A grid that is folded by damage is found out before its checksum is.
    with h5py.File(sorted(moved.glob("*.h5"))[-1], "r+") as file:
        file["grid/x"][2, 5] += 9
    again = run.resume(moved, "time.max_steps=20", ranks=3)
    assert "damaged" in again.stderr
    assert again.checksum == unbroken.checksum
    finer = regridded(run, half, "grid.nx=48", "time.max_steps=22")
    assert "grid.file is gone" in finer.stderr
    np.testing.assert_array_equal(arrays(finer)["grid/x"][:, ::2], arrays(half)["grid/x"])


@pytest.mark.parametrize("kind", "OC")
def test_a_run_goes_on_with_a_finer_file(run, kind):
    old = aerofoil(run, kind, 10)
    fine = write_aerofoil(run.folder / "fine.p2dfmt", kind, 2)
    settings = {"grid.file": fine, "time.max_steps": 14}
    one, two = (regridded(run, old, settings, ranks=n) for n in (1, 2))
    assert one.checksum == two.checksum
    new = arrays(one)
    np.testing.assert_allclose(new["grid/x"], np.loadtxt(fine, skiprows=2)[:13], atol=1e-14)
    assert np.ptp(new["node/density"]) > 0.1
    np.testing.assert_array_equal(new["lagged/average_density"], new["average/density"])
    if kind == "O":
        np.testing.assert_array_equal(new["node/density"][:, 0], new["node/density"][:, -1])
    else:
        for name in ("node/density", "face_y/density"):
            np.testing.assert_array_equal(new[name][0, :8], new[name][0, :-9:-1])
    write_aerofoil(fine, kind, 2, thickness=0.15)
    message = fails(run, 2, "resume", old.directory, settings, "output.directory=thick")
    assert "is not the run's grid at another resolution" in message


def test_a_steady_run_goes_on_in_time_and_back(run):
    steady = aerofoil(run, "O", 10)
    end = steady.history["time"][-1] + 0.05
    timed = regridded(run, steady, {"time.steady": "false", "time.end": end, "time.max_steps": ""})
    assert timed.history["time"][-1] == end
    assert "not steady" not in timed.output
    assert not [name for name in arrays(timed, -1) if name.startswith("lagged")]
    again = regridded(run, timed, "time.steady=true", "time.max_steps=40")
    assert again.summary["steps"] == 40
    start = arrays(again)
    np.testing.assert_array_equal(start["lagged/average_density"], start["average/density"])


def test_the_shape_cannot_change(run):
    ring = run(case(AT_ONCE, UNIFORM, SHAPES["ring"], cells("ring", 12, 4)))
    plain = run(case(AT_ONCE, UNIFORM, sides("outflow"), cells("plain", 4, 4)))
    for old, *changes in (
        (ring, "grid.x=xi"),
        (ring, "grid.x=", "grid.y="),
        (ring, "grid.file=some.p2dfmt"),
        (plain, "grid.x=xi", "grid.y=eta"),
    ):
        assert "the grid keeps its shape" in regridded(run, old, *changes, status=2).stderr


def test_initial_arrays_must_lie_on_the_grid(run):
    text = case(AT_ONCE, SMOOTH, SHAPES["ring"], cells("ring", 12, 12))
    old = arrays(run(text))
    gas = {name: old[f"average/{name}"] for name in ("density", "pressure")}

    def start(positions, **options):
        with h5py.File(run.folder / "start.h5", "w") as file:
            file.update(gas | positions)
        return run(text, "initial.file=start.h5", **options)

    nodes = {"x": old["grid/x"], "y": old["grid/y"]}
    centres = {"x": old["grid/x_centre"], "y": old["grid/y_centre"]}
    for positions in ({}, nodes, centres):
        result = start(positions, ranks=1 + (positions is nodes))
        assert "start.h5" not in result.stderr
        np.testing.assert_array_equal(arrays(result)["average/density"], gas["density"])
    for wrong in ({"x": centres["x"].T}, {"y": nodes["y"][::-1]}):
        assert "is of another grid" in start(wrong, status=2).stderr
    line = {"x": (np.arange(12) + 0.5) / 12}
    assert "must hold the positions" in start(line, status=2).stderr


def test_initial_arrays_may_name_the_logical_axes(run):
    density = 1 + np.arange(48.0).reshape(12, 4)
    with h5py.File(run.folder / "start.h5", "w") as file:
        file.update(density=density, pressure=density)
        for array in file.values():
            array.dims[0].label, array.dims[1].label = "xi", "eta"
    result = run(case(AT_ONCE, SHAPES["ring"], cells("ring", 12, 4)), "initial.file=start.h5")
    np.testing.assert_array_equal(arrays(result)["average/density"], density.T)


def test_an_initial_frame_of_another_grid_is_told(run):
    old = aerofoil(run, "C", 4)
    frame = {"initial.file": sorted(old.directory.glob("frame_*.h5"))[-1]}
    same = aerofoil(run, "C", 0, frame)
    assert ".h5" not in same.stderr
    np.testing.assert_array_equal(arrays(same)["average/energy"], arrays(old, -1)["average/energy"])
    thick = {"grid.file": write_aerofoil(run.folder / "thick.p2dfmt", "C", thickness=0.11)}
    assert "a frame of another grid" in aerofoil(run, "C", 0, frame, thick).stderr
    plain = case(AT_ONCE, sides("outflow"), cells("plain", 24, 6))
    assert "was curved and is Cartesian" in run(plain, frame).stderr
