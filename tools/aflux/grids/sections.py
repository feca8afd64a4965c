"""An aerofoil's outline, from a NACA name or from a list of points."""

from dataclasses import dataclass, field

import numpy as np

from aflux.errors import InputError
from aflux.grids.plane import Points, Reals, area, bisect, first_crossing

# The classical thickness, of a section 20% thick, in powers of the root of x.
THICKNESS = np.polynomial.Polynomial([0, 0.2969, -0.126, 0, -0.3516, 0, 0.2843, 0, -0.1015])
# The root of x where it ends: x is 1.0089304 there.
THICKNESS_END = bisect(lambda root: -float(THICKNESS(root)), 1, 1.1)
FEWEST_POINTS = 12


@dataclass
class Section:
    """The points run anticlockwise from a sharp trailing edge, and end with it again."""

    name: str
    points: Points
    noise: float  # the root mean square of the points' errors, in chords
    notes: list[str] = field(default_factory=list)

    @property
    def is_symmetric(self) -> bool:
        return bool(np.abs(self.points - self.points[::-1].conj()).max() <= self.noise)


def naca(digits: str) -> Section:
    """Of four digits. The thickness goes on to its root, and is then scaled to a chord of 1."""
    name = f"NACA {digits}"
    camber, crest, thickness = int(digits[0]) / 100, int(digits[1]) / 10, int(digits[2:]) / 100
    if thickness == 0:
        raise InputError(f"{name} has no thickness")
    if camber and not crest:
        raise InputError(f"{name} has camber, so its second digit cannot be 0")
    root = np.sin(np.linspace(0, np.pi / 2, 201))
    x = root**2
    half = 5 * thickness * THICKNESS(root * THICKNESS_END) / THICKNESS_END**2
    half[-1] = 0
    reach = np.where(x < crest, crest, 1 - crest)
    middle = x + 1j * camber * (1 - ((x - crest) / reach) ** 2)
    normal = 1j * np.exp(1j * np.arctan(2 * camber * (crest - x) / reach**2))
    upper, lower = middle + half * normal, middle - half * normal
    # The camber line's curvature jumps at its crest, which leaves a slight kink to smooth away.
    return Section(name, np.concatenate([upper[::-1], lower[1:]]), 1e-4 * camber or 3e-9)


def rounding(values: Reals) -> float:
    """The unit of the last digit that most values have. Trailing zeros do not count."""
    for digits in range(9):
        scaled = values * 10.0**digits
        if np.mean(np.abs(scaled - np.round(scaled)) < 1e-4) > 0.8:
            return 10.0**-digits
    return 1e-9


def cut_at_tail(loop: Points) -> list[int]:
    """The indices from one end of the trailing edge's base round to the other."""
    count, tail = len(loop), int(np.argmax(loop.real))
    around = np.roll(loop, -tail) - loop[tail]
    ahead = around[around.real < -0.05]
    forwards = ahead[0] / abs(ahead[0]) + ahead[-1] / abs(ahead[-1])

    def corner(at: int, way: int) -> int:
        while True:
            there = around[(at + way) % count]
            step = (there - around[at % count]) / forwards
            if abs(step.imag) < 1.5 * abs(step.real) or there.real < -0.05:
                return at
            at += way

    return [(tail + i) % count for i in range(corner(0, 1), count + corner(0, -1) + 1)]


def close_tail(points: Points) -> Points:
    """Moves the surfaces together by a power of x, which leaves the front alone."""
    nose = int(np.argmin(points.real))
    tail = (points[0] + points[-1]) / 2
    ends = np.where(np.arange(len(points)) < nose, points[0], points[-1])
    share = (points.real - points[nose].real) / (ends.real - points[nose].real)
    # A section that is thinner ahead of its base needs a shorter taper.
    for power in (4, 16, 64):
        closed: Points = points + (tail - ends) * share**power
        closed[[0, -1]] = tail
        if not first_crossing(closed):
            break
    return closed


def from_points(name: str, points: Points, lines: list[int]) -> Section:
    """The points run round the section either way. The lines are theirs, for messages."""
    notes = []
    chord = float(np.ptp(points.real))
    if chord <= np.ptp(points.imag):
        raise InputError(f"{name}: the chord must lie along x, which is the first column")
    if abs(points[0].real - points[-1].real) > 0.11 * chord:
        raise InputError(
            f"{name}:{lines[-1]}: the outline ends at x = {points[-1].real:g}, far from its start"
            f" at x = {points[0].real:g}. Both surfaces are needed"
        )
    unit = next((unit for unit in (1, 100) if abs(chord / unit - 1) < 0.02), chord)
    if unit != 1:
        notes.append(f"Divided the coordinates by {unit:g}, for a chord of 1.")
    # Rounding errs by 0.29 of its unit on average, and a fit without a margin would follow it.
    # Few digits may also be exact ones, so they do not allow much smoothing.
    noise = 0.4 * min(rounding(points.imag) / unit, 1e-4)
    points = points / unit

    kept = np.flatnonzero(np.abs(points - np.roll(points, 1)) > 1e-9)
    if len(kept) < FEWEST_POINTS:
        raise InputError(f"{name}: {len(kept)} different points are too few for an aerofoil")
    if abs(area(points[kept])) < 1e-6:
        raise InputError(f"{name}: the outline encloses no area")
    kept = kept if area(points[kept]) > 0 else kept[::-1]
    kept = kept[cut_at_tail(points[kept])]
    # So near the edge, rounding hides which surface a point is on.
    clear = np.abs(points[kept, None] - points[kept[[0, -1]]]).min(axis=1) > 100 * noise
    clear[[0, -1]] = True
    kept = kept[clear]
    points = points[kept]
    if gap := abs(points[0] - points[-1]):
        points = close_tail(points)
        notes.append(
            f"Closed the blunt trailing edge, {gap:.3g} chords thick, by thinning the rear."
        )
    if crossing := first_crossing(points):
        first, second = sorted(lines[kept[i]] for i in crossing)
        raise InputError(f"{name}:{first}: the outline crosses itself, here and at line {second}")
    return Section(name, points, noise, notes)
