"""A frame as a dataset of yt."""

from typing import Any

import numpy as np
import yt

from aflux.frames import Frame, choice, is_axisymmetric
from aflux.quantities import TRACER, Array

DENSITY = "code_mass/code_length**3"
VELOCITY = "code_length/code_time"
PRESSURE = "code_mass/(code_length*code_time**2)"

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


def add_speed_fields(dataset: Any) -> None:
    """yt's own speed leaves out the flow across the plane, and its kinetic energy needs x and y."""
    components = [("gas", f"relative_velocity_{axis}") for axis in dataset.coordinates.axis_order]

    def speed(field: Any, data: Any) -> Any:
        return np.sqrt(sum(data[component] ** 2 for component in components))

    def kinetic_energy(field: Any, data: Any) -> Any:
        return 0.5 * data["gas", "density"] * speed(field, data) ** 2

    for name, function, unit in (
        ("velocity_magnitude", speed, VELOCITY),
        ("kinetic_energy_density", kinetic_energy, PRESSURE),
    ):
        dataset.add_field(("gas", name), function, "local", units=unit, force_override=True)
    # The Mach numbers now need one more component, and yt reads only what it knows to be needed.
    dataset.field_dependencies.update(dataset.field_info.check_derived_fields()[0])


def is_uniform(edges: Array) -> bool:
    error = np.abs(edges - np.linspace(edges[0], edges[-1], edges.size)).max()
    return bool(error <= 4 * np.spacing(np.abs(edges).max()))


def dataset_of(frame: Frame) -> Any:
    """One cell deep: a unit of length, or the full circle. So volumes are those of the run."""
    periodic = [choice(frame.case, f"boundary.{side}") == "periodic" for side in ("left", "bottom")]
    if is_axisymmetric(frame.case):
        geometry, axes, order = "cylindrical", ("z", "r", "theta"), (0, 1, 2)
        edges = [frame.y, frame.x, np.array([0, 2 * np.pi])]
        periodic.reverse()
    else:
        geometry, axes, order = "cartesian", ("x", "y", "z"), (1, 0, 2)
        edges = [frame.x, frame.y, np.array([-0.5, 0.5])]
    data = {
        ("gas", name): (values[:, :, None].transpose(order).copy(), unit)
        for name, (values, unit) in fields_of(frame, axes).items()
    }
    dataset = yt.load_uniform_grid(
        data,
        [line.size - 1 for line in edges],
        bbox=np.array([line[[0, -1]] for line in edges]),
        # yt can do less with a stretched grid, so only those that need it get one.
        cell_widths=None if all(map(is_uniform, edges)) else [np.diff(line) for line in edges],
        geometry=geometry,
        periodicity=(*periodic, True),
        sim_time=frame.time,
        unit_system="code",
        dataset_name=frame.path.stem,
    )
    if "density" in frame.average:
        dataset.gamma = frame.gamma
        add_speed_fields(dataset)
    return dataset
