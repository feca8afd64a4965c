"""Curved grids for the tests, as tables of keys."""

import numpy as np

from boxes import SIDES
from problems import section
from runs import datasets


def bounded_by(*kinds):
    """One kind for each side, from the left on."""
    return section("boundary", **dict(zip(SIDES, kinds, strict=False)))


def twisted(*cells, side="periodic", twist=0.05):
    """The unit square or cube. No line of the grid is straight, nor any side."""
    names = ["xi", "eta", "zeta"][: len(cells)]
    keys = bounded_by(*[side] * (2 * len(cells)))
    for n, (axis, count) in enumerate(zip("xyz", cells, strict=False)):
        others = " + ".join(names[:n] + names[n + 1 :])
        wave = f"sin(2*pi*({others}) + {n}) + 0.4*sin(2*pi*{names[n]})"
        keys |= {f"grid.n{axis}": count, f"grid.{axis}": f"{names[n]} + {twist}*({wave})"}
    return keys


def annulus(nx, ny, wall="wall"):
    """Between radii of 1 and 2, with lines that lean on both walls."""
    angle = "(2*pi*xi + 0.2*eta + 0.1*sin(2*pi*xi))"
    grid = section("grid", nx=nx, ny=ny, x=f"2^eta*cos{angle}", y=f"2^eta*sin{angle}")
    return grid | bounded_by("periodic", "periodic", wall, wall)


def shell(nx, ny, wall="wall"):
    """Between spheres of radii 1 and 2, with the axis on the left and the right."""
    grid = section("grid", nx=nx, ny=ny, x="2^eta*cos(pi*xi)", y="2^eta*sin(pi*xi)")
    return grid | bounded_by("axis", "axis", wall, wall) | {"problem.geometry": "axisymmetric"}


def bend(nx, ny, nz):
    """A closed duct that turns, twists and narrows."""
    radius = "(1 + eta*(1 - 0.2*xi) + 0.1*zeta*xi)"
    grid = section("grid", nx=nx, ny=ny, nz=nz, x=f"{radius}*cos(xi)", y=f"{radius}*sin(xi)")
    return grid | {"grid.z": "zeta + 0.2*eta*xi^2"} | bounded_by(*["wall"] * 6)


def wake(nx, ny, wall="wall"):
    """A C-grid round a thick body with a sharp tail. A quarter of the bottom is each side's cut."""
    keys = section("define", along="4*xi - 2", across="eta + 0.3*max(1 - along^2, 0)")
    keys |= section("grid", nx=nx, ny=ny, x="along^2 - across^2", y="2*along*across")
    return keys | bounded_by("inflow", "inflow", wall, "inflow")


def write_plot3d(path, *coordinates):
    """Each is indexed [j, i] or [k, j, i]."""
    counts = " ".join(map(str, coordinates[0].shape[::-1]))
    np.savetxt(path, np.ravel(coordinates), header=f"1\n{counts}", comments="")
    return path


def unknowns(frame):
    """The datasets of the state, by name."""
    kinds = ("average", "node", "face", "edge")
    return {
        name: v
        for name, v in datasets(frame.path).items()
        if name.startswith(kinds) and "/" in name
    }


def total(frame, name):
    """Added up here rather than by the solver."""
    found = datasets(frame.path)
    return (found[f"average/{name}"] * found["grid/volume"]).sum()
