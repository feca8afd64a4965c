"""The packages that only some functions need."""

import importlib.util


def require(extra: str, needed_by: str) -> None:
    """Each extra of this package is named after the package that it brings."""
    if importlib.util.find_spec(extra) is None:
        message = (
            f"{needed_by} needs {extra}, which the extra aflux[{extra}] brings. "
            f"Install it with: pip install {extra}"
        )
        raise ModuleNotFoundError(message, name=extra)
