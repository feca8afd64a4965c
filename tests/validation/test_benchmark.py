"""make bench on tiny grids. What it measures is no concern of a test."""

import sys

import numpy as np
import pytest

from aflux.benchmark import su2
from aflux.benchmark.aerofoils import steps_to_stay
from aflux.benchmark.bench import Forces
from aflux.grids.sections import naca
from aflux.grids.topologies import make_grid
from support import ROOT

# Stands in for SU2. Its drag is right from the fourth iteration, and each takes a second.
PEER = """#!/bin/sh
awk -F'= ' '{ key[$1] = $2 } END {
    print "Inner_Iter, Time(sec), Time(sec), CD, CL"
    drag = key["MACH_NUMBER"] == 0.8 ? 0.0225 : 0
    for (n = 0; n < key["ITER"]; n++) print n ", 9, 1, " drag + (n < 3) ", 0.25"
}' "$1" > history.csv
"""


def bench(run, *words, status=0):
    options = {"program": sys.executable, "env": {"PYTHONPATH": str(ROOT / "tools")}}
    return run.command("-m", "aflux.benchmark", *words, status=status, **options)


@pytest.mark.long
def test_the_chosen_measures_are_reported(run):
    measures = ("accuracy", "blasts", "terms", "quiet", "memory")
    lines = bench(run, *measures, "--shrink", 16, "--rounds", 1).stdout.splitlines()
    assert lines[0].startswith("vortex error at 4²")
    assert sum(line.endswith("outside these grids") for line in lines) == 9
    assert sum("in 16 times the area" in line for line in lines) == 2
    assert sum(line.startswith("more time with") and line.endswith("%") for line in lines) == 21
    assert lines[-2].startswith("peak memory at 128²")


@pytest.mark.long
def test_so_are_those_with_a_field(run):
    output = bench(run, "alfven_wave", "orszag_tang", "--shrink", 8, "--rounds", 1).stdout
    errors = [float(line.split()[-4]) for line in output.splitlines() if "tang error" in line]
    assert len(errors) == 5
    assert errors == sorted(errors, reverse=True)
    assert "alfven_wave: time to an error" in output
    assert "--prob=cpaw" in bench(run, "alfven_wave", "--athena", ".", status=2).stderr


@pytest.mark.long
def test_so_are_those_in_3d(run):
    """The finest grid must resolve the wave, which six cells do not."""
    lines = bench(run, "oblique_wave", "--shrink", 3, "--rounds", 1).stdout.splitlines()
    measures = ("explosion_3d", "speed_3d", "memory_3d")
    lines += bench(run, *measures, "--shrink", 8, "--rounds", 1).stdout.splitlines()
    for case in ("oblique_wave", "explosion_3d"):
        errors = [float(line.split()[-4]) for line in lines if line.startswith(f"{case} error")]
        assert 0 < errors[-1] < errors[0]
    assert lines[-3].startswith("a cell-step at 12³")
    assert lines[-2].startswith("peak memory at 16³")
    assert lines[-1].startswith("the same with a magnetic field")


@pytest.mark.long
def test_so_is_the_rate_on_curved_grids(run):
    lines = bench(run, "curved", "--shrink", 8, "--rounds", 1).stdout.splitlines()
    shares = [line.split()[-2] for line in lines if line.endswith("%")]
    assert shares == ["16²", "64²", "6³"]


@pytest.mark.long
def test_so_are_the_aerofoils(run, tmp_path):
    words = ("aerofoils", "--shrink", 16, "--rounds", 1)
    alone = bench(run, *words).stdout.splitlines()
    assert len(alone) == 4
    assert alone[0].startswith("Mach 0.5, aflux, 16 × 8")
    assert 0.1 < float(alone[0].split("lift ")[1][:5]) < 0.25

    peer = tmp_path / "peer"
    peer.write_text(PEER)
    peer.chmod(0o755)
    lines = bench(run, *words, "--su2", peer).stdout.splitlines()
    assert sum(line.endswith("in the band from step 4") for line in lines) == 4
    assert sum(line.endswith(" 4 s on 16 × 8: drag 0.02250, lift 0.250") for line in lines) == 2


@pytest.mark.parametrize(
    ("drags", "most_steps", "expected"),
    [
        ([1, 0, 1, 0, 0, 0], 6, 4),
        ([1, 0, 0, 0, 0, 1], 6, None),
        ([1, 0, 0, 0, 0, np.nan], 9, None),
        ([1, 1, 1, 1, 0, 0], 6, None),
        ([1, 1, 1, 1, 0, 0], 7, 5),
    ],
)
def test_a_drag_that_passes_through_the_band_has_not_arrived(drags, most_steps, expected):
    forces = Forces(np.arange(1, 7), np.array(drags), np.zeros(6), 1)
    assert steps_to_stay(forces, 0, most_steps) == expected


def test_the_mesh_for_su2_is_joined_at_its_seam():
    lines = su2.mesh_text(make_grid(naca("0012"), (16, 8)).nodes).splitlines()
    assert lines[1] == "NELEM= 128"
    assert lines[17] == "9 15 0 16 31"
    assert lines[130] == "NPOIN= 144"
    assert len(set(lines[131:275])) == 144
    assert lines[-1] == "3 143 128"


def test_a_mistake_is_named(run):
    assert "SU2_CFD" in bench(run, "aerofoils", "--su2", "./missing", status=2).stderr
    assert "speed" in bench(run, "sped", status=2).stderr
    assert "scheme.kappa" in bench(run, "memory", "scheme.kapa=1", status=1).stderr
