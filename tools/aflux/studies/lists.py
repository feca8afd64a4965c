"""The lists of values of a sweep, their combinations, and a name for each of those."""

import hashlib
import itertools
import math
import re

from aflux.analysis.formulas import split_at_commas
from aflux.errors import InputError

MOST_RUNS = 100_000
LONGEST_VALUE, LONGEST_NAME = 24, 120  # in the name of a folder
WITH_COMMAS = (
    "initial.file",
    "grid.file",
    "output.directory",
    "output.sides",
    "driving.wavenumbers",
)

Lists = dict[str, list[str]]
Combination = dict[str, str]


def split_values(text: str) -> list[str]:
    return [value.strip() for value in split_at_commas(text)]


def is_list(key: str, value: str) -> bool:
    """Whether an override is one. Commas belong to the place of a probe, to a band and to a list
    of sides, and may to a path."""
    holds_commas = key.startswith(("probes.", "tables.")) or key in WITH_COMMAS
    return not holds_commas and len(split_values(value)) > 1


def parse_list(key: str, text: str) -> list[str]:
    values = split_values(text)
    if not all(values):
        raise InputError(f"{key}={text}: a value of the list is empty")
    if not key.startswith("probes."):
        return values
    if not all(value.startswith("(") and is_list("", value[1:-1]) for value in values):
        raise InputError(f"{key}={text}: write each place in parentheses, as in (0.1,0),(0.2,0)")
    return [value[1:-1] for value in values]


def combinations(lists: Lists, together: bool) -> list[Combination]:
    """Each once. Unless the lists advance together, the last changes fastest."""
    lengths = [len(values) for values in lists.values()]
    if together and len(set(lengths)) > 1:
        counts = ", ".join(f"{key} has {len(values)}" for key, values in lists.items())
        raise InputError(f"--together needs lists of one length, but {counts}")
    if not together and math.prod(lengths) > MOST_RUNS:
        raise InputError(f"the lists make {math.prod(lengths):,} runs; the most is {MOST_RUNS:,}")
    rows = zip(*lists.values(), strict=True) if together else itertools.product(*lists.values())
    return [dict(zip(lists, row, strict=True)) for row in dict.fromkeys(rows)]


def short_keys(keys: list[str]) -> dict[str, str]:
    """Each key without its section, where that leaves no doubt."""
    names = [key.rpartition(".")[2] for key in keys]
    return {
        key: name if names.count(name) == 1 else key for key, name in zip(keys, names, strict=True)
    }


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:8]


def _safe(text: str, longest: int) -> str:
    """For a file's name, on a disk that ignores case too. A digest stands for what is dropped."""
    if len(text) <= longest and re.fullmatch(r"[a-z0-9][a-z0-9.+_-]*|[-+.][0-9.e+-]+", text):
        return text
    words = "-".join(re.findall(r"[a-z0-9][a-z0-9._]*", text.lower()))
    return f"{words[:longest].rstrip('-')}-{digest(text)}".lstrip("-")


def folder_name(combination: Combination) -> str:
    """Such as gamma-5over3_mach-1.2. The order of the lists and their other values do not count."""
    keys, parts = short_keys(list(combination)), []
    for key, value in sorted(combination.items()):
        spelled = re.sub(r"^([\d.]+)/([\d.]+)$", r"\1over\2", value)
        parts.append(f"{keys[key]}-{_safe(spelled, LONGEST_VALUE)}")
    return _safe("_".join(sorted(parts)), LONGEST_NAME)
