"""Text that is safe to print, measured and wrapped in the font that documents carry."""

import re
from functools import cache
from itertools import repeat
from pathlib import Path

from PIL import ImageFont

FAMILY = "Liberation Sans"
# An installed package holds the static files itself; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parents[1]
_INSTALLED = _PACKAGE / "static" / "documents"
ASSETS = _INSTALLED if _INSTALLED.is_dir() else _PACKAGE.parent / "static" / "documents"

_BREAKS = re.compile(r"\r\n?|[\v\f\x85\u2028\u2029]")
# XML cannot hold most of these, and the direction overrides would reorder the figures around them.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Control characters become U+FFFD, so that a reader sees that something stood there."""
    return _UNPRINTABLE.sub("\ufffd", _BREAKS.sub("\n", text))


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * sum(map(_advance, text, repeat(bold)))


def shortened(text: str, width: float, size: float) -> str:
    """One line, cut with an ellipsis if it would be wider than `width`."""
    line = " ".join(text.split())
    if text_width(line, size) <= width:
        return line
    return line[: _fitting(line, width - size, size, False)].rstrip() + "…"


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= width:
            lines[-1] += f" {word}"
            continue
        while word:
            cut = _fitting(word, width, size, bold)
            lines.append(word[:cut])
            word = word[cut:]
    return lines


def _fitting(text: str, width: float, size: float, bold: bool) -> int:
    for position, character in enumerate(text):
        width -= size * _advance(character, bold)
        if width < -0.01:
            return max(1, position)
    return len(text)


@cache
def _advance(character: str, bold: bool) -> float:
    return _font(bold).getlength(printable(character)) / 1000


@cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    path = ASSETS / "fonts" / f"LiberationSans-{'Bold' if bold else 'Regular'}.ttf"
    return ImageFont.truetype(path, 1000, layout_engine=ImageFont.Layout.BASIC)
