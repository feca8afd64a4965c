"""The scheme in plain NumPy, written from the paper and the manual to check the kernel against.

A state is one array [component, 2 j + b, 2 i + a] on the lattice of half the cell size: nodes at
even indices, averages at odd ones. It wraps round, so it is either periodic or padded with ghosts.
Everything is written for the x direction; y is the same on the transposed state.
"""

from dataclasses import dataclass

import numpy as np

AVERAGE = np.s_[..., 1::2, 1::2]
FACE_X = np.s_[..., 1::2, ::2]


def at(values, east=0, north=0):
    """The values that many places further along x and y."""
    return np.roll(values, (-north, -east), axis=(-2, -1))


def transposed(values):
    """Exchanges x and y, and with them the components of a momentum."""
    values = np.swapaxes(values, -1, -2)
    return values[[0, 2, 1, 3]] if values.ndim == 3 and len(values) == 4 else values


def ratio(wanted, numerator, denominator):
    """The quotient where it is wanted, and 1 elsewhere."""
    return np.where(wanted, numerator / np.where(wanted, denominator, 1), 1)


@dataclass
class Euler:
    gamma: float = 1.4
    floor: float = 0.1
    relative: bool = True

    def pressure(self, state):
        return (self.gamma - 1) * (state[3] - (state[1] ** 2 + state[2] ** 2) / (2 * state[0]))

    def primitive(self, state):
        density, pressure = state[0], self.pressure(state)
        sound = np.sqrt(self.gamma * pressure / density)
        return density, state[1] / density, state[2] / density, pressure, sound

    def flux(self, state):
        u, p = state[1] / state[0], self.pressure(state)
        return np.array([state[1], state[1] * u + p, state[2] * u, (state[3] + p) * u])

    def radius(self, state):
        _, u, _, _, sound = self.primitive(state)
        return abs(u) + sound

    def upwind(self, state, sign):
        """Steger and Warming's part of the flux."""
        density, u, v, _, a = self.primitive(state)
        first, second, third = ((speed + sign * abs(speed)) / 2 for speed in (u, u + a, u - a))
        alpha = 2 * (self.gamma - 1) * first + second + third
        energy = alpha * (u**2 + v**2) / 2 + a * u * (second - third)
        energy += a**2 / (self.gamma - 1) * (second + third)
        parts = [alpha, alpha * u + a * (second - third), alpha * v, energy]
        return density / (2 * self.gamma) * np.array(parts)

    def van_leer_hanel(self, state, sign):
        density, u, v, p, a = self.primitive(state)
        mach = u / a
        mass = sign * density * a * (mach + sign) ** 2 / 4
        push = p * (mach + sign) ** 2 * (2 - sign * mach) / 4
        subsonic = np.array([mass, mass * u + push, mass * v, mass * (state[3] + p) / density])
        return np.where(abs(mach) <= 1, subsonic, self.flux(state) * (sign * mach > 0))

    def jacobian_times(self, state, change, sign):
        """The Jacobian's part of one sign times `change`, from its eigenvectors."""
        density, u, v, p, a = self.primitive(state)
        enthalpy, one, zero = (state[3] + p) / density, np.ones_like(u), np.zeros_like(u)
        vectors = [
            [one, one, zero, one],
            [u - a, u, zero, u + a],
            [v, v, one, v],
            [enthalpy - u * a, (u**2 + v**2) / 2, v, enthalpy + u * a],
        ]
        vectors = np.moveaxis(np.array(vectors), (0, 1), (-2, -1))
        speeds = np.stack([u - a, u, u, u + a], axis=-1)[..., None]
        waves = np.linalg.solve(vectors, np.moveaxis(change, 0, -1)[..., None])
        return np.moveaxis((vectors @ ((speeds + sign * abs(speeds)) / 2 * waves))[..., 0], -1, 0)

    def least(self, low, scale=1):
        """The floor under a quantity whose low-order value is `low`."""
        return self.floor * low if self.relative else np.minimum(scale * self.floor, low)

    def limit_point(self, high, low):
        """The limited state, and where each of the two steps acted."""
        state = high.copy()
        state[0] = np.maximum(high[0], self.least(low[0]))
        pressure, safe = self.pressure(state), self.pressure(low)
        theta = ratio(pressure < self.least(safe), safe - self.least(safe), safe - pressure)
        acted = {"density": state[0] != high[0], "pressure": theta < 1}
        return np.where(theta < 1, theta * state + (1 - theta) * low, state), acted

    def limit_flux(self, excess, alpha, bar, _average):
        """The limited anti-diffusive flux, and where each of the two steps acted."""
        room = alpha * (bar[0] - self.least(bar[0]))
        d = np.array([np.clip(excess[0], -room, room), *excess[1:]])
        epsilon = self.least(self.pressure(bar) / (self.gamma - 1), 1 / (self.gamma - 1))
        a = (d[1] ** 2 + d[2] ** 2) / 2 - d[0] * d[3]
        b = d[0] * bar[3] + bar[0] * d[3] - d[1] * bar[1] - d[2] * bar[2] - epsilon * d[0]
        c = bar[0] * bar[3] - (bar[1] ** 2 + bar[2] ** 2) / 2 - epsilon * bar[0]
        demand = np.maximum(a, 0) + alpha * abs(b)
        theta = ratio(demand > alpha**2 * c, alpha**2 * c, demand)
        return theta * d, {"density": d[0] != excess[0], "pressure": theta < 1}


