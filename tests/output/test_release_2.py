"""What users made with release 2 keeps working. fixtures/release_2 says where each file is from."""

import json
import re
import shutil
import sys

import h5py
import numpy as np
import pytest

import aflux
from aflux.running.settings import parse_settings
from problems import state
from runs import assert_whole, contents
from support import AFLUX, BUILD, ROOT, with_long

KEPT = ROOT / "tests/fixtures/release_2"
PROGRAMS = KEPT / "programs"
RUNS = sorted(path.name for path in (KEPT / "runs").iterdir())
KINDS = ("average", "face_x", "face_y", "node")


def answers(name):
    return json.loads((KEPT / name).read_text())


def assert_includes(found, expected, place=()):
    """Later releases may give more."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_includes(found[key], value, (*place, key))
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        assert_includes(found, dict(enumerate(expected)), place)
    else:
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-12), place


@pytest.mark.parametrize("name", RUNS)
def test_every_array_of_a_frame_is_read(name):
    for path in (KEPT / "runs" / name).glob("*.h5"):
        frame = aflux.read_frame(path)
        with h5py.File(path) as file:
            for group in {*KINDS, "limiter"} & set(file):
                stored = {key: values[()] for key, values in file[group].items()}
                np.testing.assert_equal(getattr(frame, group), stored)


@pytest.mark.parametrize("name", RUNS)
def test_a_frame_is_taken_up_whole_and_goes_where_release_2_went(run, name):
    """Order 3 keeps its bits. Order 4 may get better, but follows the same flow."""
    half, end = (aflux.read_frame(KEPT / f"runs/{name}/frame_0000{n}.h5") for n in (1, 2))
    result = run.resume(half.path, "output.directory=out", ranks=2)
    assert (result.first.time, result.first.step) == (half.time, half.step)
    migrated = {"magnetic_x", "magnetic_y", "energy"} if half.has_field else set()
    for kind in KINDS:
        assert_includes(
            {key: values.tobytes() for key, values in getattr(result.first, kind).items()},
            {key: getattr(half, kind)[key].tobytes() for key in half.node.keys() - migrated},
        )
    np.testing.assert_equal(result.first.solid, half.solid)
    assert_includes(
        parse_settings(result.last.case), parse_settings(half.case) | {"output.directory": "out"}
    )
    assert result.last.time == end.time
    if "order = 3" in half.case:
        assert state(result.last).tobytes() == state(end).tobytes()
    fluid = np.s_[:] if half.solid is None else ~half.solid
    # The limiter of order 4 is no longer that of release 2. Vectors are compared whole.
    for key in dict.fromkeys(re.sub("_[xyz]$", "", name) for name in half.node):
        parts = [name for name in half.node if re.fullmatch(f"{key}(_[xyz])?", name)]
        ours, theirs, before = (
            np.array([frame.average[name][fluid] for name in parts])
            for frame in (result.last, end, half)
        )
        assert np.abs(ours - theirs).mean() < 0.05 * np.abs(theirs - before).mean(), key


@pytest.mark.parametrize("name", RUNS)
def test_a_folder_goes_on_and_loses_nothing(run, name):
    old = KEPT / "runs" / name
    folder = shutil.copytree(old, run.folder / "out")
    result = run.resume("out", "time.end=0.18")
    assert_whole(folder)
    assert [frame.time for frame in result.frames] == [0, 0.06, 0.12, 0.18]
    now = contents(folder)
    assert now.keys() == {*contents(old), "frame_00003.h5"}
    assert all(now[path.name] == path.read_bytes() for path in old.glob("*.h5"))
    for table in old.glob("*.csv"):
        later = aflux.read_history(folder / table.name)
        for key, column in aflux.read_history(table).items():
            np.testing.assert_equal(later[key][: column.size], column)
            assert np.isfinite(later[key][column.size :]).all()


def test_a_checkpoint_goes_on_by_itself_and_onto_a_finer_grid(run):
    shutil.copy(KEPT / "runs/mhd/checkpoint.h5", run.folder)
    mass = aflux.read_history(KEPT / "runs/mhd")["mass"][0]
    for settings in ([], ["grid.nx=24", "output.directory=fine"]):
        result = run.resume("checkpoint.h5", "time.wall_limit=", *settings)
        assert result.summary["time"] == 0.12
        assert result.history["mass"] == pytest.approx(mass, rel=1e-13)


STARTS = answers("starts.json")
QUICK = {"atmosphere", "buckley_leverett", "jet_axisymmetric", "rotor", "shock_bubble", "wedge"}
CUT = {"becker", "blast_waves", "double_mach", "explosion", "leblanc", "riemann", "rippled_blast"}
CUT |= {"shock_bubble", "shu_osher"}


@pytest.mark.parametrize("name", with_long(STARTS, STARTS.keys() - QUICK))
def test_a_case_file_runs_and_means_what_it_did(run, name):
    result = run(KEPT / f"configs/{name}.ini", "grid.nx=37", "grid.ny=23", "time.max_steps=2")
    assert result.summary["steps"] == 2
    frame = result.first
    if name in CUT:  # order 4 gives the nodes beside such a jump a mean, and order 3 the formula
        grid = ["grid.nx=37", "grid.ny=23", "time.end=0", "scheme.order=3"]
        frame = run(KEPT / f"configs/{name}.ini", *grid).first
    found = {"edges": [frame.x.sum(), frame.y.sum()]}
    for variable in STARTS[name].keys() - found.keys():
        nodes = np.ma.filled(frame.lattice(variable)[2], np.nan)[::2, ::2]
        found[variable] = np.nanmean(np.abs(nodes))
    assert_includes(found, STARTS[name])


@pytest.mark.long
def test_every_key_and_flag_is_still_there(run):
    for command, names in answers("names.json").items():
        program, *words = command.split()
        printed = run.command(*words, program=BUILD / program).stdout
        assert set(names) <= set(re.findall(r"[\w.-]+", printed)), command


@pytest.mark.parametrize("name", with_long(RUNS, {"background", "round", "scalar"}))
def test_the_python_calls_give_what_they_did(run, name):
    words = [PROGRAMS / "calls.py", KEPT / "runs" / name]
    printed = run.command(*words, program=sys.executable, env={"PYTHONPATH": str(ROOT / "tools")})
    assert_includes(json.loads(printed.stdout), answers("calls.json")[name])


def test_a_study_is_reported_and_a_sweep_goes_on(run):
    shutil.copytree(KEPT / "studies", run.folder, dirs_exist_ok=True)
    study = {"program": BUILD / "aflux-study", "env": {"AFLUX": str(AFLUX)}}
    run.command("report", "converge", **study)
    table = "converge/study.csv"
    assert (run.folder / table).read_text() == (KEPT / "studies" / table).read_text()
    words = ["sweep", "wave.ini", "problem.speed_y=0,1,2", "--directory", "sweep"]
    assert "2 finished, 1 not started" in run.command(*words, **study).stdout
    assert contents(run.folder / "sweep/speed_y-1") == contents(KEPT / "studies/sweep/speed_y-1")


def compiled(run, source, headers):
    library = [f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-l:libaflux.so.1"]
    run.command(source, f"-I{headers}", "-Werror", "-o", "program", *library, program="mpicc")
    return run.folder / "program"


@pytest.mark.parametrize("headers", [PROGRAMS, ROOT / "include"], ids=["as built", "built again"])
def test_the_c_example_prints_what_it_did(run, headers):
    program = compiled(run, PROGRAMS / "subcommunicator.c", headers)
    words = [KEPT / "configs/sod.ini", "scheme.order=3", "grid.nx=40"]
    printed = run.command(*words, program=program, ranks=3).stdout
    assert printed == (PROGRAMS / "subcommunicator.out").read_text()
    assert aflux.read_frame(run.folder / "last.h5").time == 0.2


def test_the_header_keeps_its_functions_and_the_layout_of_its_structs(run):
    old = re.sub(r"/\*.*?\*/", "", (PROGRAMS / "aflux.h").read_text(), flags=re.DOTALL)
    declarations = re.findall(r"^[\w ]+ af_\w+\([^;]*\);", old, flags=re.MULTILINE)
    members = {
        "af_error": "message",
        "af_progress": "time end step max_steps cells",
        "af_patch": "size first count values",
    }
    facts = ["AF_OK", "AF_FAILED", "AF_BAD_INPUT", "AF_STOPPED"]
    functions = ", ".join(re.findall(r"(af_solver_\w+)\(", old))
    for struct, names in members.items():
        facts += [f"sizeof({struct})", *(f"offsetof({struct}, {name})" for name in names.split())]
    prints = "".join(f'printf("%ld\\n", (long)({fact}));' for fact in facts)
    lines = ["#include <aflux.h>", "#include <stddef.h>", "#include <stdio.h>", *declarations]
    lines += [f"void *linked[] = {{{functions}}};", f"int main(void) {{{prints}}}"]
    (run.folder / "facts.c").write_text("\n".join(lines))
    was, now = (
        run.command(program=compiled(run, "facts.c", headers)).stdout
        for headers in (PROGRAMS, ROOT / "include")
    )
    assert len(declarations) == 11
    assert now == was
