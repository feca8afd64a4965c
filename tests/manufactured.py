"""Manufactured solutions: the [source] that makes any smooth formulas solve the equations.

Formula does the calculus. Each of its parts becomes a line of [define], so that they are shared.
"""

import functools

from problems import section, solution


class Formula:
    """An operation on formulas or numbers; with no operands, a variable."""

    def __init__(self, operation, *operands):
        self.operation, self.operands = operation, operands

    def __add__(self, other):
        return self if other == 0 else part("+", self, other)

    def __mul__(self, other):
        return 0 if other == 0 else self if other == 1 else part("*", self, other)

    def __truediv__(self, other):
        return part("/", self, other)

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    __radd__, __rmul__ = __add__, __mul__


part = functools.cache(Formula)
X, Y, Z, T = part("x"), part("y"), part("z"), part("t")
sin, cos = functools.partial(part, "sin"), functools.partial(part, "cos")


@functools.cache
def slope(f, variable):
    if not isinstance(f, Formula) or not f.operands:
        return int(f is variable)
    a, b = (*f.operands, 0)[:2]
    da, db = slope(a, variable), slope(b, variable)
    if f.operation in ("sin", "cos"):
        return (cos(a) if f.operation == "sin" else -sin(a)) * da
    if f.operation == "/":
        rise = da - f * db
        return 0 if rise == 0 else part("/", rise, b)
    return da + db if f.operation == "+" else da * b + a * db


def settings(formulas, ring):
    """The keys that give these formulas, with the definitions that they need."""
    defined = {}

    @functools.cache
    def text(f):
        if not isinstance(f, Formula):
            return f"({f!r})"
        if not f.operands:
            return "max(y, 1e-7)" if ring and f is Y else f.operation  # for the limit on the axis
        words = [text(operand) for operand in f.operands]
        whole = f"({f.operation.join(words)})" if len(words) == 2 else f"{f.operation}({words[0]})"
        if f.operation in "+*" and len(whole) < 120:
            return whole
        defined[name := f"f{len(defined)}"] = whole
        return name

    keys = {key: text(f) for key, f in formulas.items()}
    return section("define", **defined) | keys


def gas(density, *flow, mu=0, kappa=0, gravity=(0, 0, 0), ring=False, gamma=1.4):
    """The keys of a case whose exact solution is this, for the Navier-Stokes equations.

    The flow is two or three velocities, and then the pressure.
    """
    *velocity, pressure = flow
    axes = (X, Y, Z)[: len(velocity)]

    def divergence(vector):
        return sum(map(slope, vector, axes)) + (vector[1] / Y if ring else 0)

    def dot(first, second):
        return sum(a * b for a, b in zip(first, second, strict=False))

    swelling = divergence(velocity)
    stress = [
        [
            mu * (slope(u, b) + slope(v, a) - (2 / 3 * swelling if a is b else 0))
            for v, b in zip(velocity, axes, strict=True)
        ]
        for u, a in zip(velocity, axes, strict=True)
    ]
    momentum = [density * v for v in velocity]
    energy = pressure * (1 / (gamma - 1)) + 0.5 * dot(momentum, velocity)
    heat = [
        (energy + pressure) * v - dot(velocity, row) - kappa * slope(pressure / density, along)
        for v, row, along in zip(velocity, stress, axes, strict=True)
    ]
    pushes = {
        "mass": slope(density, T) + divergence(momentum),
        "energy": slope(energy, T) + divergence(heat) - dot(momentum, gravity),
    }
    formulas = solution(density=density, pressure=pressure)
    for n, along in enumerate(axes):
        flux = [m * velocity[n] - tau for m, tau in zip(momentum, stress[n], strict=True)]
        push = slope(momentum[n], T) + divergence(flux) + slope(pressure, along)
        pushes[f"momentum_{along.operation}"] = push - density * gravity[n]
        formulas |= solution(**{f"velocity_{along.operation}": velocity[n]})
        formulas[f"problem.gravity_{along.operation}"] = gravity[n]
    if ring and mu:
        pushes["momentum_y"] += mu * (2 * (velocity[1] / Y) - 2 / 3 * swelling) / Y
    formulas |= section("problem", viscosity=mu, conductivity=kappa, gamma=gamma)
    problem = {"problem.geometry": "axisymmetric"} if ring else {}
    return settings(formulas | section("source", **pushes), ring) | problem


