"""Seeded random 3D cases: blasts and streams among random sides and solids."""

import itertools
import random

import numpy as np

import aflux
from boxes import SIDES, cells, ranks
from problems import available_widths, case, section

STEPS = 12
CLOSED = {"periodic", "wall"}


def shape(rng):
    """Some grids are wider than a strip, and many higher than a band."""
    if rng.random() < 0.25:
        return rng.randint(97, 110), rng.randint(9, 11), rng.randint(4, 5)
    return rng.randint(4, 26), rng.randint(4, 19), rng.randint(4, 11)


def ball(rng):
    distances = (f"({name} - {rng.uniform(-1, 1):.3f})^2" for name in "abc")
    return f"{' + '.join(distances)} < {rng.uniform(0.1, 0.5):.3f}"


def wave(rng):
    return "sin(" + " + ".join(f"{rng.uniform(-4, 4):.2f}*{name}" for name in "abc") + ")"


def random_case(seed, mirrored=None, density=1.0, length=1.0, speed=1.0):
    """Its formulas are in a, b and c, which run from -1 to 1 whatever the units and the mirror."""
    rng = random.Random(seed)
    signs = {axis: -1 if axis == mirrored else 1 for axis in "xyz"}
    choices = ["periodic", "wall"] + ["outflow", "inflow", "diode"] * (seed % 2)
    kinds = []
    for axis in "xyz":
        near = rng.choice(choices)
        kinds += [near, near if near == "periodic" else rng.choice(choices[1:])][:: signs[axis]]
    keys = cells(*shape(rng)) | section("boundary", **dict(zip(SIDES, kinds, strict=True)))
    is_calm = rng.random() < 0.4  # most of the gas then sleeps
    hot, heavy = (f"({ball(rng)} ? {10 ** rng.uniform(-3, 5):.3g} : 1)" for _ in range(2))
    keys |= section("initial", density=f"{density!r}*{heavy}")
    keys |= section("initial", pressure=f"{density * speed**2!r}*{hot}")
    for name, axis in zip("abc", "xyz", strict=True):
        place = f"{signs[axis]}*{axis}/{length!r}"
        has_seam = kinds[2 * "xyz".index(axis)] == "periodic"  # whose two ends are one place
        keys |= {f"define.{name}": f"abs({place}) < 1 ? {place} : 1" if has_seam else place}
        keys |= {f"grid.{axis}min": -length, f"grid.{axis}max": length}
        stream = f"{rng.uniform(-8, 8):.2f}*{0 if is_calm else wave(rng)}"
        keys |= {f"initial.velocity_{axis}": f"{signs[axis] * speed!r}*{stream}"}
        pull = signs[axis] * rng.uniform(-3, 3) * speed**2 / length
        keys |= {f"problem.gravity_{axis}": pull} if seed % 5 == 3 else {}
    keys |= {"grid.solid": ball(rng)} if rng.random() < 0.4 else {}
    keys |= {"tracers.dye": ball(rng)} if rng.random() < 0.3 else {}
    keys |= section("time", end=100 * length / speed, max_steps=STEPS)
    return keys, set(kinds)


def random_split(rng, keys):
    most = [keys[f"grid.n{axis}"] // 2 for axis in "xyz"]
    splits = itertools.product(*(range(1, n + 1) for n in most))
    return rng.choice([split for split in splits if 1 < np.prod(split) <= 12])


def split_and_resumed(run, rng, keys):
    """Half of the steps on random ranks at a random width, and the rest on one rank."""
    split = random_split(rng, keys)
    width = {"scheme.simd": rng.choice(available_widths())}
    half = run(
        case(keys, ranks(*split), width), f"time.max_steps={STEPS // 2}", ranks=np.prod(split)
    )
    return run.resume(half.directory, f"time.max_steps={STEPS}", ranks(1, 1, 1))


def ends(result):
    return aflux.frame_paths(result.directory)[0], aflux.frame_paths(result.directory)[-1]
