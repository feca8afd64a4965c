"""The guarantees, on the seeded random 3D cases with a field through them."""

import random

import numpy as np
import pytest

from aflux.reading.quantities import MAGNETISED
from boxes import amounts, lattice
from problems import case, section
from random_cases import CLOSED, ends, random_case, split_and_resumed
from support import with_long


def magnetised_case(seed, mirrored=None, density=1.0, length=1.0, speed=1.0):
    """Even seeds give the field by its components, and odd ones by a potential."""
    keys, kinds = random_case(seed, mirrored, density, length, speed)
    keys.pop("grid.solid", None)
    rng = random.Random(seed + 0.5)
    unit = 10 ** rng.uniform(-1, 1.3) * density**0.5 * speed
    for axis, (one, other) in zip("xyz", ("bc", "ca", "ab"), strict=True):
        sign = -1 if axis == mirrored else 1
        wave = f"cos(pi*{one})*sin(pi*{other} + {rng.uniform(0, 6):.2f})"
        field = f"{rng.uniform(-1, 1):.2f} + {0 if seed % 2 else 0.5}*{wave}"
        keys[f"initial.magnetic_{axis}"] = f"{sign * unit!r}*({field})"
        if seed % 2:
            axial = -sign if mirrored else 1
            keys[f"initial.vector_potential_{axis}"] = f"{axial * unit * length!r}*0.1*{wave}"
    if seed % 3 == 1:
        rate = 1e-2 * length * speed
        keys |= section("problem", resistivity=rate, viscosity=1e-3 * rate * density)
    return keys | {"problem.equation": "mhd"}, kinds


@pytest.mark.parametrize("seed", with_long(range(6), [0, 2, 3, 4, 5]))
def test_a_random_case_keeps_every_guarantee(run, seed):
    keys, kinds = magnetised_case(seed)
    plain = run(case(keys))
    first, last = ends(plain)
    assert plain.history["min_density"].min() > 0
    assert plain.history["min_pressure"].min() > 0
    assert plain.history["div_b"].max() < 1e-12
    if kinds <= CLOSED:
        kept = ["density"] + ["energy"] * ("problem.gravity_x" not in keys)
        before, after = (amounts(path, kept).sum(axis=(1, 2, 3)) for path in (first, last))
        after[1:] -= plain.history["added_energy"][-1]
        assert after == pytest.approx(before, rel=1e-13)

    rng = random.Random(-seed)
    axis = rng.randrange(3)
    density, length, speed = (2.0 ** (2 * rng.randint(-10, 10)) for _ in range(3))
    other = run(case(magnetised_case(seed, "xyz"[axis], density, length, speed)[0]))
    image = np.flip(lattice(ends(other)[1], MAGNETISED), 3 - axis)
    image[[1 + axis, 4 + axis]] *= -1
    field = density**0.5 * speed
    units = np.array([density, *[density * speed] * 3, *[field] * 3, field**2])
    np.testing.assert_array_equal(image / units[:, None, None, None], lattice(last, MAGNETISED))

    assert split_and_resumed(run, rng, keys).checksum == plain.checksum
