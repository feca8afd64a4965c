"""aflux-study sweep on this machine. test_slurm_sweep.py has it on a cluster."""

import csv
import os
import re
import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest

import aflux
from aflux import studies
from aflux.commands import plot, study
from aflux.errors import RunError
from aflux.running.settings import checked_settings
from aflux.studies import lists, measures
from support import ENVIRONMENT, ROOT, wait_until

TUBE = """
[grid]
nx = 24
ny = 2
[define]
jump = 10
heat = 0
[initial]
density = 1
pressure = x < 0.5 ? jump : 1
[source]
energy = t > 0.01 ? heat : 0
[boundary]
left = wall
right = wall
bottom = periodic
top = periodic
[time]
end = 0.05
"""
STUDY = ROOT / "tools/aflux-study"
FOLDER = "a #sweep"
ENDLESS = ("time.end=1e9", "grid.nx=200", "--directory", FOLDER)


class Sweeper:
    """aflux-study sweep without the start of a new Python."""

    def __init__(self, run):
        self.case, self.folder = run.case(TUBE), run.folder / FOLDER

    def __call__(self, *words):
        study.run_command(["sweep", str(self.case), *words, "--directory", FOLDER])
        return self.rows()

    def rows(self):
        with (self.folder / "study.csv").open() as file:
            return list(csv.DictReader(file))

    def stamps(self):
        return {path: path.stat().st_mtime_ns for path in self.folder.glob("*/*")}

    def statuses(self):
        return [row["status"] for row in studies.report(self.folder).table]


@pytest.fixture
def sweep(run, monkeypatch):
    monkeypatch.chdir(run.folder)
    for key, value in ENVIRONMENT.items():
        monkeypatch.setenv(key, value)
    return Sweeper(run)


def test_every_combination_runs_once_and_a_changed_case_is_not_taken_for_it(run, sweep):
    words = ("problem.gamma=1.4,5/3", "probes.p=0.6,0.5", "--jobs", "2", "-v", "p_pressure")
    first = sweep("define.jump=max(2,3)", *words)
    before = sweep.stamps()
    rows = sweep("--vary", "define.jump=max(2,3),5", *words)
    assert [(row["define.jump"], row["problem.gamma"]) for row in rows] == [
        (jump, gamma) for jump in ("max(2,3)", "5") for gamma in ("1.4", "5/3")
    ]
    assert [row["run"] for row in rows[:2]] == [row["run"] for row in first]
    assert before.items() < sweep.stamps().items()

    alone = run(sweep.case, "define.jump=5", "problem.gamma=5/3", "probes.p=0.6,0.5")
    assert aflux.read_summary(sweep.folder / "gamma-5over3_jump-5")["checksum"] == alone.checksum
    assert float(rows[3]["p_pressure"]) == alone.probes["p_pressure"][-1]
    assert float(rows[3]["energy"]) == alone.history["energy"][-1]
    (axes,) = studies.report(sweep.folder).figure.axes
    assert list(axes.lines[1].get_ydata()) == [float(row["p_pressure"]) for row in rows[1::2]]

    before = sweep.stamps()
    sweep.case.write_text(TUBE.replace("end = 0.05", "end = 0.06"))
    with pytest.raises(aflux.InputError, match=r"time\.end was 0\.05 and is now 0\.06"):
        sweep("define.jump=max(2,3)", *words)
    assert sweep.stamps() == before


def test_a_failed_run_is_reported_and_a_stopped_one_goes_on(run, sweep):
    words = ("define.heat=-1e9,0", "--jobs", "2")
    with pytest.raises(RunError, match="heat-0 stopped"):
        sweep(*words, "time.wall_limit=1e-6")
    with pytest.raises(RunError, match=r"heat--1e9 failed: source\.energy drains.*heat--1e9\.log"):
        sweep(*words)
    failed, resumed = sweep.rows()
    assert (failed["status"], failed["mass"]) == ("failed", "")
    assert (resumed["status"], resumed["first_step"]) == ("finished", "1")
    assert aflux.read_summary(sweep.folder / "heat-0")["checksum"] == run(sweep.case).checksum

    # The solver adds the case's own integrals and forces at the end.
    path = sweep.folder / "heat-0/history.csv"
    header, *lines = path.read_text().splitlines()
    lines = [f"{header},force_x", f"{lines[0]},nan", *(f"{line},7" for line in lines[1:])]
    path.write_text("\n".join(lines) + "\n")
    _, _, heading, _, last, *_ = studies.report(sweep.folder, {"mean_from": 0}).text.splitlines()
    assert (heading.split()[5:], last.split()[5:]) == (["force_x"], ["7"])


@pytest.mark.long
def test_only_overwrite_replaces_runs_and_it_keeps_other_files(sweep):
    words = ("grid.nx=12,16", "grid.ny=2,4", "--together")
    sweep(*words, "output.interval=0.01")
    notes = sweep.folder / "nx-16_ny-4/notes.txt"
    notes.write_text("mine")
    with pytest.raises(aflux.InputError, match=r"output\.interval was 0\.01 and is now not set"):
        sweep(*words)
    assert [row["run"] for row in sweep(*words, "--overwrite")] == ["nx-12_ny-2", "nx-16_ny-4"]
    assert len(aflux.frame_paths(notes.parent)) == 2
    assert notes.read_text() == "mine"


