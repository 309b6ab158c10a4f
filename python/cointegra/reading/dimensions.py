"""Which of a file's labels name the units of a panel, and which its variables."""

from __future__ import annotations

import re
from typing import NamedTuple

from .columns import OWN_NAME, VALUE_NAME, RawColumn
from .names import Entry, listing, match_name

UNIT_NAME = re.compile(
    r"(.*[ _.])?(countr(y|ies)|ctr|cty|nation|economy|entity|location|geo|area|iso\w*|state|"
    r"province|region|county|city|firm|company|bank|ticker|symbol|permno|gvkey|id|pays|pa[ií]s|"
    r"land)s?([ _.]?(name|code|id))?",
    re.IGNORECASE,
)
_VARIABLE_NAME = re.compile(
    r"$|.*(indicat|series|variable|subject|measure|item|concept|attribute|field|element|label)",
    re.IGNORECASE,
)
_UNNAMED_ROW = re.compile(r"row [0-9]+")

Texts = list[str]


class Dimensions(NamedTuple):
    """`heading` is that of the labels which name the units."""

    heading: str
    units: list[Entry]
    variables: list[Entry]

    @property
    def is_evident(self) -> bool:
        return bool(UNIT_NAME.fullmatch(self.heading))

    def owners(self) -> tuple[dict[int, Entry], dict[int, Entry]]:
        """Each series' unit and variable."""
        units, variables = (
            {member: entry for entry in entries for member in entry.members}
            for entries in (self.units, self.variables)
        )
        return units, variables

    def warning(self, chosen: list[int]) -> str | None:
        """For series that are several variables of several units."""
        units, variables = (
            list(dict.fromkeys(owner[member].name for member in chosen if member in owner))
            for owner in self.owners()
        )
        # Stacked names repeat some words too, but not in every combination.
        doubtful = _UNNAMED_ROW.fullmatch(self.heading) and len(units) * len(variables) > len(
            chosen
        )
        if min(len(units), len(variables)) < 2 or doubtful:
            return None
        return (
            f"this is a panel of {len(units)} units ({listing(units, 3)}) and {len(variables)} "
            f"variables ({listing(variables, 5)}), which makes one system of {len(chosen)} series; "
            f"take one unit with units={units[0]!r}, one variable with columns={variables[0]!r}, "
            "or use `read_panel`"
        )


def _count(*labels: Texts) -> int:
    return len(set(zip(*labels)))


def _split(names: Texts) -> dict[str, Texts]:
    """Names such as gdp_US, where each first part occurs with each second. The units come first."""
    for pattern in (r"(.+)[ _.:|-](.+)", r"(.+?)[ _.:|-](.+)"):
        parts = [match.groups() for name in names if (match := re.fullmatch(pattern, name))]
        sides = {"suffix": [part[1] for part in parts], "prefix": [part[0] for part in parts]}
        counts = [_count(side) for side in sides.values()]
        if min(counts) > 1 and counts[0] * counts[1] == len(set(parts)) == len(names):
            return dict(sorted(sides.items(), key=lambda side: -_count(side[1])))
    return {}


def _variables(units: Texts, facets: dict[str, Texts]) -> Texts:
    """The labels that tell the series of each unit apart."""
    if _count(units) == len(units):
        shared = [
            texts[0]
            for heading, texts in facets.items()
            if _count(texts) == 1 and _VARIABLE_NAME.match(heading)
        ]
        own = facets[OWN_NAME][:1] * (_count(facets[OWN_NAME]) == 1)
        telling = [name for name in own + shared if name and not VALUE_NAME.fullmatch(name)]
        return [(telling or own or ["value"])[0] or "value"] * len(units)
    # The series' own names go first, and codes that are mere numbers last.
    order = sorted(facets, key=lambda key: (key != OWN_NAME, facets[key][0].isdecimal()))
    ranked = sorted((facets[heading] for heading in order), key=_count)
    names = [""] * len(units)
    for texts in ranked:
        if _count(units, names, texts) > _count(units, names):
            alone = _count(units, texts) == _count(units, names, texts) and _count(texts) <= _count(
                names, texts
            )
            names = texts if alone else [f"{old} {new}".strip() for old, new in zip(names, texts)]
    return names


def _entries(names: Texts, series: dict[int, RawColumn], role: str) -> list[Entry]:
    """A group has the labels that all its series have, but for those that every series has."""
    groups: dict[str, list[int]] = {}
    for name, position in zip(names, series):
        groups.setdefault(name, []).append(position)
    holders: dict[tuple[str, str], set[str]] = {}
    for name, column in zip(names, series.values()):
        for label in column.labels:
            holders.setdefault(label, set()).add(name)
    entries = []
    for name, members in groups.items():
        shared = set.intersection(*(set(series[member].labels) for member in members))
        own = [
            label[1]
            for label in series[members[0]].labels
            if label in shared and len(holders[label]) == 1
        ]
        entries.append(Entry(name, tuple(own), tuple(members), role))
    return entries


def find_dimensions(
    series: dict[int, RawColumn], unit: object = None, insist: bool = False
) -> Dimensions | None:
    """None where the series have nothing but their names, unless the caller insists on a panel."""
    if not series or not (insist or any(column.labels for column in series.values())):
        return None
    labels, names = [dict(c.labels) for c in series.values()], [c.name for c in series.values()]
    facets = {
        heading: [own.get(heading, "") for own in labels]
        for heading in dict.fromkeys(heading for own in labels for heading in own)
    }
    if insist and all(_count(texts) in (1, len(names)) for texts in facets.values()):
        facets |= _split(names)
    if OWN_NAME not in facets:
        facets = {OWN_NAME: names} | facets

    def merit(heading: str) -> tuple[bool, ...]:
        units = facets[heading]
        variables = _variables(units, facets)
        # Firms within countries are no variables of the countries.
        recurs = _count(variables) < len(units) or _count(units) == 1
        several = _count(variables) > 1
        return (
            recurs,
            not _VARIABLE_NAME.match(heading),
            _count(units) > 1,
            bool(UNIT_NAME.fullmatch(heading)),
            several,
        )

    headings = [heading for heading, texts in facets.items() if all(texts)]
    if unit is not None:
        heading = headings[match_name(headings, unit)]
    else:
        candidates = [h for h in headings if _count(facets[h]) > 1 or UNIT_NAME.fullmatch(h)]
        best = facets[heading := max(candidates, key=merit, default=OWN_NAME)]
        # Of labels that mean the same units, the first are those that named the series.
        alike = [
            h for h in candidates if _count(facets[h]) == _count(facets[h], best) == _count(best)
        ]
        alike.sort(key=lambda h: (h == OWN_NAME, facets[h] != names))
        heading = alike[0] if alike and _count(best) > 1 else heading
    units = facets[heading]
    return Dimensions(
        heading,
        _entries(units, series, "unit"),
        _entries(_variables(units, facets), series, "variable"),
    )
