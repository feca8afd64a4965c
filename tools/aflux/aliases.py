"""Earlier names of modules, which still serve `import` and `python -m`."""

import importlib
import importlib.abc
import sys
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

# The modules that now hold what each one held.
MOVED = {
    "arguments": ["commands.arguments"],
    "coarsening": ["analysis.coarsening"],
    "drawing": ["plotting.drawing", "plotting.cuts", "analysis.mirroring"],
    "extras": ["reading.extras"],
    "fields": ["plotting.fields"],
    "figures": ["plotting.figures"],
    "first_run": ["commands.first_run"],
    "for_xarray": ["reading.for_xarray"],
    "for_yt": ["reading.for_yt"],
    "formulas": ["analysis.formulas"],
    "frame_series": ["reading.frame_series"],
    "frames": ["reading.frames", "reading.stored_case", "reading.files", "reading.lattice"],
    "launch": ["running.launch"],
    "movies": ["plotting.movies"],
    "operations": ["analysis.operations"],
    "picture_names": ["plotting.picture_names"],
    "plot": ["commands.plot"],
    "plot_options": ["commands.plot_options"],
    "quantities": ["reading.quantities"],
    "runs": ["reading.runs"],
    "series": ["plotting.series"],
    "settings": ["running.settings"],
    "study": ["commands.study"],
    "subjects": ["plotting.subjects"],
    "tables": ["reading.tables"],
}


def _homes(name: str) -> list[str]:
    package, _, module = name.partition(".")
    return [f"aflux.{home}" for home in MOVED.get(module, [])] if package == "aflux" else []


class _Aliases(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, origin=__file__) if _homes(name) else None

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(_homes(module.__name__)):
            names = vars(importlib.import_module(home))
            vars(module).update({name: names[name] for name in names if not name.startswith("__")})

    def get_code(self, name: str) -> CodeType:
        """What python -m runs."""
        script = f"import runpy; runpy.run_module({_homes(name)[0]!r}, run_name='__main__')"
        return compile(script, __file__, "exec")


def install() -> None:
    """A module that `import aflux` loads is an attribute of the package under both its names."""
    sys.meta_path.append(_Aliases())
    for name in MOVED:
        if all(home in sys.modules for home in _homes(f"aflux.{name}")):
            importlib.import_module(f"aflux.{name}")
