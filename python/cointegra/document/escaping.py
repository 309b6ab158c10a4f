"""Keeping users' text as text in each format. HTML is escaped by its templates."""

from __future__ import annotations

import re
import unicodedata

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': "''",
    "`": r"\textasciigrave{}",
    "−": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "′": "$'$",
}
# Unicode's names for the Greek letters are LaTeX's, but for its spelling of lambda.
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].lower().replace("lamda", "lambda")
    _LATEX[_letter] = f"$\\{_name.title() if _letter.isupper() else _name}$"


def plain(text: object) -> str:
    """Without the control characters that would break a line or XML, or drive a terminal."""
    return _CONTROL.sub(" ", str(text))


def latex(text: object) -> str:
    escaped = "".join(
        _LATEX.get(character, character) for character in unicodedata.normalize("NFC", plain(text))
    )
    return escaped.replace(r"\textless{}=", r"$\leq$")


def latex_label(text: object) -> str:
    """A label is a key and cannot be escaped, so its active characters become hyphens."""
    return re.sub(r"[\\{}%#~^$&]", "-", plain(text))


def spreadsheet(value: object) -> object:
    """An apostrophe stops a spreadsheet from running text as a formula, as a line break could."""
    if not isinstance(value, str):
        return value
    text = plain(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def matplotlib(text: object) -> str:
    return plain(text).replace("$", r"\$")
