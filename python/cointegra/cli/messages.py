"""What the command says on standard error."""

from __future__ import annotations

import re
import shlex
import sys

from ..document import escaping

_KEYWORDS = [
    "breaks",
    "bwl",
    "case",
    "columns",
    "date_column",
    "decimal",
    "delimiter",
    "encoding",
    "end",
    "exclude",
    "exog",
    "fdr",
    "gaps",
    "header",
    "ic",
    "inference",
    "k",
    "k_max",
    "lags",
    "level",
    "max_lags",
    "max_order",
    "missing",
    "model",
    "n",
    "n_boot",
    "n_max",
    "n_sims",
    "normalize",
    "order",
    "period",
    "pmax",
    "rank",
    "seasons",
    "seed",
    "sheet",
    "sig_level",
    "start",
    "statistic",
    "step",
    "steps",
    "threads",
    "top",
    "trend",
    "trimm",
    "varm",
    "weakly_exogenous",
    "window",
    "grid_size",
    "keep_draws",
    "min_rows",
    "p_d",
]
_COMMANDS = {
    "ardl_bounds": "ardl",
    "coint_gregory_hansen": "breaks --breaks 1",
    "coint_hatemi_j": "breaks",
    "johansen": "rank",
    "unit_root": "unit-root",
}
_ADVICE = re.compile(
    # A quoted name is the user's own text.
    r"(?<!\w)'[^']*'(?!\w)"
    rf"|`(?P<function>{'|'.join(_COMMANDS)})`"
    r"|\bdayfirst=(?P<dayfirst>True|False)"
    rf"""|(?<![\w-])(?P<keyword>{"|".join(_KEYWORDS)})=(?P<value>"[^"]*"|\[[^]]*]|\w*)"""
    rf"|(?:^|(?<=^error: ))(?P<subject>{'|'.join(_KEYWORDS)})(?=:| must| needs?| may| \()"
    rf"|(?<![\w-])(?P<compound>{'|'.join(word for word in _KEYWORDS if '_' in word)})\b"
)


def _flag(match: re.Match[str]) -> str:
    if match["function"]:
        return f"`cointegra {_COMMANDS[match['function']]}`"
    if match["dayfirst"]:
        return "--dayfirst" if match["dayfirst"] == "True" else "--monthfirst"
    keyword, value = match["keyword"] or match["subject"] or match["compound"], match["value"] or ""
    if not keyword:
        return match[0]
    items = re.findall(r"""'([^']*)'|"([^"]*)"|([^][,\s]+)""", value)
    return " ".join(
        [f"--{keyword.replace('_', '-')}", *(shlex.quote("".join(item)) for item in items)]
    )


def as_flags(message: str) -> str:
    """Advice that names Python keywords, reworded for the command line."""
    return _ADVICE.sub(_flag, message)


def notify(message: str) -> None:
    print(f"cointegra: {escaping.plain(as_flags(message))}", file=sys.stderr)
