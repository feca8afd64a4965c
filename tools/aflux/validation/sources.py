"""Burning, cooling from a table, isothermal gas and driven turbulence."""

import math

import numpy as np

from aflux.exact.detonation import Detonation
from aflux.exact.roots import cell_means
from aflux.reading.files import frame_paths
from aflux.reading.frames import Frame, read_frame
from aflux.reading.quantities import Array
from aflux.studies.measures import time_mean
from aflux.validation import pictures
from aflux.validation.findings import (
    Findings,
    above,
    below,
    centres,
    conserved,
    crossings,
    mean_error,
    near,
    positive,
    positive_with_few_repeats,
)
from aflux.validation.runs import Run, Runs

WAVE = Detonation(gamma=1.2, heat=50, activation=20)
RATE = 16.44
ASPECT = 0.1  # of the planet's disc


def _frames(run: Run, start: float) -> list[Frame]:
    frames = (read_frame(path) for path in frame_paths(run.directory))
    return [frame for frame in frames if frame.time >= start]


def _front(frame: Frame) -> float:
    """The mean place of the leading shock."""
    x = centres(frame.x)
    return float(np.mean([crossings(x, row, 10)[-1] for row in frame.average["pressure"]]))


def _speed(frames: list[Frame]) -> float:
    """Into the fuel, which the cases bring in at the theory's speed."""
    drift = np.polyfit([frame.time for frame in frames], [_front(frame) for frame in frames], 1)
    return WAVE.speed + float(drift[0])


def detonation(runs: Runs) -> Findings:
    run = runs("detonation", {"output.interval": 1})
    frame, x = run.frame, centres(run.frame.x)
    yield from positive_with_few_repeats("gas", run)
    yield near("speed", _speed(_frames(run, 20)), WAVE.speed, 0.02, "Chapman and Jouguet")
    late = run.history["max_pressure"][run.history["time"] > 30]
    peak = float(frame.average["pressure"].max())
    yield near("peak pressure", peak, WAVE.peak_pressure, 0.02, "von Neumann")
    yield below("swing of the highest value, over that", float(np.ptp(late)) / peak, 0.1)
    distance, fuel = WAVE.profile(RATE)
    front, pressure = _front(frame), WAVE.state(fuel)[1]
    exact = cell_means(lambda at: np.interp(front - at, distance, pressure, left=1), frame.x)
    zone = (front - 6 < x) & (x < front - 0.1)
    error = mean_error(frame.average["pressure"][0, zone] / exact[zone], np.ones(zone.sum()))
    yield below("mean relative error of pressure where it burns", error, 0.01)
    shown = (front - 8 < x) & (x < front + 1)
    ours = {f"{x.size} cells": (x[shown], frame.average["pressure"][0, shown])}
    yield pictures.profiles("detonation", "pressure", ours, (x[shown], exact[shown]))


def cellular_detonation(runs: Runs) -> Findings:
    run = runs("cellular_detonation", {"output.interval": 1}, parallel=True)
    frames = _frames(run, 20)
    yield from positive_with_few_repeats("gas", run)
    yield near("mean speed", _speed(frames), WAVE.speed, 0.02, "Chapman and Jouguet")
    # The same wave is steady in one dimension, so any cells are the plane wave's own instability.
    across = min(float(abs(frame.average["velocity_y"]).max()) for frame in frames)
    yield above("least speed across the channel that the cells keep up", across, 0.5)
    peak = run.history["max_pressure"][run.history["time"] > 20].max()
    yield above("pressure where they meet, over the plane wave's", peak / WAVE.peak_pressure, 1.5)
    yield pictures.maps("cellular_detonation", run.frame, "pressure", "fuel")


def _shell(frame: Frame) -> tuple[float, float]:
    """The radius at which the gas's compression is centred, and the outward momentum."""
    x, y = np.meshgrid(centres(frame.x), centres(frame.y))
    radius, gas = np.hypot(x, y), frame.average
    volumes = 2 * np.outer(np.pi * np.diff(frame.y**2), np.diff(frame.x))  # with the mirror image
    excess = np.maximum(gas["density"] - 1, 0) * volumes
    outwards = (gas["momentum_x"] * x + gas["momentum_y"] * y) / radius
    return float((excess * radius).sum() / excess.sum()), float((outwards * volumes).sum())


