"""Finding the files of frames, and reading pieces of them."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from aflux.errors import InputError
from aflux.reading.lattice import AXES, LOGICAL
from aflux.reading.quantities import Array

PathLike = str | os.PathLike[str]

FORMAT_VERSION = 2  # the newest
VOLUME = "grid/volume"


def as_path(path: PathLike) -> Path:
    """With ~ for the home folder, unless something here really has such a name."""
    return Path(path if os.path.lexists(path) else os.path.expanduser(path))


def frame_paths(directory: PathLike) -> list[Path]:
    """The frames of a run, in the order of time."""
    directory = as_path(directory)
    matches = (re.fullmatch(r"frame_(\d+)\.h5", name) for name in os.listdir(directory))
    numbered = sorted((int(match[1]), match[0]) for match in matches if match)
    return [Path(directory, name) for _, name in numbered]


def find_frames(path: PathLike) -> list[Path]:
    """The frames of a folder, which must have some, or the one that a file is."""
    path = as_path(path)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    paths = frame_paths(path) if path.is_dir() else [path]
    if not paths:
        raise InputError(f"{path}: this folder holds no frames")
    return paths


@contextmanager
def open_frame(path: Path) -> Iterator[h5py.File]:
    """The open file. Whatever HDF5 cannot read in it becomes an InputError."""
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_sieve_buf_size(0)  # or HDF5 reads 64 kB for each piece of a row
    try:
        with h5py.File(h5py.h5f.open(os.fsencode(path), h5py.h5f.ACC_RDONLY, access)) as file:
            if (version := attribute(file, "format_version")) not in range(1, FORMAT_VERSION + 1):
                raise InputError(
                    f"{path}: format version {version}, "
                    f"but this reader knows only versions up to {FORMAT_VERSION}"
                )
            yield file
    except FileNotFoundError as error:
        raise InputError(f"{path}: no such file or folder") from error
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(f"{path}: damaged, or not a frame of aflux ({error})") from error


def attribute(file: h5py.File, name: str) -> Any:
    value = np.asarray(file.attrs[name]).item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def is_curved(file: h5py.File) -> bool:
    return attribute(file, "format_version") > 1 and VOLUME in file


def is_3d(file: h5py.File) -> bool:
    """A user may have added a dataset z to a frame of format 1."""
    return attribute(file, "format_version") > 1 and ("zeta" if is_curved(file) else "z") in file


def read_lines(file: h5py.File) -> list[Array]:
    """The borders of the cells along each axis. Those of a curved grid are logical."""
    names = LOGICAL if is_curved(file) else AXES
    return [file[name][()] for name in names[: 3 if is_3d(file) else 2]]


def position_path(axis: int, kind: str) -> str:
    """The dataset that has one coordinate of a kind of place on a curved grid."""
    return f"grid/{AXES[axis]}" + {"node": "", "average": "_centre"}.get(kind, f"_{kind}")


def read_time(path: Path) -> float:
    """Of a frame, without reading its values."""
    with open_frame(path) as file:
        return float(attribute(file, "time"))


@dataclass(frozen=True)
class Entry:
    """A frame's file, to be read later. The rest tells it from another that takes its name."""

    path: Path
    time: float
    step: int
    checksum: int = 0

    @classmethod
    def of(cls, path: Path, file: h5py.File) -> "Entry":
        checksum = attribute(file, "checksum") if "checksum" in file.attrs else 0
        time, step = float(attribute(file, "time")), int(attribute(file, "step"))
        return cls(path.absolute(), time, step, checksum)

    @contextmanager
    def reopened(self) -> Iterator[h5py.File]:
        with open_frame(self.path) as file:
            if Entry.of(self.path, file) != self:
                raise InputError(f"{self.path}: was replaced after it was opened")
            yield file
