"""The text of the gallery, from the comments at the top of the case files."""

import itertools
import re
import shlex

from aflux.errors import InputError
from aflux.gallery.views import SUBJECTS, plot_arguments
from aflux.running.launch import CONFIGS

PICTURES = "images/gallery"
INTRODUCTION = """# Gallery

Every case of `configs/` as shipped, at its end. The commands start from the top of the source tree.
Costs are cells times steps, and the time on one AVX2 core of an AMD EPYC (Zen 3), or in 3D on
one AVX-512 core of a Xeon at 2 GHz.

`make gallery` runs the cases in `output/gallery`, in about half an hour, and writes this page and
its pictures. `OPTIONS="sod kpp"` redoes those cases alone, and `OPTIONS=--page-only` only the text,
which comes from the case files. A new case needs a line in `tools/aflux/gallery/views.py`.
"""


def notes(case: str) -> dict[str, str]:
    """The first sentence of a case's comment as "About", and its "Source" and "Cost"."""
    path = CONFIGS / f"{case}.ini"
    lines = itertools.takewhile(lambda line: line.startswith("#"), path.read_text().splitlines())
    comment = " ".join(line.lstrip("# ") for line in lines)
    about, *labelled = re.split(r" (Source|Paper|Cost): ", comment)
    found = dict(zip(labelled[::2], labelled[1::2], strict=True))
    if not {"Source", "Cost"} <= set(found):
        raise InputError(f"{path}: the comment at the top needs a Source and a Cost")
    return found | {"About": re.split(r"(?<=\.) ", about)[0]}


def _entry(case: str) -> str:
    note = notes(case)
    return f"""### {case}

{note["About"]}

![{case}]({PICTURES}/{case}.png)

```sh
build/aflux run configs/{case}.ini
build/aflux-plot {shlex.join(plot_arguments(case))}
```

Cost: {note["Cost"]}
Source: {note["Source"]}
"""


def text() -> str:
    contents = ["| Subject | Cases |\n|---|---|"]
    sections = []
    for subject, cases in SUBJECTS.items():
        contents.append(f"| {subject} | {', '.join(f'[{case}](#{case})' for case in cases)} |")
        sections += [f"## {subject}\n", *map(_entry, cases)]
    return "\n".join([INTRODUCTION, *contents, "", *sections])
