"""Flows with viscosity and conduction."""

import numpy as np

from aflux.exact.roots import cell_means
from aflux.exact.spectral import ShearLayers
from aflux.exact.viscous import Becker
from aflux.frames import Frame
from aflux.quantities import Array
from aflux.validation import pictures
from aflux.validation.findings import (
    Findings,
    above,
    below,
    centres,
    mean_error,
    near,
    order,
    positive,
)
from aflux.validation.runs import Runs, grid


def _becker_averages(frame: Frame, shock: Becker) -> Array:
    """A shock may stand anywhere, so the exact one is put where it holds the same mass."""

    def densities(shift: float) -> Array:
        return cell_means(lambda x: np.asarray(shock(x - shift)[0]), frame.x, samples=16)

    excess = (densities(0) - frame.average["density"][0]) @ np.diff(frame.x)
    return densities(float(excess) / (1 / shock.last_velocity - 1))


def becker_error(frame: Frame, shock: Becker) -> float:
    """The largest relative error of an average's density."""
    return float(abs(frame.average["density"][0] / _becker_averages(frame, shock) - 1).max())


def becker(runs: Runs) -> Findings:
    shock = Becker(3, 0.02)
    frames = [runs("becker", {"grid.nx": n}).frame for n in (100, 200)]
    errors = [becker_error(frame, shock) for frame in frames]
    yield below("largest relative error of density", errors[0], 0.01)
    yield above("its order, from 100 to 200 cells", order(*errors), 3)
    exact = (centres(frames[1].x), _becker_averages(frames[1], shock))
    yield pictures.profiles("becker", "density", {"100 cells": pictures.along_x(frames[0])}, exact)


def channel_errors(frame: Frame, name: str) -> tuple[float, float]:
    """The largest of velocity and temperature on the edges, over the range of each."""
    y = frame.y
    velocity, temperature = (frame.lattice(v)[2][::2, 0] for v in ("velocity_x", "temperature"))
    exact = y if name == "couette" else 4 * y * (1 - y)
    # In both, conduction carries off just the work of the stress.
    warming = -0.2 / (2 * 0.5) * exact**2
    warming += 1.2 if name == "couette" else np.mean(temperature - warming)
    return float(abs(velocity - exact).max()), float(abs(temperature - warming).max() / 0.2)


def channels(runs: Runs) -> Findings:
    for name in ("couette", "poiseuille"):
        errors = channel_errors(runs(name).frame, name)
        for what, error in zip(("velocity", "temperature"), errors, strict=True):
            yield below(f"{name}: largest error of {what}, over its range", error, 0.01)
