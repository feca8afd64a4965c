"""The value of a key of a frame's case, which may be a formula with the names of [define]."""

from collections.abc import Mapping
from typing import Any

from aflux.analysis import formulas
from aflux.errors import InputError
from aflux.reading.frames import Frame
from aflux.reading.quantities import Array
from aflux.running.settings import parse_settings


def case_value(frame: Frame, key: str, variables: Mapping[str, Array]) -> Array:
    """At the places of these variables. A key that the case lacks is 0."""
    settings = parse_settings(frame.case)
    shape = next(iter(variables.values())).shape
    given = {**variables, **frame.constants}

    def evaluate(text: str, defined: list[str]) -> Array:
        formula = formulas.parse(text, [*defined, *given], tables=frame.tables)
        values: dict[str, Any] = dict(given)
        for name in set(formula.names).intersection(defined):
            values[name] = evaluate(settings[f"define.{name}"], defined[: defined.index(name)])
        return formula.evaluate(values, shape)

    names = [each.removeprefix("define.") for each in settings if each.startswith("define.")]
    try:
        return evaluate(settings.get(key, "0"), names)
    except InputError as error:
        raise InputError(f"{frame.path}: cannot work out {key}: {error}") from error
