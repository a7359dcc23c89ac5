"""Words as Typst strings. Text reaches the source only through `quoted`, so it is never markup or code."""

import re

from poa.figures.lettering import printable, text_width, wrapped

_SPACES = re.compile(r"[ \t]{2,}|\t")
_AROUND_BREAK = re.compile(r" ?\n ?")
_WORDS = re.compile(r"([^ \n]+)")
# No letter of the font is much wider, in ems.
_WIDEST_LETTER = 1.1


def quoted(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def joined(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else "{" + ";".join(parts) + "}" if parts else '""'


def words(text: str, ems: float, bold: bool = False) -> str:
    """With single spaces. A word wider than the line's `ems` is given places to break, as Typst finds none."""
    text = _AROUND_BREAK.sub("\n", _SPACES.sub(" ", printable(text)))
    if len(text) * _WIDEST_LETTER <= ems or not any(
        _is_too_wide(word, ems, bold) for word in _WORDS.findall(text)
    ):
        return quoted(text)
    runs = [""]
    for word in _WORDS.split(text):
        first, *rest = _cut(word, ems, bold) if _is_too_wide(word, ems, bold) else [word]
        runs[-1] += first
        runs += rest
    # An empty box, since a zero-width space would be copied with a hash.
    return "{" + ";box();".join(map(quoted, runs)) + "}"


def _is_too_wide(word: str, ems: float, bold: bool) -> bool:
    return len(word) * _WIDEST_LETTER > ems and text_width(word, 1, bold) > ems


def _cut(word: str, ems: float, bold: bool) -> list[str]:
    # `wrapped` would drop the no-break spaces.
    pieces, start = [], 0
    for line in wrapped(re.sub(r"\s", "_", word), ems, 1, bold):
        pieces.append(word[start : start + len(line)])
        start += len(line)
    return pieces
