"""Finding a series, a unit or a variable by any label that its file gives it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..base.checks import shown
from ..base.errors import InputError
from .cells import tidy

_FOOTNOTE = re.compile(
    r"( ?([*†‡¹²³⁰⁴-⁹]+[⁾)]?|[(\[](note ?)?([0-9]{1,2}|[a-z])(, ?\w\w?)*[)\]])"
    r"| ([0-9]{1,2}|[a-z])[)/])+$",
    re.IGNORECASE,
)
# Fewer letters than this occur inside a word by chance.
_SHORTEST_PART = 3


class Entry(NamedTuple):
    """Something that can be asked for, and the positions of the series that it stands for."""

    name: str
    labels: tuple[str, ...]
    members: tuple[int, ...]
    # "series", or a panel's "unit" or "variable".
    role: str = "series"


class Match(NamedTuple):
    entry: Entry
    # What to call it: the label that was asked for, or its name if a part was.
    name: str
    partial: bool = False


def listing(names: Iterable[str], most: int = 40) -> str:
    items = list(names)
    return ", ".join(items[:most]) + f" and {len(items) - most} more" * (len(items) > most)


def _folded(text: str) -> str:
    """Without letter case or accents, which not every keyboard has."""
    if text.isascii():
        return text.lower()
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold()


def _words(text: str) -> list[str]:
    return re.findall(r"[0-9]+(?:[.,][0-9]+)?[^\W_]*|[^\W_]+", _folded(text))


def _label_tests(text: str) -> list[Callable[[str], bool]]:
    folded = _folded(text)
    return [
        lambda label: label == text,
        lambda label: _folded(label) == folded,
        lambda label: _folded(_FOOTNOTE.sub("", label)) == folded,
    ]


def _part_tests(text: str) -> list[Callable[[Sequence[str]], bool]]:
    if not (words := _words(text)):
        return []
    phrase, folded = f" {' '.join(words)} ", _folded(text)
    # DGS1 is no part of DGS10.
    inside = re.compile(
        r"(?<![0-9])(?<![0-9][.,])" * folded[0].isdigit()
        + re.escape(folded)
        + r"(?![.,]?[0-9])" * folded[-1].isdigit()
    )
    long_enough = len(text) >= _SHORTEST_PART or not text.isascii()
    return [
        lambda labels: any(phrase in f" {' '.join(_words(label))} " for label in labels),
        lambda labels: set(words) <= set(_words(" ".join(labels))),
        lambda labels: long_enough and any(inside.search(_folded(label)) for label in labels),
    ]


def matches(entries: Sequence[Entry], wanted: object) -> list[Match]:
    """Those that fit in the closest way in which any does: by name, by label, or by a part."""
    text = tidy(str(wanted))
    found = [Match(entry, entry.name) for entry in entries if entry.name == text]
    for fits in _label_tests(text) if text else ():
        found = found or [Match(entry, entry.name) for entry in entries if fits(entry.name)]
        found = found or [
            Match(entry, label)
            for entry in entries
            if (label := next(filter(fits, entry.labels), ""))
        ]
    for has_part in _part_tests(text):
        found = found or [
            Match(entry, entry.name, partial=True)
            for entry in entries
            if has_part((entry.name, *entry.labels))
        ]
    # All the series of a variable carry its label, and it is the variable that is meant.
    groups = [match for match in found if match.entry.role != "series"]
    covered = {member for match in groups for member in match.entry.members}
    return groups + [
        match
        for match in found
        if match.entry.role == "series" and not covered.issuperset(match.entry.members)
    ]


def _described(entry: Entry, entries: Sequence[Entry]) -> str:
    """With a label that is its own."""
    others = {label for other in entries if other is not entry for label in other.labels}
    own = next((label for label in entry.labels if label not in {entry.name, *others}), None)
    return entry.name if own is None else f"{entry.name} ({own[:60]})"


def find_one(
    entries: Sequence[Entry], wanted: object, notices: list[str], noun: str = "column"
) -> Match:
    found = matches(entries, wanted)
    if not found:
        known = [entry for entry in entries if entry.name]
        groups = {
            role: names
            for role in ("variable", "unit")
            if (names := [entry.name for entry in known if entry.role == role])
        }
        if len(groups.get("variable", ())) < 2:
            series = [entry for entry in known if entry.role == "series"] or known
            groups = {noun: [_described(e, series) for e in series[:40]] + [""] * len(series[40:])}
        offered = ", and ".join(f"the {role}s are {listing(groups[role])}" for role in groups)
        raise InputError(f"there is no {noun} {shown(wanted)}; {offered}")
    if len({match.entry.members for match in found}) > 1:
        rivals = [match.entry for match in found]
        names = [_described(entry, rivals) for entry in rivals[:20]] + [""] * len(rivals[20:])
        if len(set(names)) == 1:
            raise InputError(
                f"{len(found)} columns are named {names[0]!r}; rename them, or drop them with "
                "exclude="
            )
        raise InputError(
            f"{shown(wanted)} fits {len(found)} {noun}s: {listing(map(repr, names), 20)}; give "
            "more of the name"
        )
    if found[0].partial:
        notices.append(f"took {shown(wanted)} to mean {found[0].name!r}")
    return found[0]


def match_name(names: Sequence[str], wanted: object, notices: list[str] | None = None) -> int:
    """The position of the one name that fits."""
    entries = [Entry(name, (), (position,)) for position, name in enumerate(names)]
    return find_one(entries, wanted, [] if notices is None else notices).entry.members[0]


def distinguishing(labels: list[list[str]]) -> list[str]:
    """Names from the fewest of these columns of labels that tell the rows apart."""
    count = len(labels[0])
    if alone := next((column for column in labels if len(set(column)) == count), None):
        return alone
    names = [""] * count
    for column in labels:
        longer = [f"{name} {label}".strip() for name, label in zip(names, column)]
        names = longer if len(set(longer)) > len(set(names)) else names
    return names
