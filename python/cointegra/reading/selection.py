"""Which series are read, and what they are called."""

from __future__ import annotations

from collections import Counter

from ..base.checks import several, shown
from ..base.errors import InputError
from .cells import Kind, tidy
from .columns import RawColumn
from .dimensions import find_dimensions
from .names import Entry, find_one, listing
from .numbers import became_date, is_abbreviated
from .options import Choices


def _contents(column: RawColumn) -> str:
    words = column.cells[column.kinds > Kind.NUMBER]
    if len(words) and (column.kinds == Kind.NUMBER).any() and all(map(became_date, words[:20])):
        return "holds numbers that a spreadsheet turned into dates"
    return "holds text" if len(words) else "has no values"


class Selection:
    """`names` holds the chosen series in order, by their positions in `columns`. `others` are
    the file's columns that went into dates and labels."""

    def __init__(
        self, columns: list[RawColumn], others: list[str], choices: Choices, notices: list[str]
    ) -> None:
        self.columns, self.choices, self.notices = columns, choices, notices
        self.others = {name.casefold() for name in others} - {c.name.casefold() for c in columns}
        self.numeric = {i: column for i, column in enumerate(columns) if column.mostly(Kind.NUMBER)}
        for number, column in enumerate(self.numeric.values(), 1):
            column.name = column.name or f"x{number}"
        empty = {i: c for i, c in enumerate(columns) if c.labels and c.kinds.max() <= Kind.MISSING}
        series = dict(sorted((self.numeric | empty).items()))
        self.panel = find_dimensions(series, choices.unit, choices.wants_units)
        self.entries = [
            Entry(column.name, tuple(text for _, text in column.labels), (position,))
            for position, column in enumerate(columns)
        ]
        if self.panel:
            self.entries += self.panel.variables + self.panel.units
            self.others -= {entry.name.casefold() for entry in self.panel.variables}
        # Units and variables go by the label that they were asked for by.
        self.called: dict[Entry, str] = {}
        self.narrowed = choices.units is not None
        # Where each series' unit stands among those that were asked for.
        self.order = self._of_units()
        allowed = set(self.order) - self._excluded()
        asked = self._by_default(allowed) if choices.columns is None else self._asked()
        self.names = self._named({i: name for i, name in asked.items() if i in allowed})
        if self.panel and not choices.as_panel and not (asked and all(asked.values())):
            notices.extend(filter(None, [self.panel.warning(list(self.names))]))

    def chosen(self) -> list[RawColumn]:
        return [self.columns[i].renamed(name) for i, name in self.names.items()]

    def places(self) -> list[tuple[str, str]]:
        """The unit and the variable of each chosen series."""
        units, variables = self.panel.owners() if self.panel else ({}, {})
        if strays := [self.columns[i].label for i in self.names if i not in units]:
            raise InputError(f"{strays[0]} holds no numbers, so it is not a variable")
        return [(self._called(units[i]), self._called(variables[i])) for i in self.names]

    def find(self, wanted: object, notices: list[str]) -> list[str]:
        """What a label stands for among the columns of the result."""
        members = find_one(self.entries, wanted, notices).entry.members
        names = self.names
        if self.choices.as_panel:
            names = {i: variable for i, (_, variable) in zip(names, self.places())}
        if not (found := [names[member] for member in members if member in names]):
            in_use = listing(dict.fromkeys(names.values()))
            raise InputError(f"{shown(wanted)} is not among the series in use: {in_use}")
        return list(dict.fromkeys(found))

    def _called(self, entry: Entry) -> str:
        return self.called.get(entry, entry.name)

    def _of_units(self) -> dict[int, int]:
        if self.choices.units is None or self.panel is None:
            return dict.fromkeys(range(len(self.columns)), 0)
        if not self.panel.heading and not self.choices.as_panel:
            raise InputError("units: it is not a panel; choose its series with columns=")
        members: dict[int, int] = {}
        for place, name in enumerate(several("units", self.choices.units)):
            match = find_one(self.panel.units, name, self.notices, "unit")
            self.called[match.entry] = match.name
            members |= dict.fromkeys(match.entry.members, place)
        return members

    def _excluded(self) -> set[int]:
        excluded: set[int] = set()
        given = self.choices.exclude
        for name in [] if given is None else several("exclude", given, allow_empty=True):
            text = tidy(str(name))
            if namesakes := {i for i, column in enumerate(self.columns) if column.name == text}:
                excluded |= namesakes
            elif text.casefold() not in self.others:
                members = find_one(self.entries, name, self.notices).entry.members
                self.narrowed |= len(members) > 1
                excluded.update(members)
        return excluded

    def _asked(self) -> dict[int, str | None]:
        """The series in order, each with its name if it was asked for on its own."""
        asked: dict[int, str | None] = {}
        for name in several("columns", self.choices.columns):
            if tidy(str(name)).casefold() in self.others:
                raise InputError(
                    f"column {name!r} holds dates, labels or row numbers, so it is not a series"
                )
            entry, label, _ = find_one(self.entries, name, self.notices)
            self.called.setdefault(entry, label)
            self.narrowed |= entry.role != "series"
            for member in sorted(entry.members, key=lambda i: self.order.get(i, 0)):
                if len(entry.members) == 1:
                    asked.setdefault(member, label)
                elif member in self.numeric or self.choices.as_panel:
                    asked.setdefault(member, None)
        return asked

    def _is_patchy_volume(self, column: RawColumn) -> bool:
        """Quotes come with volumes such as 154.25K, whose holes should not cost the prices."""
        if column.labels or column.kinds.min() > Kind.MISSING or not is_abbreviated(column):
            return False
        return any(other.kinds.min() > Kind.MISSING for other in self.numeric.values())

    def _by_default(self, allowed: set[int]) -> dict[int, str | None]:
        # Whoever keeps gaps wants to hear of the empty series too.
        keeps = self.choices.gaps == "keep"
        chosen: dict[int, str | None] = {}
        left: dict[str, list[RawColumn]] = {}
        for position in sorted(allowed, key=lambda i: (self.order[i], i)):
            column = self.columns[position]
            empty = column.kinds.max() <= Kind.MISSING
            in_panel = self.choices.as_panel and column.labels
            if column.aside:
                self.notices.append(column.aside)
            elif position in self.numeric and self._is_patchy_volume(column):
                self.notices.append(
                    f"left out {column.label}, which lacks some values; columns= can choose it"
                )
            elif position in self.numeric or (empty and column.name and (keeps or in_panel)):
                chosen[position] = None
            elif column.name or (column.kinds == Kind.TEXT).any():
                left.setdefault(_contents(column), []).append(column)
        for reason, columns in left.items():
            if len(columns) > 5:
                names = listing((column.name or column.label for column in columns), 10)
                self.notices.append(f"left out {len(columns)} columns, as each {reason}: {names}")
            else:
                self.notices += [f"left out {column.label}, which {reason}" for column in columns]
        return chosen

    def _named(self, asked: dict[int, str | None]) -> dict[int, str]:
        """The series of one unit go by their variables, and those of one variable by unit."""
        if not asked:
            raise InputError(
                "that choice of columns=, exclude= and units= leaves no series"
                if self.numeric
                else "it has no column of numbers besides dates and row numbers"
            )
        names = {i: name or self.columns[i].name for i, name in asked.items()}
        if self.panel and self.narrowed:
            units, variables = self.panel.owners()
            inside = [i for i in asked if i in units]
            for fixed, varying in ((units, variables), (variables, units)):
                if len({fixed[i].name for i in inside}) == 1:
                    names |= {i: asked[i] or self._called(varying[i]) for i in inside}
                    break
        name, count = Counter(names.values()).most_common(1)[0]
        if count > 1 and not self.choices.as_panel:
            find_one(
                [self.entries[i]._replace(name=name) for i in names if names[i] == name], name, []
            )
        return names
