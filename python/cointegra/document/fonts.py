"""Fallback fonts for names in scripts that Matplotlib's own fonts lack."""

from __future__ import annotations

import functools
import re
from contextlib import suppress
from typing import TYPE_CHECKING

from ..base.errors import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EAST_ASIAN = re.compile(
    r"cjk|gothic|hei|mincho|ming|song|sun|malgun|batang|nanum|pingfang|hiragino|meiryo|ipa|han|"
    r"fallback|unicode",
    re.IGNORECASE,
)


@functools.cache
def _characters(path: str) -> frozenset[str]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):
        return frozenset(map(chr, FT2Font(path).get_charmap()))
    return frozenset()


@functools.lru_cache(maxsize=64)
def _families(wanted: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Installed families that have these characters, and the characters that none has."""
    from matplotlib.font_manager import fontManager

    families = []
    for font in sorted(fontManager.ttflist, key=lambda font: not _EAST_ASIAN.search(font.name)):
        # The last-resort font maps every character to a box.
        if (
            wanted
            and "last" not in font.name.lower()
            and (found := wanted & _characters(font.fname))
        ):
            families.append(font.name)
            wanted -= found
    return families, wanted


def cover_all_scripts(figure: Figure) -> None:
    from matplotlib.font_manager import FontProperties, findfont
    from matplotlib.text import Text

    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    if not texts:
        return
    own = _characters(findfont(FontProperties(family=["serif"])))
    families, lacking = _families(
        frozenset("".join(text.get_text() for text in texts)) - own - {"\n"}
    )
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
        # Matplotlib would warn of each character, at every drawing.
        text.set_text(text.get_text().translate(dict.fromkeys(map(ord, lacking), "□")))
    if lacking:
        warn(
            "No installed font has all the characters of these names, so the figure shows boxes. "
            "Install one, such as Noto Sans CJK, and clear Matplotlib's font cache."
        )
