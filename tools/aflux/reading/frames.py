"""The reader of frames and checkpoints."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path
from typing import Any, ClassVar

import h5py
import numpy as np
import numpy.typing as npt

from aflux.errors import InputError, unknown_name
from aflux.reading.extras import require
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
from aflux.reading.lattice import (
    AXES,
    KINDS,
    LOGICAL,
    Box,
    Mask,
    along,
    box_of,
    cells_around,
    index_of,
    kinds_in,
    nearest,
    shape_of,
    slabs,
    touches,
    with_midpoints,
    with_range,
)
from aflux.reading.locating import interpolated, locate_in_box
from aflux.reading.quantities import (
    CONSERVED,
    CONSERVED_IN_3D,
    CURRENTS,
    DERIVED,
    DERIVED_WITH_FIELD,
    FIELD,
    ISOTHERMAL,
    MAGNETISED,
    OF_GRADIENTS,
    OF_VECTORS,
    TRACER,
    Array,
    State,
    cell_divergence,
    derivative,
    ring_potential,
    thermal_energy,
)
from aflux.reading.stored_case import (
    cell_volumes,
    choice,
    is_axisymmetric,
    is_isothermal,
    parse_tables,
)
from aflux.running.settings import parse_settings, seeks_steady_state

GROUPS = (*KINDS[3], "limiter")
SIDES = (("left", "right"), ("bottom", "top"), ("back", "front"))
ENOUGH_THERMAL = 1e-3  # of a cell's energy, for its γ to lose only three digits

# By the path of each dataset, such as average/density or solid.
Shapes = dict[str, tuple[int, ...]]
Reader = Callable[[str, Box], Array]


class Arrays(Mapping[str, Array]):
    """A dictionary that loads each array when it is first asked for."""

    def __init__(self, names: Iterable[str], load: Callable[[str], Array]) -> None:
        self._load = load
        self._arrays: dict[str, Array | None] = dict.fromkeys(names)

    def __getitem__(self, name: str) -> Array:
        if (values := self._arrays[name]) is None:
            values = self._arrays[name] = self._load(name)
        return values

    def __contains__(self, name: object) -> bool:
        return name in self._arrays

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        return f"Arrays({', '.join(self)})"


@dataclass(eq=False)
class Frame:
    """One state of a run. Arrays are indexed [j, i] or [k, j, i]; x, y and z are the cell edges.

    On a curved grid they are the positions of the nodes."""

    is_curved: ClassVar[bool] = False

    path: Path
    time: float
    step: int
    version: str
    case: str = field(repr=False)
    x: Array = field(repr=False)
    y: Array = field(repr=False)
    solid: Mask | None = field(repr=False)
    average: State = field(repr=False)
    face_x: State = field(repr=False)
    face_y: State = field(repr=False)
    node: State = field(repr=False)
    limiter: State = field(repr=False)
    z: Array | None = field(repr=False, default=None)
    face_z: State = field(repr=False, default_factory=dict)
    edge_x: State = field(repr=False, default_factory=dict)
    edge_y: State = field(repr=False, default_factory=dict)
    edge_z: State = field(repr=False, default_factory=dict)
    is_constrained: bool = field(repr=False, default=False)  # its field has no divergence
    tables: Mapping[str, Array] = field(repr=False, default_factory=dict)

    @property
    def edges(self) -> list[Array]:
        return [self.x, self.y] if self.z is None else [self.x, self.y, self.z]

    @property
    def lines(self) -> list[Array]:
        """The borders of the cells in the coordinates that `axis_names` names."""
        return self.edges

    @property
    def axis_names(self) -> Sequence[str]:
        return AXES[: self.dimensions]

    @property
    def dimensions(self) -> int:
        return len(self.lines)

    @property
    def cells(self) -> tuple[int, ...]:
        """nx, ny and any nz."""
        return tuple(line.size - 1 for line in self.lines)

    @property
    def volumes(self) -> Array:
        """Of the cells, which are whole rings if the run is axisymmetric."""
        return self.volumes_in(tuple(map(range, self.cells)))

    @property
    def is_steady(self) -> bool:
        """Whether its case seeks a steady state, so that its time is a pseudo-time."""
        return seeks_steady_state(parse_settings(self.case))

    @cached_property
    def is_isothermal(self) -> bool:
        return is_isothermal(self.case)

    @property
    def constants(self) -> dict[str, float]:
        """What formulas know beside the place and the state."""
        if "density" not in self.node:
            return {"t": self.time}
        return {"t": self.time, "gamma": 1 if self.is_isothermal else self.gamma}

    @property
    def names(self) -> list[str]:
        """The variables that `lattice` knows; the first is density or u."""
        if "density" not in self.node:
            return list(self.node)
        amounts = [TRACER + name for name in self.tracers]
        if self.dimensions == 3 and self.has_field:
            gas = [*MAGNETISED, *DERIVED, *DERIVED_WITH_FIELD, *OF_GRADIENTS, *CURRENTS, "div_b"]
        elif self.dimensions == 3:
            gas = [*CONSERVED_IN_3D, *DERIVED, "velocity_z", *OF_GRADIENTS]
        elif self.has_field:
            gas = [*MAGNETISED, *DERIVED, *DERIVED_WITH_FIELD, *OF_VECTORS]
        else:
            gas = [*CONSERVED, *DERIVED, "vorticity"]
        return [*gas, *self.tracers, *amounts]

    @property
    def has_field(self) -> bool:
        return "magnetic_x" in self.node

    @property
    def has_solid(self) -> bool:
        return self.solid is not None

    @property
    def tracers(self) -> list[str]:
        """Their names, which as variables give the mass fractions."""
        return [name.removeprefix(TRACER) for name in self.node if name.startswith(TRACER)]

    @cached_property
    def gamma(self) -> float:
        """The ratio of specific heats, which the case may give as a formula.

        For an isothermal gas it only ties the stored energy to the pressure."""
        if self.dimensions == 3:  # which spares a search through a cold gas
            with contextlib.suppress(ValueError):
                return float(Fraction(choice(self.case, "problem.gamma")))
        most, gamma = -np.inf, math.nan
        whole = tuple(map(range, self.cells))
        first_row = (whole[0], *(line[:1] for line in whole[1:]))
        for box in [whole] if self.dimensions == 2 else [first_row, *slabs(whole)]:
            state = self._state("average", box)
            with np.errstate(all="ignore"):
                thermal = thermal_energy(state)
                share = np.nan_to_num(thermal / state["energy"], posinf=0)
            if self.has_solid:
                share[self.part("solid", box) != 0] = -np.inf
            # The subtraction of the kinetic energy loses the fewest digits in this cell.
            best = np.argmax(share)
            if share.flat[best] > most:
                most = share.flat[best]
                gamma = 1 + float(state["pressure"].flat[best] / thermal.flat[best])
            if most > ENOUGH_THERMAL:
                break
        return gamma

    def lattice(
        self,
        name: str,
        *,
        x: float | None = None,
        y: float | None = None,
        z: float | None = None,
        xi: float | None = None,
        eta: float | None = None,
        zeta: float | None = None,
    ) -> tuple[Array, ...]:
        """x, y, any z, and a variable on the lattice of half the cell size: 2 n + 1 points an axis.

        A place along an axis picks the nearest plane of the lattice, and that axis drops out.
        Point values stand on the cell boundaries and averages at the centres. On a grid with
        solids the values are a masked array that hides whatever touches no fluid cell.

        A curved grid takes places along xi, eta and zeta instead, and gives every coordinate as
        an array of the values' shape.
        """
        if name not in self.names:
            raise unknown_name("variable", name, self.names)
        held = self.nearest_planes(self.own_places([x, y, z], [xi, eta, zeta]))
        box = self.box_through(held)
        shown = [axis for axis in range(self.dimensions) if axis not in held]
        points = self._lattice_points(box, shown)
        values = self.values_in(name, box).reshape([len(box[axis]) for axis in reversed(shown)])
        if not self.has_solid:
            return *points, values
        masked_array: Any = np.ma.masked_array
        hidden = ~self.fluid_in(box).reshape(values.shape)
        return *points, masked_array(values, hidden, fill_value=np.nan)

    def positions(self, group: str = "average") -> tuple[Array, ...]:
        """x, y and any z of each value of a group, such as node. An average has its centre's."""
        kinds = KINDS[self.dimensions]
        if group not in kinds:
            raise unknown_name("group", group, kinds)
        pairs = zip(self.box_through({}), kinds[group], strict=True)
        return tuple(self.positions_in(tuple(line[odd::2] for line, odd in pairs)))

    def interpolate(self, name: str, *position: npt.ArrayLike) -> Array:
        """A variable at any x, y and z, which may be arrays: linearly in the lattice.

        It is NaN outside the grid and in solids."""
        if name not in self.names:
            raise unknown_name("variable", name, self.names)
        if len(position) != self.dimensions:
            count = self.dimensions
            raise InputError(f"{self.path} is in {count}D, so a position has {count} coordinates")
        points = np.array(np.broadcast_arrays(*position), dtype=float)
        places = self.locate(points.reshape(self.dimensions, -1))
        return interpolated(partial(self.values_in, name), places).reshape(points.shape[1:])

    def to_yt(self) -> Any:
        """The cell averages as a dataset of yt, which is cylindrical if the run is axisymmetric."""
        if self.is_curved:
            cure = "use aflux.open_run, or solution.xmf in ParaView"
            raise InputError(f"{self.path} is of a curved grid, which yt cannot hold: {cure}")
        require("yt", "Frame.to_yt")
        from aflux.reading.for_yt import dataset_of

        return dataset_of(self)

    def own_places(
        self, straight: Sequence[float | None], logical: Sequence[float | None]
    ) -> Sequence[float | None]:
        """Of places along x, y and z and along xi, eta and zeta, those that this grid takes."""
        own, others = (logical, straight) if self.is_curved else (straight, logical)
        for name, place in zip(AXES if self.is_curved else LOGICAL, others, strict=False):
            if place is not None:
                grid = "curved" if self.is_curved else "straight"
                axes = ", ".join(self.axis_names)
                raise InputError(
                    f"{self.path} is of a {grid} grid, whose lattice follows {axes} and not {name}"
                )
        return own

    def nearest_planes(self, places: Sequence[float | None]) -> dict[int, int]:
        """The index on the lattice along each axis that has a place."""
        given = {axis: place for axis, place in enumerate(places) if place is not None}
        if max(given, default=0) >= self.dimensions:
            name = (LOGICAL if self.is_curved else AXES)[max(given)]
            raise InputError(f"{self.path} is of a run in 2D, which has no {name}")
        return {
            axis: nearest(with_midpoints(self.lines[axis]), place, axis, self.axis_names)
            for axis, place in given.items()
        }

    def box_through(self, held: Mapping[int, int]) -> Box:
        """The lattice, but for the axes that are held at one index."""
        return tuple(
            range(held[axis], held[axis] + 1) if axis in held else range(2 * count + 1)
            for axis, count in enumerate(self.cells)
        )

    @property
    def shapes(self) -> Shapes:
        found = {} if self.solid is None else {"solid": self.solid.shape}
        for group in GROUPS:
            found |= {f"{group}/{name}": each.shape for name, each in getattr(self, group).items()}
        return found

    def part(self, dataset: str, box: Box) -> Array:
        """A box of the array that has this path in the file."""
        group, _, name = dataset.partition("/")
        values: Any = getattr(self, group)[name] if name else self.solid
        return np.asarray(values[index_of(box)])

    def derived(self, lines: Sequence[Array], shapes: Shapes, read: Reader) -> "Frame":
        """A frame of the same run and kind of grid, with other cells and values."""
        return LazyFrame(self, lines, shapes, read)

    def positions_in(self, box: Box) -> Array:
        """x, y and any z on a box of the lattice."""
        points = (with_midpoints(edges)[line] for edges, line in zip(self.edges, box, strict=True))
        return np.array(np.broadcast_arrays(*(along(p, axis) for axis, p in enumerate(points))))

    def locate(self, positions: Array) -> Array:
        """Their fractional indices on the lattice, or NaN outside it. Both have a row an axis."""
        return locate_in_box(self.edges, positions)

    def volumes_in(self, cells: Box) -> Array:
        return cell_volumes(self.edges, self.case, index_of(cells)[::-1])

    def fluid_in(self, box: Box) -> Mask:
        """Which points of a box of the lattice touch a fluid cell."""
        if not self.has_solid:
            return np.ones(shape_of(box), np.bool_)
        cells = cells_around(box, self.cells)
        inside = tuple(
            range(line.start - 2 * around.start, line.stop - 2 * around.start, line.step)
            for line, around in zip(box, cells, strict=True)
        )
        return touches(self.part("solid", cells) == 0)[index_of(inside)]

    def quantity(self, name: str, state: State) -> Array:
        """One that follows from the conserved variables at a place."""
        known = DERIVED | DERIVED_WITH_FIELD | (ISOTHERMAL if self.is_isothermal else {})
        return known[name](state, self.gamma)

    def unmasked_in(self, name: str, box: Box) -> Array:
        """A function of the state on a box of the lattice, whatever the file holds in solids."""
        values = np.empty(shape_of(box))
        for kind, place, own in kinds_in(box):
            state = self._state(kind, own)
            if name in self.tracers:
                values[place] = state[TRACER + name] / state["density"]
            elif name in state:
                values[place] = state[name]
            else:
                values[place] = self.quantity(name, state)
        return values

    def values_in(self, name: str, box: Box) -> Array:
        """One of `names` on a box of the lattice, with NaN in solids."""
        built_in = name not in self.tracers
        with np.errstate(all="ignore"):
            if built_in and self.dimensions == 3 and name in OF_GRADIENTS:
                values = OF_GRADIENTS[name](partial(self._slope_of, "velocity", box))
            elif built_in and self.dimensions == 3 and name in CURRENTS:
                values = CURRENTS[name](partial(self._slope_of, "magnetic", box))
            elif built_in and name == "div_b" and (self.is_constrained or self.dimensions == 3):
                values = self._divergence_in(box)
            elif built_in and name in OF_VECTORS:
                function, vector = OF_VECTORS[name]
                if name == "vector_potential" and is_axisymmetric(self.case):
                    function = ring_potential
                whole = self.box_through({})
                parts = (self.values_in(f"{vector}_{axis}", whole) for axis in "xy")
                values = function(*parts, *map(with_midpoints, self.edges))[index_of(box)]
            else:
                values = self.unmasked_in(name, box)
        if self.has_solid:
            values[~self.fluid_in(box)] = np.nan
        return values

    def slope_in(self, values_in: Callable[[Box], Array], box: Box, axis: int) -> Array:
        """A derivative in x, y or z on a box of the lattice."""
        return self.line_slope_in(values_in, box, axis)

    def line_slope_in(self, values_in: Callable[[Box], Array], box: Box, axis: int) -> Array:
        """One along the grid's lines, from the nearest points on both sides."""
        points, line = with_midpoints(self.lines[axis]), box[axis]
        wider = range(max(line[0] - 1, 0), min(line[-1] + 2, points.size))
        slopes = derivative(values_in(with_range(box, axis, wider)), points[wider], -1 - axis)
        return slopes.take(np.subtract(line, wider.start), -1 - axis)

    def _lattice_points(self, box: Box, shown: Sequence[int]) -> list[Array]:
        return [with_midpoints(self.edges[axis])[box[axis]] for axis in shown]

    def _slope_of(self, vector: str, box: Box, component: int, axis: int) -> Array:
        return self.slope_in(partial(self.values_in, f"{vector}_{AXES[component]}"), box, axis)

    def _divergence_in(self, box: Box) -> Array:
        """Each point has that of a cell which it touches."""
        cells = cells_around(box, self.cells)
        lattice = tuple(range(2 * line.start, 2 * line.stop + 1) for line in cells)
        field = [self.unmasked_in(name, lattice) for name in FIELD[: self.dimensions]]
        edges = [e[c.start : c.stop + 1] for e, c in zip(self.edges, cells, strict=True)]
        values = cell_divergence(field, edges, is_axisymmetric(self.case))
        for axis, (line, around) in enumerate(zip(box, cells, strict=True)):
            values = values.take(np.floor_divide(line, 2) - around.start, -1 - axis, mode="clip")
        return values

    def _state(self, kind: str, box: Box) -> State:
        return Arrays(getattr(self, kind), lambda name: self.part(f"{kind}/{name}", box))