def remnant(runs: Runs) -> Findings:
    run = runs("remnant", {"output.interval": 50}, parallel=True)
    yield from positive_with_few_repeats("gas", run)
    time, energy = run.history["time"], run.history["energy"]
    yield below("largest gain of energy in a step", float(np.diff(energy).max() / energy[0]), 1e-9)
    yield below("share radiated in 10,000 years", 1 - np.interp(10, time, energy) / energy[0], 0.1)
    for frame in _frames(run, 100):
        fit = 14.0 * (4 / 3 * frame.time / 13.3 - 1 / 3) ** 0.3
        what = f"radius at {frame.time:g},000 years, pc"
        yield near(what, _shell(frame)[0], fit, 0.05, "Cioffi et al.")
    # In solar masses times km/s.
    momentum = _shell(run.frame)[1] * 2.34e-24 * 3.086e18**3 / 1.989e33 * 977.8
    yield near("outward momentum, solar masses km/s", momentum, 2.8e5, 0.2, "Kim and Ostriker")
    yield pictures.maps("remnant", run.frame, "density", "temperature", log=True)


def isothermal_shock(runs: Runs) -> Findings:
    for mach, end in ((1, 1), (3, 2), (10, 5)):
        run = runs("isothermal_shock", {"define.mach": mach, "time.end": end})
        speed = (math.sqrt(mach**2 + 4) - mach) / 2
        x, density = centres(run.frame.x), run.frame.average["density"][0]
        yield positive(f"Mach {mach}", run)
        layer = density[(x > 0.05) & (x < 0.8 * speed * end)].mean()
        yield near(f"Mach {mach}: density behind the shock", layer, speed**-2, 0.01, "exact")
        front = crossings(x, density, (1 + speed**-2) / 2)[-1]
        yield near(f"Mach {mach}: its speed", front / end, speed, 0.01, "exact")
    exact = np.where(x < speed * end, speed**-2, 1)
    yield pictures.profiles("isothermal_shock", "density", {"200 cells": (x, density)}, (x, exact))


def _wake(radius: Array) -> Array:
    """Its angle ahead of the planet, by Ogilvie and Lubow."""
    lag = 2 / (3 * ASPECT) * (radius**1.5 - 1.5 * np.log(radius) - 1)
    return np.where(radius < 1, lag, -lag)


def planet(runs: Runs) -> Findings:
    run = runs("planet", parallel=True)
    frame = run.frame
    yield from positive_with_few_repeats("gas", run)
    rows, columns = frame.average["density"].shape
    radii = 0.4 * 6 ** ((np.arange(rows) + 0.5) / rows)
    crests = 2 * np.pi * (frame.average["density"].argmax(axis=1) + 0.5) / columns - frame.time
    off = abs(np.angle(np.exp(1j * (crests - _wake(radii)))))
    # The wake is launched a scale height or two from the orbit, and is about 0.3 wide.
    for what, low, high in (("inner", 0.6, 0.85), ("outer", 1.2, 1.9)):
        worst = float(off[(low < radii) & (radii < high)].max())
        yield below(f"{what} wake: largest angle from Ogilvie and Lubow's", worst, 0.2)
    yield pictures.curved_maps("planet", frame, "density")


def turbulence(runs: Runs) -> Findings:
    power = 150
    run = runs("turbulence", {"output.interval": 0.05}, parallel=True)
    history, frames = run.history, _frames(run, 0.2)
    yield from positive_with_few_repeats("gas", run)
    yield from conserved(run, "mass")
    drift = max(abs(history[f"momentum_{axis}"]).max() for axis in "xyz")
    yield below("largest total momentum", float(drift), 1e-12)
    work = time_mean(history["time"], history["driving_power"], 0.01)
    yield near("the force's mean work", work, power, 0.05, "stated")
    # Until shocks form, all of the work is still in the gas, and is added up without the force.
    held = float(np.interp(0.02, history["time"], history["kinetic"] + history["stored"]))
    yield near("energy in the gas at t = 0.02, over that time", held / 0.02, power, 0.05, "stated")
    squares = [each.average[f"velocity_{axis}"] ** 2 for axis in "xyz" for each in frames]
    mach = math.sqrt(3 * np.mean(squares))
    yield near("Mach number", mach, 5, 0.1, "intended")
    width = np.mean([np.log(each.average["density"]).std() for each in frames])
    expected = math.sqrt(math.log(1 + (mach / 3) ** 2))
    yield near("width of log density", float(width), expected, 0.25, "Federrath et al.")
    yield pictures.maps("turbulence", run.frame, "density", log=True)
