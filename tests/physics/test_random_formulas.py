"""Seeded random sources, in the kernel and in Python. Their parts recur, and depend on the place,
the time and the state in every mixture, since the kernel shares and keeps them by that."""

import random

import numpy as np
import pytest

from aflux.analysis import formulas
from problems import case, section, sides
from support import with_long

STILL = (
    section("problem", equation="advection", speed_x=0, speed_y=0)
    | section("scheme", point_limiter="none", average_limiter="none")
    | section("grid", nx=11, ny=7, xmin=-1.13, ymin=-0.71)
    | section("time", end=1e-7, max_steps=1)
    | {"tables.f": "f.txt", "initial.u": "sin(2*x + 3*y + 0.4)"}
    | sides("outflow")
)
FORMS = [
    *["({} + {})", "({} - {})", "({}*{})"] * 4,
    *[f"{name}({{}})" for name in ("sin", "cos", "tanh", "atan", "abs", "erf", "f")],
    *[f"{name}(1.1 + ({{}})^2)" for name in ("1/", "sqrt", "log", "log10", "cbrt")],
    *[f"(1.2 + sin({{}}))^{power}" for power in ("3", "-2.5", "0.37", "cos({})")],
    *["exp(cos({}))", "10^cos({})", "min({}, {})", "max({}, {})", "hypot({}, {})"],
    *["({} < {} + 0.0137 ? {} : {})"] * 2,
]


def random_formula(rng, depth, parts):
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(["x", "y", "u", "(t + 0.3)", f"({rng.uniform(-2, 2):.3f})", *parts])
    form = rng.choice(FORMS)
    text = form.format(*(random_formula(rng, depth - 1, parts) for _ in range(form.count("{}"))))
    if len(text) < 60 and rng.random() < 0.3:
        parts.append(text)
    return text


@pytest.mark.parametrize("seed", with_long(range(40), range(5, 40)))
def test_the_kernel_adds_what_python_finds(run, seed):
    (run.folder / "f.txt").write_text("-1.5 2\n-1 -1\n0.01 0.3\n0.5 0\n1.7 -0.4\n")
    rng, parts = random.Random(seed), []
    text = " + ".join(random_formula(rng, 4, parts) for _ in range(3))
    text += " + (u > 0.2 ? u : x)"
    first, last = run(case(STILL, {"source.u": text})).frames
    x, y = np.meshgrid(first.x, first.y)
    given = {"x": x, "y": y, "u": first.node["u"], "t": 0.0}
    rates = formulas.parse(text, given, tables=first.tables).evaluate(given, x.shape)
    inside = abs(first.node["u"]) < 0.99  # a point at the end of the range is held there
    found = (last.node["u"] - first.node["u"]) / last.time
    assert abs(found - rates)[inside].max() < 1e-5 * (1 + abs(rates).max())
