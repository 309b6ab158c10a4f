"""Linear equations in names, as users write them. They are parsed, and never evaluated."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import pandas as pd

from ...base.checks import number, several, shown
from ...base.errors import InputError

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_QUOTED = re.compile(r"`([^`]*)`|\"([^\"]*)\"|'([^']*)'")
_WORD = re.compile(r"\w[\w.]*")
_SIGNS = {sign: sign for sign in "+-*/=,"} | {"−": "-", ";": ","}
_LONGEST = 10_000

# A name's position, a number, or a sign.
Token = int | Fraction | str


class Equation(NamedTuple):
    """Σ weights_j·β_j = value, in exact numbers, so that a contradiction is beyond doubt."""

    weights: tuple[Fraction, ...]
    value: Fraction
    text: str


def fixing(names: Sequence[str], row: int, value: float) -> Equation:
    weights = tuple(Fraction(each == row) for each in range(len(names)))
    return Equation(weights, Fraction(str(value)), f"{names[row]} = {value:g}")


def _position(names: Sequence[str], name: str) -> int:
    if name not in names:
        raise InputError(f"beta: there is no {shown(name)}; choose from {', '.join(names)}")
    return names.index(name)


def _malformed(text: str) -> InputError:
    return InputError(
        f"beta: {shown(text)} is not a linear equation; write one such as 'a = 1' or 'a + 2*b = 0'"
    )


def _tokens(text: str, names: Sequence[str]) -> Iterator[tuple[Token, int]]:
    """Each with its end. Names may hold any character, so the longest that fits is taken. One
    that looks like a number needs quotes."""
    words = sorted((name for name in names if name and not _NUMBER.fullmatch(name)), key=len)
    known = re.compile("|".join(rf"{re.escape(word)}(?!\w)" for word in words[::-1]) or "(?!)")
    at = 0
    while at < len(text):
        if found := known.match(text, at):
            yield names.index(found[0]), found.end()
        elif found := _QUOTED.match(text, at):
            yield _position(names, found[0][1:-1]), found.end()
        elif (found := _NUMBER.match(text, at)) and math.isfinite(float(found[0])):
            yield Fraction(str(float(found[0]))), found.end()
        elif text[at] in _SIGNS:
            yield _SIGNS[text[at]], at + 1
        elif word := _WORD.match(text, at):
            _position(names, word[0])
        elif not text[at].isspace():
            raise _malformed(text)
        at = found.end() if found else at + 1


def _side(tokens: list[Token], width: int, text: str) -> list[Fraction]:
    """The weight of each name in a sum of products, and then its constant."""
    total = [Fraction(0)] * (width + 1)
    factor, name, before = Fraction(1), width, "+"
    for token in [*tokens, "+"]:
        after_operand = before == "operand"
        if token in ("+", "-"):
            if after_operand:
                total[name] += factor
                factor, name = Fraction(1), width
            factor *= -1 if token == "-" else 1
            before = "/" if before == "/" else "+"
        elif token in ("*", "/") and after_operand:
            before = str(token)
        elif isinstance(token, Fraction) and not after_operand and (token or before != "/"):
            factor, before = factor / token if before == "/" else factor * token, "operand"
        elif isinstance(token, int) and name == width and before != "/":
            name, before = token, "operand"
        else:
            raise _malformed(text)
    if not tokens or isinstance(tokens[-1], str):
        raise _malformed(text)
    return total


def _parse(text: str, names: Sequence[str]) -> Iterator[Equation]:
    """Commas part equations, and "a = b = 0" is two."""
    if len(text) > _LONGEST:
        raise _malformed(text)
    start = 0
    sides: list[list[Token]] = [[]]
    for token, end in [*_tokens(text, names), (",", len(text) + 1)]:
        if token == "=":
            sides += [[]] * bool(sides[-1] or len(sides) == 1)
        elif token != ",":
            sides[-1].append(token)
        elif sides != [[]]:
            written = text[start : end - 1].strip()
            if len(sides) < 2:
                raise _malformed(written)
            sums = [_side(side, len(names), written) for side in sides]
            for left, right in itertools.pairwise(sums):
                *weights, constant = (a - b for a, b in zip(left, right))
                if not any(weights):
                    raise _malformed(written)
                yield Equation(tuple(weights), -constant, written)
            start, sides = end, [[]]


def read_equations(given: object, names: Sequence[str]) -> list[Equation]:
    """One relation's: text, a mapping from names to values, or a list of either."""
    is_mapping = isinstance(given, Mapping | pd.Series)
    items = (
        [] if given is None else [given] if is_mapping else several("beta", given, allow_empty=True)
    )
    equations: list[Equation] = []
    for item in items:
        if isinstance(item, str):
            equations += _parse(item, names)
        elif isinstance(item, Mapping | pd.Series):
            equations += [
                fixing(names, _position(names, str(name)), number(f"beta[{shown(name)}]", value))
                for name, value in item.items()
            ]
        else:
            raise InputError(
                f"beta holds {shown(item)}; give each relation equations such as '{names[0]} = 1', "
                "or a mapping from names to values. For a matrix, use test_beta"
            )
    return equations


def by_relation(argument: str, given: object, rank: int) -> list[object]:
    """At rank 1, the one relation's entry may stand alone."""
    if given is None:
        return [None] * rank
    is_mapping = isinstance(given, Mapping | pd.Series)
    entries = [given] if is_mapping else several(argument, given, allow_empty=True)
    if rank == 1 and all(isinstance(entry, str | int) for entry in entries):
        return [entries]
    if len(entries) != rank:
        raise InputError(
            f"{argument} needs an entry for each relation, and has {len(entries)} where the rank "
            f"is {rank}; give [] for a relation that is free, or fit again with another rank"
        )
    return entries
