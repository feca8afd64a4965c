"""Magnetised problems whose right answer is known, and that a careless scheme gets wrong.

Each runs as its file has it, and then turned, in 3D, and at another beta.
"""

import re

import pytest

from aflux.running.settings import parse_settings
from aflux.validation.magnetised import drift
from boxes import SIDES
from problems import case, largest_speed, section
from support import CASES, with_long


def swapped(keys, other):
    """With y and another axis exchanged. A potential's field changes sign, which is harmless."""
    axes = {"y": other, other: "y"}
    faces = {axis: SIDES[2 * n : 2 * n + 2] for n, axis in enumerate("xyz")}
    words = {a: b for one, two in axes.items() for a, b in zip(faces[one], faces[two], strict=True)}
    for form in ("{}", "n{}", "{}min", "{}max", "velocity_{}", "magnetic_{}", "gravity_{}"):
        words |= {form.format(a): form.format(b) for a, b in axes.items()}
    words |= {"vector_potential": "vector_potential_y"} if other == "z" else {}

    def renamed(text):
        return re.sub(r"\w+", lambda word: words.get(word[0], word[0]), str(text))

    return {renamed(key): renamed(value) for key, value in keys.items()}


def totals_drift(result):
    return max(
        drift(result.history, name)
        for name in ("mass", "energy", *(f"magnetic_{d}" for d in "xyz"))
    )


def warming(result):
    return abs(result.last.average["pressure"] / result.last.average["density"] - 1).max()


def cooling(result):
    return 1 - min(
        (f.average["pressure"] / f.average["density"] ** 1.05).min() for f in result.frames
    )


def ripples(result):
    behind = result.last.average["density"].squeeze()
    return abs(behind[behind.size * 37 // 100 :] / behind[-10:].mean() - 1).max()


def loss(result):
    energy = result.history["magnetic_energy"]
    return abs(energy[-1] / energy[0] - 1)


# A slow shock at a beta of 0.02, from the jump conditions.
COLDER_SHOCK = section(
    "initial",
    density="ahead ? 1 : 3.5168299601",
    velocity_x="drift + (ahead ? 0.6 : 0.1706081917)",
    velocity_y="ahead ? 0 : -0.1435076956",
    pressure="ahead ? 0.01 : 0.2897594676",
    magnetic_y="ahead ? 0.3 : 0.2138953827",
)
# The measure, its limit, what makes another beta, and what makes it short enough for 3D.
ANSWERS = {
    "magnetic_shear": (totals_drift, 1e-13, {"define.B0": 0.03}, {"grid.nx": 16, "grid.ny": 32}),
    "current_sheet": (totals_drift, 1e-13, {"define.beta": 0.01}, {"grid.nx": 16, "grid.ny": 16}),
    "threaded_wall": (
        lambda r: largest_speed(r.last),
        1e-6,
        {"initial.pressure": 1e-3},
        {"grid.nx": 8},
    ),
    "arcade_wall": (loss, 1e-4, {"initial.pressure": 0.01}, {}),
    "arcade_inflow": (lambda r: largest_speed(r.last), 2e-3, {"initial.pressure": 0.003}, {}),
    "magnetised_slab": (warming, 0.03, {"initial.magnetic_y": "sqrt(2*(2000 - rho))"}, {}),
    "parker": (
        cooling,
        0.1,
        {"problem.gravity_y": -4, "define.bx": "sqrt(6*rho)", "time.end": 20},
        {"grid.nx": 16, "grid.ny": 32},
    ),
    "creeping_shock": (ripples, 0.01, COLDER_SHOCK, {}),
}
FORMS = ["plain", "turned", "3D", "other beta"]


@pytest.mark.parametrize("form", with_long(FORMS, FORMS[1:]))
@pytest.mark.parametrize("name", with_long(ANSWERS, ["magnetic_shear", "current_sheet", "parker"]))
def test_the_answer_is_right(run, name, form):
    measure, limit, other_beta, shorter = ANSWERS[name]
    keys = parse_settings((CASES / f"{name}.ini").read_text())
    keys |= {"grid.ny": 1} if name == "creeping_shock" else {}
    if form != "plain" and name in ("magnetic_shear", "current_sheet"):
        keys |= shorter
    if form == "3D":
        thin = {"grid.nz": 1} | section("boundary", back="periodic", front="periodic")
        keys = swapped(keys | shorter | thin, "z")
    if form == "turned":
        keys = swapped(keys, "x")
    result = run(case(keys, other_beta if form == "other beta" else {}))
    assert measure(result) < limit
    assert result.history["div_b"].max() < 1e-12