@dataclass
class Scalar:
    """Advection at `speed`, or Burgers' equation if there is none."""

    speed: float | None = None
    lowest: float = 0
    highest: float = 1
    local: bool = False

    def slope(self, u):
        return u if self.speed is None else np.full_like(u, self.speed)

    def flux(self, u):
        return u**2 / 2 if self.speed is None else self.speed * u

    def radius(self, u):
        return abs(self.slope(u))[0]

    def upwind(self, u, sign):
        return (self.flux(u) + sign * abs(self.slope(u)) * u) / 2

    def jacobian_times(self, u, change, sign):
        return (self.slope(u) + sign * abs(self.slope(u))) / 2 * change

    def limit_point(self, high, low):
        bound = np.clip(high, self.lowest, self.highest)
        theta = ratio(high != bound, bound - low, high - low)
        return theta * high + (1 - theta) * low, {"bounds": theta[0] < 1}

    def limit_flux(self, excess, alpha, bar, average):
        """Face i lies between cells i - 1 and i."""
        least, most = np.full_like(bar, self.lowest), np.full_like(bar, self.highest)
        if self.local:
            around = np.array([average, bar, at(bar, 1)])
            least, most = around.min(axis=0), around.max(axis=0)
        above = alpha * np.minimum(bar - at(least, -1), most - bar)
        below = alpha * np.maximum(least - bar, bar - at(most, -1))
        limited = np.where(excess >= 0, np.minimum(excess, above), np.maximum(excess, below))
        return limited, {"bounds": (limited != excess)[0]}


def llf_flux(law, left, right):
    alpha = np.maximum(law.radius(left), law.radius(right))
    return (law.flux(left) + law.flux(right) - alpha * (right - left)) / 2, alpha


def cell_centres(state):
    faces = at(state, -1) + at(state, 1) + at(state, 0, -1) + at(state, 0, 1)
    nodes = at(state, -1, -1) + at(state, 1, -1) + at(state, -1, 1) + at(state, 1, 1)
    return ((36 * state - 4 * faces - nodes) / 16)[AVERAGE]


def from_behind(values, width):
    """D+ of the paper. `width` is that of the cell at each odd place."""
    return (at(values, -2) - 4 * at(values, -1) + 3 * values) / np.roll(width, 1)


def from_ahead(values, width):
    return (-3 * values + 4 * at(values, 1) - at(values, 2)) / np.roll(width, -1)


def point_derivative(law, splitting, points, width):
    """dF/dx at every point: upwind on a cell edge, central along a face."""
    if splitting == "jacobian":
        across = law.jacobian_times(points, from_behind(points, width), 1)
        across += law.jacobian_times(points, from_ahead(points, width), -1)
        slope = (at(points, 1) - at(points, -1)) / width
        along = law.jacobian_times(points, slope, 1) + law.jacobian_times(points, slope, -1)
    else:
        flux = law.flux(points)
        along = (at(flux, 1) - at(flux, -1)) / width
        if splitting == "llf":
            alpha = np.max([at(law.radius(points), step) for step in range(-2, 3)], axis=0)
            across = (from_behind(flux, width) + alpha * from_behind(points, width)) / 2
            across += (from_ahead(flux, width) - alpha * from_ahead(points, width)) / 2
        else:
            part = getattr(law, splitting.replace("-", "_"))
            across = from_behind(part(points, 1), width) + from_ahead(part(points, -1), width)
    across[..., 1::2] = along[..., 1::2]
    return across


def touched(values, combine):
    """Of the averages that each point touches."""
    for axis in (-1, -2):
        beside = combine(np.roll(values, 1, axis), np.roll(values, -1, axis))
        odd = np.arange(values.shape[axis]) % 2 == 1
        values = np.where(odd if axis == -1 else odd[:, None], values, beside)
    return values


