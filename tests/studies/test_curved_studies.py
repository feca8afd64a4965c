"""aflux-study of steady cases and curved grids."""

import csv

import numpy as np
import pytest

from aflux.commands import study
from aflux.errors import InputError
from support import CONFIGS, ENVIRONMENT


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs aflux-study on the cylinder, with its grid from a file. Returns the table."""
    for name, value in ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    write_grid(tmp_path / "ring.p2dfmt", 8)
    words = [CONFIGS / "cylinder.ini", "grid.x=", "grid.y=", "grid.nx=16", "grid.ny=8"]
    words += [f"grid.file={tmp_path}/ring.p2dfmt", "time.max_steps=5"]

    def run(kind, *more):
        study.run_command([kind, *map(str, words), *more, "--directory", str(tmp_path / "study")])
        with (tmp_path / "study/study.csv").open() as file:
            return list(csv.DictReader(file))

    return run


def write_grid(path, far):
    nodes = np.outer(np.geomspace(0.5, far, 9), np.exp(2j * np.pi * np.arange(17) / 16))
    np.savetxt(path, np.ravel([nodes.real, nodes.imag]), header="1\n17 9", comments="")


def test_grids_are_compared_whatever_their_pseudo_times(command, capsys):
    rows = command("converge", "--cells", "8,16,32")
    assert [row["nx"] for row in rows] == ["8", "16"]
    assert "Not steady" in capsys.readouterr().out


def test_mistakes_are_found_before_any_run(command):
    with pytest.raises(InputError, match="whole factor"):
        command("converge", "--cells", "16,24,32", "--measure", "bottom_momentum_x")
    with pytest.raises(InputError, match="no true times"):
        command("converge", "--measure", "bottom_energy", "--mean-from", "1")


def test_a_sweep_measures_sides_and_notices_another_grid(command, tmp_path):
    words = ("sweep", "define.mach=0.3,0.4", "output.sides=bottom,top")
    rows = command(*words, "-v", "top_mass,bottom_momentum_x")
    assert [float(row["bottom_momentum_x"]) > 0 for row in rows] == [True, True]
    write_grid(tmp_path / "ring.p2dfmt", 9)
    with pytest.raises(InputError, match=r"grid\.file was content"):
        command(*words)