class LazyFrame(Frame):
    """A frame that gets its values from `read`, and only those that are used."""

    def __init__(self, like: Frame, edges: Sequence[Array], shapes: Shapes, read: Reader) -> None:
        """`like` gives all but the grid and the values."""
        self.path, self.time, self.step = like.path, like.time, like.step
        self.version, self.case, self.is_constrained = like.version, like.case, like.is_constrained
        self.tables = like.tables
        self._take_lines(edges)
        self._shapes, self._read = shapes, read
        for group in GROUPS:
            names = [path.partition("/")[2] for path in shapes if path.startswith(f"{group}/")]
            setattr(self, group, Arrays(names, partial(_whole, read, shapes, group)))

    def _take_lines(self, lines: Sequence[Array]) -> None:
        self.x, self.y, *rest = lines
        self.z = rest[0] if rest else None

    @cached_property
    def solid(self) -> Mask | None:  # type: ignore[override]
        return self.part("solid", box_of(self._shapes["solid"])) != 0 if self.has_solid else None

    @property
    def has_solid(self) -> bool:
        return "solid" in self._shapes

    @property
    def shapes(self) -> Shapes:
        return self._shapes

    def part(self, dataset: str, box: Box) -> Array:
        return self._read(dataset, box)


def _whole(read: Reader, shapes: Shapes, group: str, name: str) -> Array:
    return read(f"{group}/{name}", box_of(shapes[f"{group}/{name}"]))