def fourth_order_derivative(law, state, points, width):
    """dF/dx at every point, by the stencil of three weights that is exact for cubics."""
    x, period = np.cumsum(width[(np.arange(width.size) - 1) | 1] / 2), width.sum() / 2
    patterns = np.array([[0, -1, 0, 1, 0], [-1, 0, 0, 0, 1], [0, 1, -2, 1, 0]])
    flux, result = law.flux(points), np.zeros_like(points)
    for i in range(width.size):
        line = np.arange(i - 2, i + 3)
        distances = x[line % x.size] + line // x.size * period - x[i]
        moments = np.vander(distances, 4, increasing=True)[:, 1:].T @ patterns.T
        result[..., i] = flux[..., line % x.size] @ (np.linalg.solve(moments, [1, 0, 0]) @ patterns)
    alpha = touched(law.radius(state), np.maximum)
    damping = alpha * (from_behind(points, width) - from_ahead(points, width)) / 4
    result[..., ::2] += damping[..., ::2]
    return result


def low_order_derivative(law, points, width):
    """The same by the first-order scheme."""

    def difference(reach):
        ahead, _ = llf_flux(law, points, at(points, reach))
        return ahead - at(ahead, -reach)

    across = 2 * difference(2) / (np.roll(width, 1) + np.roll(width, -1))
    across[..., 1::2] = (difference(1) / width)[..., 1::2]
    return across


def shock_sensor(law, average, dx, dy):
    """The product of Jameson's and Ducros' sensors on each cell's left face."""
    _, u, v, p, sound = law.primitive(average)
    dy = dy[:, None]
    span_x, span_y = (h + (np.roll(h, 1) + np.roll(h, -1)) / 2 for h in (dx, dy))
    divergence = (at(u, 1) - at(u, -1)) / span_x + (at(v, 0, 1) - at(v, 0, -1)) / span_y
    curl = (at(v, 1) - at(v, -1)) / span_x - (at(u, 0, 1) - at(u, 0, -1)) / span_y
    noise = 1e-8 * (np.maximum(abs(u), abs(v)) + sound) * (1 / dx + 1 / dy)
    jameson = abs(at(p, 1) - 2 * p + at(p, -1)) / abs(at(p, 1) + 2 * p + at(p, -1))
    ducros = np.maximum(-divergence / np.sqrt(divergence**2 + curl**2 + noise**2), 0)
    return np.maximum(jameson, at(jameson, -1)) * np.maximum(ducros, at(ducros, -1))


@dataclass
class Scheme:
    """`laws` and `widths` are for x and y. `acted` counts what each limiter has changed."""

    laws: tuple
    widths: tuple
    splitting: str = "llf"
    kappa: float = 0
    order: int = 3

    def __post_init__(self):
        self.acted = {}

    def count(self, place, masks):
        for name, mask in masks.items():
            key = f"{place} {name}"
            self.acted[key] = self.acted.get(key, 0) + int(mask.sum())

    def face_flux(self, law, state, dx, dy):
        """The flux through each cell's left face."""
        flux = law.flux(state)
        high = ((at(flux, 0, -1) + 4 * flux + at(flux, 0, 1)) / 6)[FACE_X]
        right = state[AVERAGE]
        left = at(right, -1)
        low, alpha = llf_flux(law, left, right)
        bar = (left + right) / 2 + (law.flux(left) - law.flux(right)) / (2 * alpha)
        excess, acted = law.limit_flux(high - low, alpha, bar, right)
        self.count("flux", acted)
        if self.kappa:
            theta = np.exp(-self.kappa * shock_sensor(law, right, dx, dy))
            self.count("flux", {"sensor": theta < 0.99})
            excess = theta * excess
        return low + excess

    def derivatives(self, direction, state, points):
        """dF/dx of all unknowns by the high-order scheme, and of points by the low-order one."""
        law, dx, dy = self.laws[direction], self.widths[direction], self.widths[1 - direction]
        high = point_derivative(law, self.splitting, points, np.repeat(dx, 2))
        if self.order == 4:
            high = fourth_order_derivative(law, state, points, np.repeat(dx, 2))
        flux = self.face_flux(law, state, dx, dy)
        high[AVERAGE] = (at(flux, 1) - flux) / dx
        return high, low_order_derivative(law, points, np.repeat(dx, 2))

    def stage(self, state, dt):
        """One forward Euler step."""
        law, points = self.laws[0], state.copy()
        points[AVERAGE] = cell_centres(state)
        if isinstance(law, Euler):
            points[AVERAGE], acted = law.limit_point(points[AVERAGE], state[AVERAGE])
            self.count("centre", acted)
        along_x = self.derivatives(0, state, points)
        along_y = self.derivatives(1, transposed(state), transposed(points))
        high, low = (
            state - dt * (x + transposed(y)) for x, y in zip(along_x, along_y, strict=True)
        )
        if self.order == 4:
            low = touched(state, lambda a, b: (a + b) / 2)
        low[AVERAGE] = high[AVERAGE]
        limited, acted = law.limit_point(high, low)
        self.count("point", acted)
        limited[AVERAGE] = high[AVERAGE]
        return limited

    def step(self, state, dt):
        """One step of SSP-RK3."""
        second = (3 * state + self.stage(self.stage(state, dt), dt)) / 4
        return (state + 2 * self.stage(second, dt)) / 3
