"""The steady detonation of Zeldovich, von Neumann and Döring, with one Arrhenius reaction."""

import math
from dataclasses import dataclass

import numpy as np

from aflux.reading.quantities import Array


@dataclass
class Detonation:
    """At the speed of Chapman and Jouguet, into gas at rest whose density and pressure are 1."""

    gamma: float
    heat: float
    activation: float

    @property
    def speed(self) -> float:
        half = (self.gamma**2 - 1) * self.heat / 2
        return math.sqrt(self.gamma + half) + math.sqrt(half)

    def state(self, fuel: Array) -> tuple[Array, Array]:
        """The density and the pressure on the Rayleigh line, where so much fuel is left."""
        gamma, square = self.gamma, self.speed**2
        volume = (gamma * (1 + square) - (square - gamma) * np.sqrt(fuel)) / ((gamma + 1) * square)
        return 1 / volume, 1 + square * (1 - volume)

    @property
    def peak_pressure(self) -> float:
        return float(self.state(np.ones(1))[1][0])

    def profile(self, rate: float) -> tuple[Array, Array]:
        """Distances behind the shock, and the fuel there."""
        logarithms = np.linspace(0, -30, 30001)
        density, pressure = self.state(np.exp(logarithms))
        lengths = self.speed / (density * rate * np.exp(-self.activation * density / pressure))
        steps = -np.diff(logarithms) * (lengths[1:] + lengths[:-1]) / 2
        return np.concatenate([[0], np.cumsum(steps)]), np.exp(logarithms)