def _read_part(entry: Entry, dataset: str, box: Box) -> Array:
    with entry.reopened() as file:
        values: Array = file[dataset][index_of(box)]
    if values.shape != shape_of(box):
        raise InputError(f"{entry.path}: {dataset} is too small for the grid")
    return values


def _curved_frame(like: Frame, file: h5py.File, entry: Entry, paths: list[str]) -> Frame:
    from aflux.reading.curved import CurvedFrame

    lines = read_lines(file)
    places = [position_path(axis, kind) for axis in range(len(lines)) for kind in KINDS[len(lines)]]
    shapes = {path: file[path].shape for path in (*paths, *places, VOLUME)}
    if len(lines) == 3:
        return CurvedFrame(like, lines, shapes, partial(_read_part, entry))
    arrays = {path: file[path][()] for path in shapes}
    return CurvedFrame(like, lines, shapes, partial(_part_of, arrays))


def _part_of(arrays: Mapping[str, Array], dataset: str, box: Box) -> Array:
    return arrays[dataset][index_of(box)]


def read_frame(path: PathLike) -> Frame:
    """Reads a frame or a checkpoint. Given a folder, reads its last frame.

    In 3D the values stay in the file until they are used."""
    path = find_frames(path)[-1]
    with open_frame(path) as file:
        entry = Entry.of(path, file)
        edges = read_lines(file)
        about = (path, entry.time, entry.step, attribute(file, "version"), attribute(file, "case"))
        frame = Frame(*about, edges[0], edges[1], None, {}, {}, {}, {}, {})
        frame.is_constrained = "added" in file.attrs
        frame.tables = parse_tables(attribute(file, "tables")) if "tables" in file.attrs else {}
        groups = [*KINDS[len(edges)], *["limiter"] * ("limiter" in file)]
        paths = [f"{group}/{name}" for group in groups for name in file[group]]
        if is_curved(file):
            return _curved_frame(frame, file, entry, paths)
        if len(edges) == 3:
            shapes = {each: file[each].shape for each in paths + ["solid"] * ("solid" in file)}
            return LazyFrame(frame, edges, shapes, partial(_read_part, entry))
        for group in groups:
            setattr(frame, group, {name: file[group][name][()] for name in file[group]})
        frame.solid = file["solid"][()] != 0 if "solid" in file else None
        return frame
