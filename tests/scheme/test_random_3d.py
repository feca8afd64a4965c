"""The guarantees, on seeded random 3D cases."""

import random

import numpy as np
import pytest

from boxes import SIDES, amounts, cells, lattice, pressure
from problems import case, section
from random_cases import CLOSED, STEPS, ends, random_case, split_and_resumed
from support import with_long


@pytest.mark.parametrize("seed", with_long(range(12), range(2, 12)))
def test_a_random_case_keeps_every_guarantee(run, seed):
    keys, kinds = random_case(seed)
    plain = run(case(keys))
    first, last = ends(plain)
    assert plain.history["min_density"].min() > 0
    assert plain.history["min_pressure"].min() > 0
    assert plain.summary["repeated_steps"] < 0.05 * STEPS
    if kinds <= CLOSED:
        kept = ["density"] + ["energy"] * ("problem.gravity_x" not in keys)
        before, after = (amounts(path, kept).sum(axis=(1, 2, 3)) for path in (first, last))
        assert after == pytest.approx(before, rel=1e-13)

    rng = random.Random(-seed)
    axis = rng.randrange(3)
    density, length, speed = (2.0 ** (2 * rng.randint(-10, 10)) for _ in range(3))
    other = run(case(random_case(seed, "xyz"[axis], density, length, speed)[0]))
    image = np.flip(lattice(ends(other)[1]), 3 - axis)
    image[1 + axis] *= -1
    fluid = ~np.ma.getmaskarray(plain.last.lattice("density")[-1])
    units = density * speed ** np.array([0, 1, 1, 1, 2])[:, None]
    np.testing.assert_array_equal(image[:, fluid] / units, lattice(last)[:, fluid])

    assert split_and_resumed(run, rng, keys).checksum == plain.checksum


def test_swapping_axes_changes_only_round_off(run):
    blast = section("initial", density="1 + x*y*z", pressure="x^2 + y^2 + z^2 < 0.2 ? 100 : 0.1")
    walls = section("boundary", **dict.fromkeys(SIDES, "wall"))
    values = lattice(ends(run(case(cells(12, 12, 12), blast, walls, {"time.end": 0.06})))[1])
    assert pressure(values).min() > 0
    np.testing.assert_array_equal(values[[0, 2, 1, 3, 4]].swapaxes(2, 3), values)
    np.testing.assert_allclose(values[[0, 3, 2, 1, 4]].swapaxes(1, 3), values, atol=1e-9)