def isothermal(keys, sound):
    """The same flow with no heat, if its pressure is its density times this speed's square."""
    heat = ("initial.pressure", "exact.pressure", "source.energy")
    heat += ("problem.gamma", "problem.conductivity")
    return {key: keys[key] for key in keys if key not in heat} | {"problem.sound_speed": sound}


def plasma(
    density, velocity, potential, pressure, gravity=(0, 0, 0), rates=(0, 0, 0), shape="flat"
):
    """The same for magnetohydrodynamics, with the field of a vector potential.

    The rates are the viscosity, conductivity and resistivity. The shape is flat, ring or box.
    """
    gamma, (mu, kappa, eta), three = 1.4, rates, range(3)
    bend = part("/", 1, Y) if shape == "ring" else 0

    def gradient(f):
        return [slope(f, axis) for axis in (X, Y, Z)]

    def dot(first, second):
        return sum(a * b for a, b in zip(first, second, strict=True))

    def cross(a, b):
        return [a[n - 2] * b[n - 1] - a[n - 1] * b[n - 2] for n in three]

    def slopes(vector):
        """[component][direction]; in a ring the unit vectors turn along z."""
        rows = [gradient(v) for v in vector]
        rows[1][2] -= bend * vector[2]
        rows[2][2] += bend * vector[1]
        return rows

    def divergence(vector):
        return sum(slopes(vector)[n][n] for n in three)

    def curl(vector):
        rows = slopes(vector)
        return [rows[n - 1][n - 2] - rows[n - 2][n - 1] for n in three]

    field, momentum = curl(potential), [density * v for v in velocity]
    electric = [a + eta * j for a, j in zip(cross(field, velocity), curl(field), strict=True)]
    strain, squeeze = slopes(velocity), pressure + 2 / 3 * mu * divergence(velocity)
    stress = [
        [mu * (strain[m][n] + strain[n][m]) - squeeze * int(m == n) for n in three] for m in three
    ]
    flux = [[momentum[m] * velocity[n] - stress[m][n] for n in three] for m in three]
    own = pressure * (1 / (gamma - 1)) + 0.5 * dot(momentum, velocity)
    heat = [
        own * v - dot(velocity, row) - kappa * rise + light
        for v, row, rise, light in zip(
            velocity, stress, gradient(pressure / density), cross(electric, field), strict=True
        )
    ]
    pushes = {
        "mass": slope(density, T) + divergence(momentum),
        "energy": slope(own + 0.5 * dot(field, field), T)
        + divergence(heat)
        - dot(momentum, gravity),
    }
    hoop = [0, bend * flux[2][2] * -1, bend * flux[1][2]]
    force = cross(curl(field), field)
    state = {"density": density, "pressure": pressure}
    for n, axis in enumerate("xyz"):
        state[f"velocity_{axis}"] = velocity[n]
        push = slope(momentum[n], T) + divergence(flux[n]) + hoop[n]
        pushes[f"momentum_{axis}"] = push - force[n] - density * gravity[n]
        pushes[f"magnetic_{axis}"] = slope(field[n], T) + curl(electric)[n]
    if shape == "box":
        state |= {f"vector_potential_{axis}": a for axis, a in zip("xyz", potential, strict=True)}
    elif shape == "ring":  # a potential would have the kink that Y has on the axis
        state |= {f"magnetic_{axis}": b for axis, b in zip("xyz", field, strict=True)}
    else:
        state |= {"vector_potential": potential[2], "magnetic_z": field[2]}
    formulas = solution(**state) | section("source", **pushes)
    formulas |= {f"problem.gravity_{axis}": g for axis, g in zip("xyz", gravity, strict=True) if g}
    formulas |= section("problem", viscosity=mu, conductivity=kappa, resistivity=eta)
    problem = {"problem.equation": "mhd"}
    problem |= {"problem.geometry": "axisymmetric"} if shape == "ring" else {}
    return settings(formulas, shape == "ring") | problem
