"""[driving]: the stated work, no momentum, and the waves that were asked for."""

import numpy as np
import pytest

from boxes import all_sides, cells
from curves import twisted
from problems import case, section, sides

GAS = section("initial", density="2 + sin(2*pi*x)", velocity_y=0.3, pressure=1)
FLAT = section("grid", nx=16, ny=16) | sides("periodic")
STIRRED = GAS | section("driving", power=3) | {"time.end": 0.1}
BOXES = {
    "flat": FLAT,
    "stretched": FLAT | section("grid", nx=32, xmax=2, y_map="s + 0.05*sin(2*pi*s)"),
    "curved": twisted(16, 16),
    "magnetised": FLAT | {"problem.equation": "mhd", "initial.magnetic_x": 1},
    "cube": cells(12, 12, 12) | all_sides("periodic") | {"time.end": 0.03},
}


@pytest.mark.parametrize("name", BOXES)
def test_the_energy_grows_by_the_power_and_the_momentum_stays(run, name):
    history = run(case(STIRRED, BOXES[name])).history
    gained = history["energy"] - history["energy"][0] - history.get("added_energy", 0)
    assert gained == pytest.approx(3 * history["mass"][0] * history["time"], abs=1e-12)
    assert history["driving_power"][1:] == pytest.approx(3, rel=1e-9)
    for axis in "xy":
        assert np.ptp(history[f"momentum_{axis}"]) < 1e-14


def spectrum(run, **settings):
    """The wavenumbers, and the squares of the velocity and of its part along them, after a step."""
    rest = section("initial", density=1, pressure=1) | section("time", end=1, max_steps=1)
    grid = FLAT | section("grid", nx=32, ny=32)
    gas = run(case(grid, rest, section("driving", power=1e-6, **settings))).last.average
    u, v = (np.fft.fft2(gas[f"velocity_{axis}"]) for axis in "xy")
    kx, ky = np.meshgrid(*[np.fft.fftfreq(32, 1 / 32)] * 2)
    size = np.hypot(kx, ky)
    return size, abs(u) ** 2 + abs(v) ** 2, abs(kx * u + ky * v) ** 2 / np.maximum(size, 1) ** 2


@pytest.mark.parametrize(("solenoidal", "slack"), [(1, 1e-12), (0, 1e-12), (0.7, 0.1)])
def test_the_force_has_the_stated_waves_and_divergence(run, solenoidal, slack):
    size, square, along = spectrum(run, wavenumbers="3, 8", solenoidal=solenoidal)
    driven = (size >= 3) & (size <= 8)
    assert square[~driven].max() < 1e-12 * square[driven].min()
    assert along.sum() / square.sum() == pytest.approx(1 - solenoidal, abs=slack)


def test_another_seed_gives_another_force(run):
    first, second = (spectrum(run, seed=seed)[1] for seed in (1, 2))
    assert abs(first - second).max() > 0.1 * first.max()


def test_the_force_forgets_itself_in_its_correlation_time(run):
    """A strong drag makes the velocity follow the force."""
    drag = section("source", **{f"momentum_{a}": f"-1e6*density*velocity_{a}" for a in "xy"})
    gas = {"problem.sound_speed": 1, "initial.density": 1, "time.end": 1, "output.interval": 0.05}
    text = case(FLAT, gas, drag, section("driving", power=1e-6, time=0.1, wavenumbers="1, 4"))
    fields = np.array([frame.average["velocity_x"].ravel() for frame in run(text).frames[1:]])
    # The kick's sign follows what is left of the flow, so only the size of the overlap counts.
    overlaps = abs(np.corrcoef(fields))
    assert np.diagonal(overlaps, 1).mean() == pytest.approx(np.exp(-0.5), abs=0.1)
    assert np.diagonal(overlaps, 10).mean() < 0.25


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        (sides("wall"), "needs a periodic box, but boundary.left is not periodic"),
        ("driving.wavenumbers=3, 1", "the least must come first"),
        ("driving.wavenumbers=2", "must be the least and the greatest"),
        ("driving.wavenumbers=1.1, 1.2", "has no wave"),
        ("driving.wavenumbers=1, 5", "5 waves along x need 20 cells"),
        ("driving.solenoidal=2", "is a share, from 0 to 1"),
        ("driving.power=-1", "must not be negative"),
    ],
)
def test_a_mistake_is_refused(run, setting, message):
    result = run(case(STIRRED, FLAT), setting, status=2)
    assert message in result.stderr
    assert not result.directory.exists()
