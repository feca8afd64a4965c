"""aflux-study: convergence, scaling and the cost model."""

import csv
import json
import re

import pytest

import aflux
from aflux import studies, study
from aflux.errors import RunError
from aflux.studies import model
from support import CONFIGS, ENVIRONMENT, ROOT

WAVE = """
[problem]
equation = advection
[grid]
nx = 16
ny = 12
[initial]
u = sin(2*pi*x)*cos(2*pi*y)
[boundary]
left = periodic
right = periodic
bottom = periodic
top = periodic
[scheme]
average_limiter = none
point_limiter = none
[time]
end = 0.5
"""
EXACT = "[exact]\nu = sin(2*pi*(x - t))*cos(2*pi*(y - t))\n"
VORTEX = CONFIGS / "vortex.ini"


@pytest.fixture
def command(run, monkeypatch):
    """aflux-study without the start of a new Python. Returns the rows of study.csv."""
    monkeypatch.chdir(run.folder)
    for key, value in ENVIRONMENT.items():
        monkeypatch.setenv(key, value)

    def call(*words):
        study.run_command([*map(str, words), "--directory", "a study"])
        with open("a study/study.csv") as file:
            return list(csv.DictReader(file))

    return call


def test_one_command_gives_the_errors_the_order_and_a_plot(run):
    case = run.case(WAVE + EXACT)
    words = ("converge", case, "--cells", "32,64", "time.end=0.25")
    printed = run.command(*words, program=ROOT / "tools/aflux-study").stdout
    folder = run.folder / f"output/{case.stem}_convergence"
    (row,) = (line.split() for line in printed.splitlines() if line.startswith("64 x 48"))
    assert row[3] == f"{aflux.read_summary(folder / '64x48')['errors']['u']['l1']:.3e}"
    assert float(row[4]) == pytest.approx(3, abs=0.1)
    assert (folder / "study.png").stat().st_size > 10_000


def test_without_an_exact_solution_grids_are_compared_with_each_other(run, command):
    rows = command("converge", run.case(WAVE), "grid.x_map=s + 0.05*sin(2*pi*s)", "grid.ny=16")
    assert [row["nx"] for row in rows] == ["16", "32"]
    assert float(rows[1]["l1_order"]) == pytest.approx(3, abs=0.25)


def test_the_size_of_the_grid_may_be_a_formula(run, command):
    rows = command("converge", run.case(WAVE + EXACT), "define.n=3", "grid.nx=2*n", "grid.ny=n + 1")
    assert [(row["nx"], row["ny"]) for row in rows] == [("6", "4"), ("12", "8"), ("24", "16")]


def test_a_failed_run_is_named_and_the_others_are_reported(run, command, capsys):
    words = ("--cells", "8,16", "--compare", "exact.u=0,1", "initial.u=1/(dx < 0.1)")
    with pytest.raises(RunError, match=r"2_8x6 has no summary: see a study/2_8x6\.log"):
        command("converge", run.case(WAVE + EXACT), *words)
    assert re.search(r"exact\.u=0\n *cells.*\n16 x 12 ", capsys.readouterr().out)


def test_a_strong_study_fails_if_the_checksums_differ(run, command):
    one, two = command("scale", "strong", VORTEX, "time.max_steps=3")
    assert one["checksum"] == two["checksum"]
    expected = float(one["step_seconds"]) / float(two["step_seconds"]) / 2
    assert float(two["efficiency"]) == pytest.approx(expected, rel=1e-3)

    with pytest.raises(aflux.InputError, match="earlier study"):
        command("scale", "strong", VORTEX)
    path = run.folder / "a study/ranks_2/summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"checksum": "0"}))
    assert "checksums differ" in studies.report(run.folder / "a study").faults[0]


def test_a_weak_study_keeps_the_block_and_sends_what_the_model_says(run, command):
    block = ("grid.nx=12", "grid.ny=10", "time.max_steps=4")
    (row,) = command("scale", "weak", VORTEX, *block, "--ranks", "9")
    assert (row["nx"], row["ny"], row["ranks_x"]) == ("36", "30", "3")
    summary = aflux.read_summary(run.folder / "a study/ranks_9")
    sent = summary["messages_per_step"], summary["message_bytes_per_step"]
    assert sent == model.traffic(12, 10, components=4)


def test_the_model_adds_up_and_calls_itself_a_model(run, command):
    network = ("--latency", "10", "--bandwidth", "1", "--ranks-per-node", "4")
    rows = command("model", VORTEX, "time.max_steps=2", "--blocks", "64", *network)
    speed = aflux.read_summary(run.folder / "a study/block_64")["cell_steps_per_second"]
    (row,) = (row for row in rows if (row["side"], row["ranks"]) == ("64", "100000"))
    messages, size = model.traffic(64, 64, components=4, stages=4)
    expected = 64**2 / speed + (messages + 2 * 17) * 1e-5 + size / 0.25e9
    assert float(row["step"]) == pytest.approx(expected)
    assert (run.folder / "a study/study.txt").read_text().startswith("A model, not a measurement")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("converge CASE grid.nz=3", "nz"),
        ("converge CASE --cells 20,30,40", "multiple"),
        ("converge CASE --cells 8,x", "'x' is not a positive whole number"),
        ("converge CASE --compare scheme.splitting=llf,lff", "lff"),
        ("scale strong CASE --ranks 1,4096", "4096"),
        ("scale strong CASE output.directory=here", "--directory"),
        ("scale weak CASE --rank 2", "--rank"),
    ],
)
def test_a_mistake_is_refused_before_any_run(run, command, words, cause):
    with pytest.raises(aflux.InputError, match=cause):
        command(*(run.case(WAVE) if word == "CASE" else word for word in words.split()))
    assert not (run.folder / "a study").exists()
