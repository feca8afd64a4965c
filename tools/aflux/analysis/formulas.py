"""Reads and evaluates formulas in the language of case files. None is ever run as Python."""

import itertools
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aflux.analysis import operations
from aflux.analysis.operations import CONSTANTS, FUNCTIONS, OPERATORS, Operation
from aflux.errors import InputError, unknown_name
from aflux.reading.quantities import Array

# The first two are the limits of case files.
LONGEST = 16384
MOST_PARENTHESES = 100
MOST_UNFINISHED = 400  # operations that wait for their right side, each on Python's stack
SHOWN_AROUND = 45
SHOWN_IN_ALL = 120

NAME = "[a-z_][a-z0-9_]*"
MODULE = r"(?:np|numpy|math)\."
TOKEN = re.compile(
    rf"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?)|(?P<name>(?:{MODULE})?{NAME})"
    r"|(?P<sign>\*\*|[=!<>]=|&&|\|\||[-+*/^<>?:(),])|(?P<stray>\S)",
    re.ASCII | re.IGNORECASE,
)
ADVICE = {
    "=": "a formula cannot assign; == compares",
    "&": '"and" is written &&',
    "|": '"or" is written ||',
    "!": "negation is written not(...)",
    "%": "a remainder is written mod(a, b)",
}

# A number or a variable to put on a stack, or an operation on the top of that stack.
Step = float | str | Operation