@pytest.mark.long
def test_a_changed_initial_file_is_a_changed_case(sweep):
    def write(name, density):
        with h5py.File(name, "w") as file:
            file["density"], file["pressure"] = np.full((2, 24), density), np.ones((2, 24))

    write("a b.h5", 1.0)
    write("c.h5", 2.0)
    words = ("--vary", "initial.file=a b.h5,c.h5")
    assert [float(row["mass"]) for row in sweep(*words)] == pytest.approx([1, 2])
    write("a b.h5", 3.0)
    with pytest.raises(aflux.InputError, match=r"initial\.file was"):
        sweep(*words)


@pytest.mark.long
def test_so_is_a_changed_table(sweep):
    Path("gain.txt").write_text("0 1\n1 2\n")
    words = ("tables.gain=gain.txt", "source.energy=gain(x)", "define.jump=2,3")
    first = sweep(*words)
    assert sweep(*words) == first
    Path("gain.txt").write_text("0 1\n1 3\n")
    with pytest.raises(aflux.InputError, match=r"tables\.gain was"):
        sweep(*words)


@pytest.mark.long
def test_a_run_that_cannot_start_is_failed_and_is_tried_again(sweep, monkeypatch):
    monkeypatch.setenv("MPIEXEC", shutil.which("false"))
    words = ("problem.viscosity=1e-6,1e-4,1e-3", "exact.density=1", "exact.pressure=1")
    with pytest.raises(RunError, match="failed: ended with exit status 1"):
        sweep(*words)
    monkeypatch.delenv("MPIEXEC")
    for row in sweep(*words):
        errors = aflux.read_summary(sweep.folder / row["run"])["errors"]
        assert float(row["l2_energy"]) == errors["energy"]["l2"]
    assert "l1_density" in (sweep.folder / "study.txt").read_text()


@pytest.mark.long
@pytest.mark.parametrize("ranks", [1, 2])
def test_ctrl_c_leaves_checkpoints_and_a_kill_leaves_runs_to_resume(run, sweep, ranks):
    words = ("sweep", sweep.case, "define.jump=2,3,4", *ENDLESS, "--jobs", 2, "--ranks", ranks)
    process = run.start(*words, program=STUDY)
    wait_until(lambda: len(list(sweep.folder.glob("*/frame_00000.h5"))) == 2)
    assert sweep.statuses() == ["running", "running", "not started"]
    plot.run_command(["study", FOLDER, "-o", "partly.png"])
    assert (run.folder / "partly.png").stat().st_size > 10_000
    assert "in use" in run.command(*words, program=STUDY, status=2).stderr
    os.killpg(process.pid, signal.SIGINT)
    process.finish(130)
    assert sweep.statuses() == ["stopped", "stopped", "not started"]

    for _ in range(2):
        resumes = (sweep.folder / "jump-3.log").read_text().count("resuming from")
        process = run.start(*words, program=STUDY)
        wait_until(lambda: sweep.statuses()[:2] == ["running"] * 2, pause=0.2)
        wait_until(lambda: not list(sweep.folder.glob("*/summary.json")))
        wait_until(
            lambda n=resumes: (sweep.folder / "jump-3.log").read_text().count("resuming from") > n
        )
        process.kill()
        wait_until(lambda: sweep.statuses() == ["killed", "killed", "not started"], pause=0.2)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("time.end=1 probes.p=0.1,0.2", "needs a list"),
        ("problem.gama=1.2,1.4", "unknown key"),
        ("problem.gamma=1.4,0.5", "with problem.gamma=0.5"),
        ("define.jmup=1,2", "Did you mean define.jump"),
        ("define.jump=1,2,", "empty"),
        ("define.jump=1,2 define.jump=3", "twice"),
        ("define.jump=1,2 grid.nx=8,16,32 --together", "grid.nx has 3"),
        ("--vary define.jump=2 -v mas", "Did you mean 'mass'"),
        ("--vary probes.p=0.1,0.2", "parentheses"),
        ("--vary output.directory=a,b", "--directory"),
    ],
)
def test_a_mistake_is_refused_before_any_run(sweep, words, cause):
    with pytest.raises(aflux.InputError, match=cause):
        sweep(*words.split())
    assert not sweep.folder.exists()


def test_names_of_folders_are_safe_and_distinct():
    values = [
        "1",
        "-1",
        "1/2",
        "1*2",
        "1+2",
        "x<1",
        "x>1",
        "T",
        "t",
        "../a",
        "é",
        "a" * 300,
        "a" * 301,
    ]
    names = [lists.folder_name({"define.a": value, "grid.nx": "8"}) for value in values]
    assert len(set(names)) == len(values)
    assert all(re.fullmatch(r"a-[a-z0-9.+-]{1,40}_nx-8", name) for name in names)


def test_a_mean_weighs_the_steps_by_their_length():
    times = np.array([0, 0.1, 0.2, 1, 3])
    assert measures.time_mean(times, 2 * times, 0.5) == pytest.approx(3.5)
    assert measures.time_mean(times, np.where(times < 1, np.nan, 2 * times), 0) == pytest.approx(4)
    assert np.isnan(measures.time_mean(times, times, 3))


@pytest.mark.long
@pytest.mark.parametrize("name", ["shock_bubble", "burgers", "brio_wu"])
def test_the_columns_that_are_foreseen_are_those_that_the_solver_writes(run, sweep, name):
    words = ("probes.p=0.5,0", "time.max_steps=1")
    result = run(name, *words)
    written = {*result.history, *result.probes} - {"step", "time"}
    foreseen = set(measures.column_names(checked_settings([str(run.case(name)), *words])))
    assert foreseen == written


def test_integrals_and_forces_are_measures():
    case = {"problem.equation": "euler", "grid.solid": "x < 0", "integrals.mixing": "density"}
    assert measures.column_names(case)[-3:] == ["mixing", "force_x", "force_y"]
