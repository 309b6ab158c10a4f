"""What the command says on standard error."""

from __future__ import annotations

import re
import shlex
import sys

from ..document import escaping

_KEYWORDS = (
    "against|asymmetric|bandwidth|breaks|bwl|case|columns|date_column|decimal|delimiter|"
    "differences|encoding|end|exclude|exog|fdr|gaps|grid_size|groups|header|holdout|ic|"
    "inference|initial|k|k_max|keep_draws|keep_flagged|lags|leads|level|max_lags|max_order|"
    "mean_lags|method|min_rows|missing|model|n|n_boot|n_max|n_sims|normalize|order|p_d|"
    "period|pmax|rank|seasons|seed|sheet|sig_level|size|start|statistic|step|steps|store|"
    "target|test|threads|time|top|trend|trimm|unit|units|varm|weakly_exogenous|weights|"
    "window|x|y"
)
_COMPOUNDS = "|".join(word for word in _KEYWORDS.split("|") if "_" in word)
# Arguments of the structural model, whose flags have other names.
_ZEROS = {"short_run": "--short-run-zeros", "long_run": "--long-run-zeros"}
_COMMANDS = {
    "analyze": "report",
    "ardl_bounds": "ardl",
    "coint_gregory_hansen": "breaks --breaks 1",
    "coint_hatemi_j": "breaks",
    "coint_known_relation": "known-relation",
    "coint_maki": "breaks --maki",
    "johansen": "rank",
    "long_run_regression": "long-run",
    "read_panel": "panel",
    "screen_baskets": "baskets",
    "unit_root": "unit-root",
}
_ADVICE = re.compile(
    # Quoted names and file paths are the user's own text.
    r"(?<!\w)'[^']*'(?!\w)|\S*[/\\]\S*"
    rf"|`(?P<function>{'|'.join(_COMMANDS)})`"
    rf"|(?<![\w-])(?P<zeros>{'|'.join(_ZEROS)})\b(?!\.\w)"
    r'|(?P<shocks>\borthogonal=True or "generalized")'
    r"|\bdayfirst=(?P<dayfirst>True|False)"
    rf"""|(?<![\w-])(?P<keyword>{_KEYWORDS})=(?P<value>"[^"]*"|'[^']*'|\[(?:'[^']*'|"[^"]*"|[^]])*]|[\w-]*)"""
    rf"|(?:^|(?<=^error: ))(?P<subject>{_KEYWORDS})(?=:| must| needs?| may| \()"
    rf"|(?<![\w-])(?P<compound>{_COMPOUNDS})\b(?!\.\w)"
)


def _flag(match: re.Match[str]) -> str:
    if match["function"]:
        return f"`cointegra {_COMMANDS[match['function']]}`"
    if match["zeros"]:
        return _ZEROS[match["zeros"]]
    if match["shocks"]:
        return "--shocks cholesky or generalized"
    if match["dayfirst"]:
        return "--dayfirst" if match["dayfirst"] == "True" else "--monthfirst"
    keyword, value = match["keyword"] or match["subject"] or match["compound"], match["value"] or ""
    if not keyword:
        return match[0]
    flag = f"--{keyword.replace('_', '-')}"
    if value == "True":
        return flag
    items = ["".join(item) for item in re.findall(r"""'([^']*)'|"([^"]*)"|([^][,\s]+)""", value)]
    # A negative number needs the equals sign, or it would pass for a flag.
    if keyword == "missing" and value:
        return f"{flag}={','.join(items)}"
    return " ".join([flag, *map(shlex.quote, items)])


def as_flags(message: str) -> str:
    """Advice that names Python keywords, reworded for the command line."""
    return _ADVICE.sub(_flag, message)


def notify(message: str) -> None:
    print(f"cointegra: {escaping.plain(as_flags(message))}", file=sys.stderr)
