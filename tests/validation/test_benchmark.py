"""make bench on tiny grids. What it measures is no concern of a test."""

import sys

import pytest

from support import ROOT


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
    assert sum(line.startswith("more time with") and line.endswith("%") for line in lines) == 11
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


def test_a_mistake_is_named(run):
    assert "speed" in bench(run, "sped", status=2).stderr
    assert "scheme.kappa" in bench(run, "memory", "scheme.kapa=1", status=1).stderr
