"""The parser, and the options that several commands share."""

from __future__ import annotations

import argparse
import inspect
import re
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

from ..base.errors import InputError

Arguments = argparse.Namespace


class Parser(argparse.ArgumentParser):
    """Flags must be spelled in full, so that a new flag never breaks a script."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **settings
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def count(text: str) -> int:
    """A whole number, as 1000000, 1,000,000, 1_000_000 or 1e6."""
    text = text.strip()
    if re.fullmatch(r"[0-9]{1,3}([,_.' ][0-9]{3})+", text):
        return int(re.sub(r"\D", "", text))
    if re.fullmatch(r"[0-9.]+[eE][0-9]{1,2}", text) and float(text).is_integer():
        return int(float(text))
    return int(text)


def split_list(words: Iterable[str] | None) -> list[str]:
    """Items given with spaces or with commas between them."""
    return [item.strip() for word in words or () for item in word.split(",") if item.strip()]


def add_list(group: Any, flag: str, metavar: str, description: str) -> None:
    group.add_argument(flag, nargs="+", action="extend", metavar=metavar, help=description)


def add_keyword(
    group: Any,
    function: Callable[..., Any],
    name: str,
    description: str,
    *aliases: str,
    **settings: Any,
) -> None:
    """A flag for one of `function`'s keywords, with that keyword's own default."""
    default = inspect.signature(function).parameters[name].default
    suffix = "" if default is None else " (default: %(default)s)"
    group.add_argument(
        *aliases,
        f"--{name.replace('_', '-')}",
        dest=name,
        default=default,
        help=description + suffix,
        **settings,
    )


def keywords(arguments: Arguments, *names: str) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in names}


def add_engine(parser: Parser) -> None:
    group = parser.add_argument_group("simulation")
    group.add_argument("--seed", type=count, default=0, help="the random seed (default: 0)")
    group.add_argument(
        "--threads", type=int, metavar="N", help="threads to use (default: all cores)"
    )
    group.add_argument("-q", "--quiet", action="store_true", help="show no progress bar")


def engine_keywords(arguments: Arguments) -> dict[str, Any]:
    return keywords(arguments, "seed", "threads") | {"progress": False if arguments.quiet else None}
