"""A run as an xarray.Dataset, through xarray's interface for backends."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from aflux.reading.frame_series import FrameSeries
from aflux.reading.lattice import AXES, LOGICAL, with_midpoints


def without_reversal(part: Any, size: int) -> Any:
    """xarray 2023.1 picks the wrong values for a slice with a step below -1, but not for a list."""
    is_reversed = isinstance(part, slice) and (part.step or 1) < 0
    return np.arange(size)[part] if is_reversed else part


class ArrayOnDemand(BackendArray):
    """`read` takes a selection along each dimension."""

    def __init__(self, read: Callable[..., Any], shape: tuple[int, ...], dtype: type) -> None:
        self.read, self.shape = read, shape
        self.dtype: np.dtype[Any] = np.dtype(dtype)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        if not isinstance(key, indexing.VectorizedIndexer):
            key = indexing.OuterIndexer(tuple(map(without_reversal, key.tuple, self.shape)))
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._select)

    def _select(self, key: tuple[Any, ...]) -> Any:
        single = tuple(n for n, part in enumerate(key) if isinstance(part, int | np.integer))
        selections = (np.array([part]) if n in single else part for n, part in enumerate(key))
        return self.read(*selections).squeeze(single)


def dataset_of(series: FrameSeries) -> xarray.Dataset:
    names = LOGICAL if series.is_curved else AXES
    edges = dict(reversed(list(zip(names, series.edges, strict=False))))
    space = list(edges)
    sizes = {"time": len(series.entries)} | dict(zip(space, series.shape, strict=True))
    nodes = {f"{axis}_edge": line.size for axis, line in edges.items()}

    def lazy(read: Callable[..., Any], dimensions: list[str], dtype: type) -> xarray.Variable:
        array = ArrayOnDemand(read, tuple((sizes | nodes)[name] for name in dimensions), dtype)
        encoding = {"preferred_chunks": {"time": 1}} if "time" in dimensions else {}
        return xarray.Variable(dimensions, indexing.LazilyIndexedArray(array), encoding=encoding)

    coordinates = {
        "time": ("time", [entry.time for entry in series.entries]),
        **{axis: (axis, with_midpoints(line)[1::2]) for axis, line in edges.items()},
        "step": ("time", [entry.step for entry in series.entries]),
        **{f"{axis}_edge": (f"{axis}_edge", line) for axis, line in edges.items()},
        "volume": lazy(series.volumes, space, float),
    }
    for axis, name in enumerate(AXES[: len(space)] if series.is_curved else ""):
        at_centres, at_nodes = (partial(series.positions, axis, k) for k in ("average", "node"))
        coordinates[name] = lazy(at_centres, space, float)
        coordinates[f"{name}_node"] = lazy(at_nodes, list(nodes), float)
    if series.has_solid:
        coordinates["solid"] = lazy(series.solid, space, bool)
    averages = {
        name: lazy(partial(series.averages, name), list(sizes), float) for name in series.names
    }
    straight = "cartesian" if len(edges) == 3 else "planar"
    geometry = "axisymmetric" if series.axisymmetric else straight
    attributes = {"geometry": geometry, "version": series.version, "case": series.case}
    return xarray.Dataset(averages, coordinates, attributes)


class RunBackend(BackendEntrypoint):
    """With it, xarray adds what it gives a file: copy on write, a cache and dask's chunks."""

    def open_dataset(self, filename_or_obj: Any, *, drop_variables: Any = None) -> xarray.Dataset:
        dataset = dataset_of(FrameSeries(filename_or_obj))
        return dataset.drop_vars(drop_variables or [], errors="ignore")
