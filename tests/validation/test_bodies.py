"""Bodies, ducts and a disc: the cheap examples of make validate, and coarse runs of the others."""

import numpy as np
import pytest

from aflux.commands import grid
from aflux.exact.similar import cone_surface, plate
from aflux.validation import fitted
from aflux.validation.findings import checks_only
from aflux.validation.runs import Runs
from support import ENVIRONMENT, with_long

LONGER = ["cone", "nozzle", "plates", "bow_shock"]


def test_the_similar_flows_have_their_published_figures():
    assert cone_surface(2.5, np.radians(15)) == pytest.approx((1.805, 2.118), abs=1e-3)
    assert plate(1e-2, 1, 0.72)[0] == pytest.approx(0.66411, abs=1e-5)
    # At a Prandtl number of 1 the total enthalpy is linear in the velocity (Crocco).
    friction, heat = plate(2, 1, 1)
    assert heat == pytest.approx(friction / 2, 1e-6)


@pytest.mark.parametrize("name", with_long(["cylinder", *LONGER], long=LONGER))
def test_example_has_its_reference_figures(tmp_path, monkeypatch, name):
    for key, value in ENVIRONMENT.items():
        monkeypatch.setenv(key, value)
    checks = checks_only(getattr(fitted, name)(Runs(tmp_path)))
    assert checks
    assert [check for check in checks if not check.passed] == []


@pytest.mark.parametrize(
    ("topology", "ends"), [("o", "periodic"), pytest.param("c", "inflow", marks=pytest.mark.long)]
)
def test_a_coarse_aerofoil_has_about_its_lift_and_no_drag(run, topology, ends):
    file = run.folder / "wing.p2dfmt"
    grid.run_command(["naca0012", "-o", str(file), "--cells", "32", "16", "--topology", topology])
    text = fitted.AEROFOIL.format(file=file, attack=fitted.ATTACK, ends=ends)
    history = run(text, "define.mach=0.5", "time.max_steps=2500").history
    force = history["bottom_momentum_x"][-1] + 1j * history["bottom_momentum_y"][-1]
    force *= np.exp(-1j * fitted.ATTACK)
    assert force.imag == pytest.approx(0.18, 0.04)
    assert abs(force.real) < 1e-3


def test_a_disc_keeps_its_shape_and_its_angular_momentum(run):
    result = run("kepler", "grid.nx=128", "grid.ny=16", "time.end=6*pi")
    assert result.summary["errors"]["density"]["linf"] < 2e-4
    spin = result.history["angular_momentum"]
    assert np.ptp(spin) < 1e-6 * spin[0]
    assert "warning" not in result.output


def test_a_disc_with_long_cells_gets_a_warning(run):
    assert "some cells are 2 scale heights long" in run.check("kepler", "grid.nx=64").stderr


def test_a_run_that_only_flickers_ends_at_the_same_step_after_a_resume(run):
    coarse = {"grid.nx": 30, "grid.ny": 20}
    whole = run("cone", coarse)
    assert whole.summary["status"] == "steady"
    assert "flicker" in whole.summary["reason"]
    part = run("cone", coarse, {"time.max_steps": whole.summary["steps"] - 7})
    assert run.resume(part.directory, "time.max_steps=99999", ranks=2).checksum == whole.checksum
    assert "nothing to do" in run.resume(part.directory).stdout
