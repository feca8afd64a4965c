"""The guarantees, on the seeded random 3D cases with sources, tables and the rest in them."""

import random

import numpy as np
import pytest
from test_random_mhd import magnetised_case

from aflux.reading.quantities import MAGNETISED
from boxes import CONSERVED, all_sides, amounts, cells, lattice
from problems import case, section
from random_cases import CLOSED, ball, ends, random_case, split_and_resumed
from support import SANITIZED, with_long


def burning(rng, units):
    rate = f"{10 ** rng.uniform(0, 6):.3g}*pace*density*fuel*exp(-{rng.uniform(1, 9):.2f}/heat)"
    inside = ball(rng)
    keys = section("tracers", fuel=f"{inside} ? 0.1 : 1", ash=f"{inside} ? 0.9 : 0")
    keys |= section("grid", nx=rng.randint(5, 9), ny=rng.randint(4, 7), nz=4)  # ignition is costly
    keys |= section("source", fuel="-rate", ash="rate", energy=f"{8 * units[2] ** 2!r}*rate")
    return keys | {"define.rate": rate}


def cooling(rng, units):
    loss = f"-{10 ** rng.uniform(0, 5):.3g}*pace*density*{units[2] ** 2!r}"
    loss += "*(heat > 0.3 ? curve(heat) : 0)"
    drag = f"-{10 ** rng.uniform(0, 4):.3g}*pace*density*(1 + b^2)"
    keys = section("source", **{f"momentum_{axis}": f"{drag}*velocity_{axis}" for axis in "xyz"})
    return (
        keys
        | cells(rng.randint(9, 13), 6, 5)
        | {"tables.curve": "curve.txt", "source.energy": loss}
    )


def diffusing(rng, units):
    size = f"{rng.uniform(0.002, 0.02):.4f}*{units[1] * units[2]!r}*density"
    return section(
        "problem", viscosity=f"{size}*(1.5 + a)", conductivity=f"{size}*heat^1.5/(1 + heat^1.5)"
    )


def isothermal(rng, units):
    return {"problem.sound_speed": f"{units[2]!r}*({rng.uniform(0.6, 2):.2f} + 0.5*cos(pi*a)*b^2)"}


def driven(rng, units):
    power = rng.uniform(1, 100) * units[2] ** 3 / units[1]
    keys = section("driving", power=power, wavenumbers="1, 2", solenoidal=0.6, seed=rng.random())
    return keys | all_sides("periodic") | cells(*(rng.randint(8, 13) for _ in "xyz"))


FEATURES = [burning, cooling, diffusing, isothermal, driven]


def case_with(seed, mirrored=None, units=(1.0, 1.0, 1.0)):
    """The seeds take the features in turn, and every other round of them has a field."""
    feature = FEATURES[seed % len(FEATURES)]
    base = magnetised_case if seed // len(FEATURES) % 2 else random_case
    keys, kinds = base(7 * seed + seed // len(FEATURES), mirrored, *units)
    keys = {key: keys[key] for key in keys if "potential" not in key}  # it kinks at a seam
    keys |= section("define", pace=units[2] / units[1], heat=f"temperature/{units[2] ** 2!r}")
    keys |= feature(random.Random(seed), units)
    if feature is isothermal:
        del keys["initial.pressure"]
    return keys, kinds, feature


@pytest.fixture(autouse=True)
def table(run):
    (run.folder / "curve.txt").write_text("0.2 0\n0.5 1\n2 3\n30 0.5\n1e4 2\n")


@pytest.mark.long
@pytest.mark.parametrize("seed", range(len(FEATURES)))
def test_it_stays_within_its_memory(run, seed):
    small = cells(9, 8, 8) | {"time.max_steps": 1}
    assert run(case(case_with(seed)[0], small), program=SANITIZED).summary["steps"] == 1


@pytest.mark.parametrize("seed", with_long(range(10), [0, 1, 2, 4, 5, 6, 7, 9]))
def test_a_random_case_keeps_every_guarantee(run, seed):
    keys, kinds, feature = case_with(seed)
    plain = run(case(keys))
    first, last = ends(plain)
    assert plain.history["min_density"].min() > 0
    assert plain.history["min_pressure"].min() > 0
    if kinds <= CLOSED:
        assert np.ptp(plain.history["mass"]) < 1e-13 * plain.history["mass"][0]
    if kinds <= CLOSED and feature in (burning, diffusing) and "problem.gravity_x" not in keys:
        names = ["energy"] + ["tracer_fuel"] * (feature is burning)
        before, after = (
            amounts(path, names).sum(axis=(1, 2, 3)) @ [1, 8][: len(names)]
            for path in (first, last)
        )
        added = plain.history.get("added_energy", [0])[-1]
        assert after - added == pytest.approx(before, rel=1e-13)

    # A random force has no mirror image.
    rng = random.Random(-seed)
    axis = rng.randrange(3)
    density, _, speed = units = [2.0 ** (2 * rng.randint(-10, 10)) for _ in range(3)]
    other = run(case(case_with(seed, None if feature is driven else "xyz"[axis], units)[0]))
    names = MAGNETISED if plain.last.has_field else CONSERVED
    image = lattice(ends(other)[1], names)
    if feature is not driven:
        image = np.flip(image, 3 - axis)
        image[1 + axis : -1 : 3] *= -1
    field = density**0.5 * speed
    scales = np.array([density, *[density * speed] * 3, *[field] * (len(names) - 5), field**2])
    fluid = ~np.ma.getmaskarray(plain.last.lattice("density")[-1])
    np.testing.assert_array_equal(image[:, fluid] / scales[:, None], lattice(last, names)[:, fluid])

    assert split_and_resumed(run, rng, keys).checksum == plain.checksum
