"""What is known of a blunt body in a supersonic stream."""

import math


def pitot_pressure(mach: float, gamma: float = 1.4) -> float:
    """At the nose, over that of the stream: a normal shock, then an isentropic stop (Rayleigh)."""
    shocked = (2 * gamma * mach**2 - (gamma - 1)) / (gamma + 1)
    heating = (gamma + 1) * mach**2 / (2 * shocked)
    return shocked * math.pow(heating, gamma / (gamma - 1))


def stagnation_temperature(mach: float, gamma: float = 1.4) -> float:
    """Over that of the stream."""
    return 1 + (gamma - 1) / 2 * mach**2


def sphere_stand_off(mach: float) -> float:
    """From the nose to the shock in radii, for air: Billig's fit to measurements."""
    return 0.143 * math.exp(3.24 / mach**2)
