"""The frames of a run, from which parts are read on demand. No file stays open in between."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from aflux.errors import InputError
from aflux.reading.files import (
    VOLUME,
    Entry,
    PathLike,
    attribute,
    find_frames,
    is_curved,
    open_frame,
    position_path,
    read_lines,
)
from aflux.reading.lattice import Mask
from aflux.reading.quantities import Array
from aflux.reading.stored_case import cell_volumes, is_axisymmetric

# Along one dimension: a slice with a positive step, or increasing indices.
Selection = slice | np.ndarray  # type: ignore[type-arg]


class FrameSeries:
    """Reads the attributes of each frame, and the grid of the last. It can be pickled.

    `cells` has a selection along each dimension of an array: any z, then y and x.
    The `edges` of a curved grid are logical."""

    def __init__(self, path: PathLike) -> None:
        self.entries = []
        for frame in find_frames(path):
            with open_frame(frame) as file:
                self.entries.append(Entry.of(frame, file))
        with open_frame(self.entries[-1].path) as file:
            self.edges = read_lines(file)
            self.is_curved = is_curved(file)
            self.names = list(file["average"])
            self.has_solid = "solid" in file
            self.case: str = attribute(file, "case")
            self.version: str = attribute(file, "version")
        self.shape = tuple(line.size - 1 for line in reversed(self.edges))
        self.axisymmetric = is_axisymmetric(self.case)

    def averages(self, name: str, frames: Selection, *cells: Selection) -> Array:
        """Indexed by the frame first, with NaN in solids."""
        chosen = [self.entries[n] for n in np.arange(len(self.entries))[frames]]
        values = np.empty((len(chosen), *map(len, self._indices(cells))))
        for entry, block in zip(chosen, values, strict=True):
            block[...] = self._read(entry, f"average/{name}", cells)
        if self.has_solid and chosen:
            values[:, self._read(chosen[0], "solid", cells) != 0] = np.nan
        return values

    def solid(self, *cells: Selection) -> Mask:
        return np.not_equal(self._read(self.entries[-1], "solid", cells), 0)

    def volumes(self, *cells: Selection) -> Array:
        if self.is_curved:
            return self._read(self.entries[-1], VOLUME, cells)
        return cell_volumes(self.edges, self.case, cells[::-1])

    def positions(self, axis: int, kind: str, *places: Selection) -> Array:
        """One coordinate of a curved grid, at the centres (average) or the nodes (node)."""
        return self._read(self.entries[-1], position_path(axis, kind), places, kind == "node")

    def _indices(self, cells: Sequence[Selection], nodes: bool = False) -> list[Any]:
        return [np.arange(n + nodes)[part] for n, part in zip(self.shape, cells, strict=True)]

    def _read(
        self, entry: Entry, name: str, cells: Sequence[Selection], nodes: bool = False
    ) -> Array:
        *layers, rows, columns = self._indices(cells, nodes)
        values = np.empty([len(each) for each in (*layers, rows, columns)])
        if not values.size:
            return values
        with entry.reopened() as file:
            dataset = file[name]
            if dataset.shape != tuple(n + nodes for n in self.shape):
                raise InputError(
                    f"{entry.path}: {name} has the shape {dataset.shape}, "
                    f"but the run's last frame has {self.shape}"
                )
            # A layer at a time, since h5py takes a list of indices along one dimension only.
            for place in np.ndindex(values.shape[:-2]):
                layer = [indices[n] for indices, n in zip(layers, place, strict=True)]
                # One read for each row: skipping columns would take one for each value.
                span = dataset[(*layer, cells[-2], slice(columns[0], columns[-1] + 1))]
                values[place] = span[:, columns - columns[0]]
        return values
