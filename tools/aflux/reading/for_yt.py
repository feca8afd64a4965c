"""A frame as a dataset of yt."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np
import yt
from yt.funcs import iter_fields

from aflux.errors import InputError
from aflux.reading.frames import SIDES, Frame
from aflux.reading.quantities import TRACER, Array
from aflux.reading.stored_case import choice, is_axisymmetric

DENSITY = "code_mass/code_length**3"
VELOCITY = "code_length/code_time"
PRESSURE = "code_mass/(code_length*code_time**2)"

POWERS = {"magnitude": 0.5, "squared": 1.0}

# Values and units, by yt's names.
Fields = dict[str, tuple[Array, str]]


def gas_fields(frame: Frame, axes: tuple[str, str, str]) -> Fields:
    """`axes` are yt's names for our x, y and z."""
    average = frame.average
    density, pressure = average["density"], average["pressure"]
    fields = {
        "density": (density, DENSITY),
        "pressure": (pressure, PRESSURE),
        "temperature": (pressure / density, "code_temperature"),
        "specific_thermal_energy": (pressure / density / (frame.gamma - 1), f"({VELOCITY})**2"),
        "total_energy_density": (average["energy"], PRESSURE),
    }
    for ours, theirs in zip("xyz", axes, strict=True):
        velocity = average.get(f"velocity_{ours}", np.zeros_like(density))
        fields[f"velocity_{theirs}"] = (velocity, VELOCITY)
        if frame.has_field:
            # yt's code unit of the field holds the √4π that makes B²/2 a pressure.
            fields[f"magnetic_field_{theirs}"] = (average[f"magnetic_{ours}"], "code_magnetic")
    for name in frame.tracers:
        fields[TRACER + name] = (average[TRACER + name], DENSITY)
    return fields


def fields_of(frame: Frame, axes: tuple[str, str, str]) -> Fields:
    with np.errstate(all="ignore"):
        is_gas = "density" in frame.average
        fields = gas_fields(frame, axes) if is_gas else {"u": (frame.average["u"], "")}
    if frame.solid is None:
        return fields
    # yt's sums do not skip NaN, so solids are empty instead.
    fields = {
        name: (np.where(frame.solid, 0, values), unit) for name, (values, unit) in fields.items()
    }
    return fields | {"solid": (frame.solid.astype(float), "")}


def replace_field(dataset: Any, name: str, function: Callable[[Any, Any], Any]) -> None:
    old = dataset.field_info["gas", name]
    settings = {"units": old.units, "validators": old.validators, "force_override": True}
    dataset.add_field(("gas", name), function, old.sampling_type, **settings)


def sum_of_squares(vector: str, axes: Sequence[str], power: float) -> Callable[[Any, Any], Any]:
    def function(field: Any, data: Any) -> Any:
        relative = "relative_" * data.has_field_parameter(f"bulk_{vector}")
        return sum(data["gas", f"{relative}{vector}_{axis}"] ** 2 for axis in axes) ** power

    return function


def mend_vector_fields(dataset: Any) -> None:
    """In two dimensions yt leaves out the component across the plane, which is all of a vorticity.

    Its kinetic energy needs axes called x and y, too.
    """
    axes, fields = dataset.coordinates.axis_order, set(dataset.derived_field_list)
    for _, name in [field for field in fields if field[0] == "gas"]:
        vector, _, kind = name.rpartition("_")
        if kind in POWERS and all(("gas", f"{vector}_{axis}") in fields for axis in axes):
            replace_field(dataset, name, sum_of_squares(vector, axes, POWERS[kind]))

    def kinetic_energy(field: Any, data: Any) -> Any:
        return 0.5 * data["gas", "density"] * data["gas", "velocity_magnitude"] ** 2

    name = ("gas", "kinetic_energy_density")
    dataset.add_field(name, kinetic_energy, "local", units=PRESSURE, force_override=True)
    # The Mach numbers now need one more component, and yt reads only what it knows to be needed.
    dataset.field_dependencies.update(dataset.field_info.check_derived_fields()[0])


add_speed_fields = mend_vector_fields  # its released name


def with_three_components(dataset: Any) -> None:
    """yt makes its fields now, and in two dimensions takes some third components for zero."""
    dimensions, dataset.dimensionality = dataset.dimensionality, 3
    dataset.index  # noqa: B018
    dataset.dimensionality = dimensions


def mend_stretched_grid(dataset: Any, edges: list[Array]) -> None:
    """In two places yt takes the cells to be equal."""
    (grid,) = dataset.index.grids

    def find_field_values_at_points(fields: Any, coords: Any) -> Any:
        places = dataset.arr(coords, "code_length").to("code_length").d.reshape(-1, 3).T
        cells = []
        for line, place in zip(edges, places, strict=True):
            if not np.all((line[0] <= place) & (place <= line[-1])):
                raise InputError("a point lies outside the grid")
            cells.append(np.searchsorted(line[1:-1], place, side="right"))
        found = [grid[field][tuple(cells)] for field in iter_fields(fields)]
        return found[0] if len(found) == 1 else found

    def refuse_derivatives(*arguments: Any, **options: Any) -> NoReturn:
        raise InputError("yt's derivatives are wrong on a stretched grid: use Frame.lattice")

    dataset.find_field_values_at_points = find_field_values_at_points
    grid.retrieve_ghost_zones = refuse_derivatives


def is_uniform(edges: Array) -> bool:
    error = np.abs(edges - np.linspace(edges[0], edges[-1], edges.size)).max()
    return bool(error <= 4 * np.spacing(np.abs(edges).max()))


def dataset_of(frame: Frame) -> Any:
    """2D is one cell deep: a unit of length, or the full circle. So volumes are the run's."""
    periodic = [choice(frame.case, f"boundary.{side}") == "periodic" for side, _ in SIDES]
    periodic[2] |= frame.z is None
    if is_axisymmetric(frame.case):
        geometry, axes, order = "cylindrical", ("z", "r", "theta"), (1, 2, 0)
        edges = [frame.y, frame.x, np.array([0, 2 * np.pi])]
        periodic[:2] = periodic[1::-1]
    else:
        geometry, axes, order = "cartesian", ("x", "y", "z"), (2, 1, 0)
        edges = [frame.x, frame.y, np.array([-0.5, 0.5]) if frame.z is None else frame.z]
    data = {
        ("gas", name): (values.reshape(-1, *values.shape[-2:]).transpose(order).copy(), unit)
        for name, (values, unit) in fields_of(frame, axes).items()
    }
    is_stretched = not all(map(is_uniform, edges))
    dataset = yt.load_uniform_grid(
        data,
        [line.size - 1 for line in edges],
        bbox=np.array([line[[0, -1]] for line in edges]),
        # yt can do less with a stretched grid, so only those that need it get one.
        cell_widths=[np.diff(line) for line in edges] if is_stretched else None,
        geometry=geometry,
        periodicity=tuple(periodic),
        sim_time=frame.time,
        unit_system="code",
        dataset_name=frame.path.stem,
    )
    if "density" in frame.average:
        dataset.gamma = frame.gamma
    if "density" in frame.average and dataset.dimensionality < 3:
        with_three_components(dataset)
        mend_vector_fields(dataset)
    if is_stretched:
        mend_stretched_grid(dataset, edges)
    return dataset
