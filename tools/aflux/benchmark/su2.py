"""Runs of SU2, for a user who has it: its mesh and configuration for an aerofoil, and the forces
that it writes."""

import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aflux.benchmark.bench import Forces
from aflux.errors import InputError, RunError
from aflux.grids.plane import Points
from aflux.running import launch

Settings = Mapping[str, object]

COMMON: Settings = {
    "SOLVER": "EULER",
    "REF_DIMENSIONALIZATION": "FREESTREAM_VEL_EQ_MACH",
    "REF_AREA": 1,
    "MESH_FILENAME": "mesh.su2",
    "MARKER_EULER": "(wall)",
    "MARKER_MONITORING": "(wall)",
    "MARKER_FAR": "(far)",
    "TIME_DISCRE_FLOW": "EULER_IMPLICIT",
    "LINEAR_SOLVER": "FGMRES",
    "LINEAR_SOLVER_PREC": "ILU",
    "CONV_FIELD": "RMS_DENSITY",
    "CONV_RESIDUAL_MINVAL": -10,
    "HISTORY_OUTPUT": "(INNER_ITER, WALL_TIME, RMS_DENSITY, DRAG, LIFT)",
    "SCREEN_WRT_FREQ_INNER": 1_000_000,
    "OUTPUT_FILES": "(NONE)",
}
ROE: Settings = {
    "CONV_NUM_METHOD_FLOW": "ROE",
    "MUSCL_FLOW": "YES",
    "SLOPE_LIMITER_FLOW": "NONE",
    "NUM_METHOD_GRAD": "GREEN_GAUSS",
    "CFL_NUMBER": 1000,
    "LINEAR_SOLVER_ERROR": 0.1,
}
JST: Settings = {"CONV_NUM_METHOD_FLOW": "JST", "LINEAR_SOLVER_ERROR": 0.01}
# By Mach number. The fitted schemes are the quickest that were found: their kappa is chosen,
# knowing the answer, so that the errors of drag cancel on the coarsest grid. JST comes into the
# band by refinement.
SCHEMES: Mapping[float, Mapping[str, Settings]] = {
    0.5: {
        "SU2 fitted": {**ROE, "MUSCL_KAPPA_FLOW": 0.575, "LINEAR_SOLVER_ITER": 2},
        "SU2 with JST": {
            **JST,
            "JST_SENSOR_COEFF": "(0.5, 0.02)",
            "CFL_NUMBER": 1000,
            "LINEAR_SOLVER_ITER": 20,
        },
    },
    0.8: {
        "SU2 fitted": {
            **ROE,
            "MUSCL_KAPPA_FLOW": -0.1,
            "NUM_METHOD_GRAD_RECON": "LEAST_SQUARES",
            "LINEAR_SOLVER_ITER": 5,
        },
        "SU2 with JST": {
            **JST,
            "JST_SENSOR_COEFF": "(1, 0.02)",
            "CFL_NUMBER": 500,
            "LINEAR_SOLVER_ITER": 8,
            "MGLEVEL": 3,
            "MGCYCLE": "W_CYCLE",
        },
    },
}
PATIENCE = 60  # iterations

# One thread, and none of the second that Open MPI spends in looking for networks.
ALONE = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self",
}
LINE, QUADRILATERAL = 3, 9


def find_program(word: str) -> Path:
    found = shutil.which(word)
    if not found:
        raise InputError(f"--su2: {word} is not a program; give the path of SU2_CFD")
    return Path(found).absolute()


def mesh_text(nodes: Points) -> str:
    """Of an O-grid, whose last column is its first."""
    points = nodes[:, :-1]
    here = np.arange(points.size).reshape(points.shape)
    beside = np.roll(here, -1, axis=1)

    def elements(kind: int, *corners: NDArray[np.int_]) -> list[str]:
        rows = np.stack(corners, axis=-1).reshape(-1, len(corners))
        return [" ".join(map(str, (kind, *row))) for row in rows.tolist()]

    cells = elements(QUADRILATERAL, here[:-1], beside[:-1], beside[1:], here[1:])
    lines = ["NDIME= 2", f"NELEM= {len(cells)}", *cells, f"NPOIN= {points.size}"]
    lines += [f"{point.real:.16e} {point.imag:.16e}" for point in points.flat]
    lines.append("NMARK= 2")
    for name, row in (("wall", 0), ("far", -1)):
        edges = elements(LINE, here[row], beside[row])
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(edges)}", *edges]
    return "\n".join([*lines, ""])


def run(program: Path, folder: Path, settings: Settings, nodes: Points, steps: int) -> Forces:
    keys = {**COMMON, **settings, "ITER": steps}
    (folder / "mesh.su2").write_text(mesh_text(nodes), encoding="utf-8")
    text = "".join(f"{key}= {value}\n" for key, value in keys.items())
    (folder / "peer.cfg").write_text(text, encoding="utf-8")
    history = folder / "history.csv"
    history.unlink(missing_ok=True)
    done = subprocess.run(
        [str(program), "peer.cfg"],
        cwd=folder,
        env=launch.environment() | ALONE,
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode != 0 or not history.is_file():
        raise RunError(f"{program} did not finish: {(done.stdout + done.stderr).strip()[-600:]}")
    header, *rows = history.read_text(encoding="utf-8").splitlines()
    names = [name.strip(' "') for name in header.split(",")]
    columns = dict(zip(names, np.loadtxt(rows, delimiter=",", ndmin=2).T, strict=True))
    counts = columns["Inner_Iter"] + 1
    # The last column of this name is the mean time of the iterations so far.
    spent = float(columns["Time(sec)"][-1] * counts[-1])
    return Forces(counts, columns["CD"], columns["CL"], spent)
