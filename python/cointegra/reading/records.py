"""JSON, in which the table may lie at any depth, by rows or by columns."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..base.errors import InputError
from .archives import largest_part
from .cells import YEAR, Cell, as_cell, as_text, match_date
from .columns import require_size

_DEEPEST = 8
_NAMES = ("columns", "column_names", "columnNames", "fields", "headers")


class _Table(NamedTuple):
    path: str
    # Empty where the rows are bare lists.
    names: list[str]
    rows: list[list[Any]]


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\[\s*)?\{\s*"|\s*\[\s*\[', text[:2000]))


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        try:
            return [json.loads(line, parse_int=float) for line in text.split("\n") if line.strip()]
        except json.JSONDecodeError:
            raise InputError(f"it is not valid JSON ({error})") from None


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _is_period(key: str) -> bool:
    return bool(match_date(key) or YEAR.fullmatch(key) or re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", key))


def _by_period(node: Any) -> bool:
    return isinstance(node, dict) and len(node) > 1 and all(map(_is_period, list(node)[:20]))


def _flat(node: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The leaves of nested objects, with dotted names. A list is a leaf."""
    if isinstance(node, list) and len(node) == 1 and isinstance(node[0], dict):
        node = node[0]
    if not isinstance(node, dict):
        yield prefix, node
        return
    for key, value in node.items():
        yield from _flat(value, f"{prefix}.{key}" if prefix else key)


def _from_records(path: str, records: list[dict[str, Any]]) -> _Table:
    flat = [{k: value for k, value in _flat(record) if _is_scalar(value)} for record in records]
    names = list(dict.fromkeys(name for record in flat for name in record))
    require_size(len(names) * len(flat))
    return _Table(path, names, [[record.get(name) for name in names] for record in flat])


def _from_columns(path: str, node: dict[str, Any]) -> _Table | None:
    lists = {
        name: value
        for name, value in _flat(node)
        if isinstance(value, list) and len(value) > 1 and all(map(_is_scalar, value))
    }
    length = max(map(len, lists.values()), default=0)
    lists = {name: values for name, values in lists.items() if len(values) == length}
    short = [name.rpartition(".")[2] for name in lists]
    names = short if len(set(short)) == len(short) else list(lists)
    return _Table(path, names, [list(row) for row in zip(*lists.values())]) if lists else None


def _from_rows(path: str, rows: list[list[Any]], parent: dict[str, Any]) -> _Table:
    """The names, and pandas' index, stand beside the rows."""
    names: list[Any] = next(
        (parent[key] for key in _NAMES if isinstance(parent.get(key), list)), []
    )
    names = [as_text(name.get("name", "") if isinstance(name, dict) else name) for name in names]
    if isinstance(index := parent.get("index"), list) and len(index) == len(rows) and names:
        return _Table(path, ["", *names], [[label, *row] for label, row in zip(index, rows)])
    return _Table(path, names, rows)


def _stacked(path: str, parts: list[tuple[dict[str, Any], list[_Table]]]) -> _Table | None:
    """Objects that each hold one series' table, as a long table with their labels."""
    if len(parts) < 2 or not all(tables for _, tables in parts):
        return None
    tables = [max(tables, key=_size) for _, tables in parts]
    if all(not table.names and len(table.rows[0]) == 2 for table in tables):
        tables = [table._replace(names=["time", "value"]) for table in tables]
    if len({frozenset(table.names) for table in tables}) > 1 or not tables[0].names:
        return None
    records = [
        labels | dict(zip(table.names, row))
        for (labels, _), table in zip(parts, tables)
        for row in table.rows
    ]
    return _from_records(path, records)


def _size(table: _Table) -> int:
    return len(table.rows) * max(map(len, table.rows), default=0)


def _labels(node: Any) -> dict[str, Any]:
    return {k: value for k, value in _flat(node) if k and isinstance(value, str)}


def _tables(node: Any, path: str, parent: dict[str, Any], depth: int = 0) -> list[_Table]:
    if _is_scalar(node) or not node or depth > _DEEPEST:
        return []
    values = list(node.values()) if isinstance(node, dict) else node
    if _by_period(node):
        records = [
            {"": key}
            | (value if isinstance(value, dict) else {path.rpartition(".")[2] or "value": value})
            for key, value in node.items()
        ]
        if all(not isinstance(value, list) and not _by_period(value) for value in values[:5]):
            return [_from_records(path, records)]
    if isinstance(node, dict) and all(
        _by_period(v) and all(map(_is_scalar, v.values())) for v in values
    ):
        periods = dict.fromkeys(period for series in values for period in series)
        require_size(len(periods) * len(values))
        rows = [[period, *(series.get(period) for series in values)] for period in periods]
        return [_Table(path, ["", *node], rows)]
    found: list[_Table | None] = []
    if isinstance(node, list):
        if all(isinstance(row, list) and all(map(_is_scalar, row)) for row in node):
            return [_from_rows(path, node, parent)]
        if len(node) > 1 and all(isinstance(record, dict) for record in node):
            found.append(_from_records(path, node))
    else:
        found.append(_from_columns(path, node))
    parts = []
    for key, value in node.items() if isinstance(node, dict) else enumerate(node, 1):
        within = node if isinstance(node, dict) else {}
        if tables := _tables(value, f"{path}.{key}".lstrip("."), within, depth + 1):
            parts.append(
                (
                    ({"series": key} if within else {})
                    | (_labels(value) if not _by_period(value) else {}),
                    tables,
                )
            )
    found += [_stacked(path, parts), *(table for _, tables in parts for table in tables)]
    return [table for table in found if table]


def read_records(
    text: str, wanted: object, notices: list[str]
) -> tuple[list[str], list[list[Cell]]]:
    """The names, if there are any, and the rows of the largest table."""
    try:
        tables = sorted(_tables(_parsed(text), "", {}), key=_size)
    except RecursionError:
        raise InputError("it is JSON that is nested too deeply to be a table") from None
    if not tables:
        raise InputError("it is JSON, and holds no table; download or save it as CSV")
    by_path = {table.path or "all": table for table in tables}
    if wanted is None:
        # A part of the table is no rival to it, and nor is a short list of notes.
        best = tables[-1]
        by_path = {best.path or "all": best} | {
            path: table
            for path, table in by_path.items()
            if not path.startswith(best.path) and 2 * len(table.rows) > len(best.rows)
        }
    sizes = {path: _size(table) for path, table in by_path.items()}
    table = by_path[largest_part(sizes, wanted, "table", notices)]
    require_size(_size(table))
    return table.names, [[as_cell(value) for value in row] for row in table.rows]