@dataclass(frozen=True)
class Formula:
    steps: tuple[Step, ...]

    @property
    def names(self) -> list[str]:
        """The variables that it uses."""
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    def evaluate(self, variables: Mapping[str, Any], shape: tuple[int, ...]) -> Array:
        """What overflows becomes infinite, and what is undefined NaN."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, Operation):
                    value = step.function(*stack[-step.arguments :])
                    del stack[-step.arguments :]
                else:
                    value = variables[step] if isinstance(step, str) else step
                stack.append(np.asarray(value, dtype=np.float64))
        return np.array(np.broadcast_to(stack[0], shape))


class _Token(NamedTuple):
    kind: str
    text: str
    at: int


def _mistake(text: str, at: int, cause: str) -> InputError:
    start, end = max(0, at - SHOWN_AROUND), at + SHOWN_AROUND
    shown = "".join(c if c.isprintable() else " " for c in text[start:end])
    before, after = "..." * (start > 0), "..." * (end < len(text))
    mark = " " * (len(before) + at - start) + "^"
    return InputError(
        f"at character {at + 1} of the formula: {cause}\n    {before}{shown}{after}\n    {mark}"
    )


def _tokens(text: str) -> list[_Token]:
    tokens, opened = [], []
    for match in TOKEN.finditer(text):
        token = _Token(str(match.lastgroup), match[0].lower(), match.start())
        if token.kind == "stray":
            cause = ADVICE.get(token.text, "this character has no meaning in a formula")
            ascii_only = "a formula takes ASCII characters only"
            raise _mistake(text, token.at, cause if match[0].isascii() else ascii_only)
        if token.text == "(":
            opened.append(token.at)
        elif token.text == ")":
            if not opened:
                raise _mistake(text, token.at, "this ) closes nothing")
            opened.pop()
        if len(opened) > MOST_PARENTHESES:
            cause = f"parentheses nest deeper than the limit of {MOST_PARENTHESES}"
            raise _mistake(text, token.at, cause)
        tokens.append(token)
    if opened:
        raise _mistake(text, opened[-1], "this ( never closes")
    return [*tokens, _Token("end", "", len(text))]


def _look_up(rows: Array) -> Operation:
    return Operation(lambda a: np.interp(a, rows[:, 0], rows[:, 1]), 1)


class _Parser:
    """Turns tokens into steps, by precedence climbing."""

    def __init__(
        self, text: str, variables: Collection[str], what: str, tables: Mapping[str, Array]
    ) -> None:
        self.text, self.variables, self.what = text, variables, what
        self.functions = FUNCTIONS | {name: _look_up(rows) for name, rows in tables.items()}
        self.remaining = _tokens(text)[::-1]
        self.steps: list[Step] = []
        self.unfinished = 0

    @property
    def next(self) -> _Token:
        return self.remaining[-1]

    def mistake(self, token: _Token, cause: str) -> InputError:
        return _mistake(self.text, token.at, cause)

    def take(self, text: str) -> bool:
        found = self.next.text == text
        if found:
            self.remaining.pop()
        return found

    def finish(self, closing: str) -> None:
        """Steps over what must follow a whole expression."""
        token = self.next
        if self.take(closing):
            return
        if token.kind in ("number", "name") or token.text == "(":
            raise self.mistake(token, "an operator is missing; a product needs a *")
        if token.text == ",":
            cause = "a comma only separates a function's arguments; write a decimal point"
            raise self.mistake(token, cause)
        raise self.mistake(token, "a choice is written test ? a : b")

    def expression(self, loosest: int = operations.CHOICE) -> None:
        """Reads on until an operator binds less tightly than `loosest`."""
        self.unfinished += 1
        if self.unfinished > MOST_UNFINISHED:
            raise self.mistake(self.next, "the formula is nested too deeply")
        if self.take("-"):
            self.expression(operations.POWER)
            self.steps.append(operations.NEGATE)
        elif self.take("+"):
            self.expression(operations.POWER)
        else:
            self.operand()
        ordered = False
        while self.next.text in OPERATORS and OPERATORS[self.next.text][0] >= loosest:
            token = self.remaining.pop()
            if ordered and token.text[0] in "<>":
                raise self.mistake(token, "comparisons do not chain; write a < x && x < b")
            ordered = token.text[0] in "<>"
            binding, function = OPERATORS[token.text]
            self.expression(min(binding + 1, operations.POWER))  # only powers group to the right
            self.steps.append(Operation(function, 2))
        if loosest == operations.CHOICE and self.take("?"):
            self.expression()
            self.finish(":")
            self.expression()
            self.steps.append(operations.CHOOSE)
        self.unfinished -= 1

    def operand(self) -> None:
        token = self.remaining.pop()
        if token.text == "(":
            self.expression()
            self.finish(")")
        elif token.kind == "number":
            number = float(token.text.replace("d", "e"))
            if math.isinf(number):
                raise self.mistake(token, "this number is too large")
            self.steps.append(number)
        elif token.kind == "end":
            raise self.mistake(token, "the formula ends too early")
        elif token.kind != "name":
            raise self.mistake(token, "a number, a name or a ( must come here")
        elif self.take("("):
            self.call(token)
        else:
            self.steps.append(self.value(token))

    def value(self, token: _Token) -> Step:
        name = token.text
        if name in self.variables:
            return name
        if name in CONSTANTS or re.fullmatch(f"{MODULE}pi", name):
            return CONSTANTS[name.rpartition(".")[2]]
        if name.rpartition(".")[2] in self.functions:
            raise self.mistake(token, f"{name} is a function, and is written {name}(...)")
        error = unknown_name(self.what, shortened(name), [*self.variables, "pi"])
        raise error if name == self.text.lower() else self.mistake(token, str(error))

    def call(self, token: _Token) -> None:
        name = token.text.rpartition(".")[2]
        if name not in self.functions:
            if token.text in self.variables or name in CONSTANTS:
                raise self.mistake(token, f"{name} is not a function; a product needs a *")
            error = unknown_name("function", shortened(name), sorted(self.functions))
            raise self.mistake(token, str(error))
        operation, count = self.functions[name], 1
        self.expression()
        while self.take(","):
            self.expression()
            count += 1
            if name in operations.OF_ANY_NUMBER:
                self.steps.append(operation)
        self.finish(")")
        if name in operations.OF_ANY_NUMBER:
            return
        if count != operation.arguments:
            wanted = ("one argument", "two arguments", "three arguments")[operation.arguments - 1]
            raise self.mistake(token, f"{name} takes {wanted}, not {count}")
        self.steps.append(operation)


def parse(
    text: str,
    variables: Collection[str],
    what: str = "variable",
    tables: Mapping[str, Array] | None = None,
) -> Formula:
    """A formula of these variables, which messages call `what`. They hide constants."""
    if text in variables:
        return Formula((text,))
    if len(text) > LONGEST:
        raise InputError(f"a formula may have {LONGEST:,} characters, and one has {len(text):,}")
    parser = _Parser(text, variables, what, tables or {})
    parser.expression()
    parser.finish("")
    return Formula(tuple(parser.steps))


def is_name(text: str) -> bool:
    return re.fullmatch(NAME, text, re.ASCII | re.IGNORECASE) is not None


def shortened(text: str) -> str:
    """On one line, and short enough for a title or a message."""
    line = " ".join(text.split())
    return line if len(line) <= SHOWN_IN_ALL else line[: SHOWN_IN_ALL - 3] + "..."


def split_at_commas(text: str) -> list[str]:
    """At those outside parentheses. The parts keep their blanks, and may be empty."""
    depth, commas = 0, []
    for at, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if character == "," and depth == 0:
            commas.append(at)
    bounds = zip([-1, *commas], [*commas, len(text)], strict=True)
    return [text[start + 1 : end] for start, end in bounds]


def split(text: str) -> list[str]:
    """The formulas of a list."""
    parts, at = split_at_commas(text), -1
    for before, after in itertools.pairwise(parts):
        at += len(before) + 1
        in_number = before[-1:].isdigit() and after[:1].isdigit()
        if in_number and any(part.strip(" -").isdigit() for part in (before, after)):
            raise _mistake(text, at, "a comma starts another panel; write a decimal point")
    return [part.strip() for part in parts if part.strip()]
