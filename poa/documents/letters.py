"""Letters that no font holds, spelled as their Unicode numbers: [U+4E2D]."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeAlias, TypeVar

from fontTools.ttLib import TTFont

from poa.figures.lettering import ASSETS, printable

Held = TypeVar("Held")
# Asked of one letter with its marks, where Kraal's own font lacks any of them.
CanPrint: TypeAlias = Callable[[str], bool]

_PLAIN_ASCII = re.compile(r"[ -~\n]*")
# What a font draws for a private or unassigned number is not what its writer saw.
_MEANINGLESS = ("Co", "Cn")


def own_font_only(letter: str) -> bool:
    return False


def is_in_own_font(text: str) -> bool:
    return bool(_PLAIN_ASCII.fullmatch(text)) or _own_letters().issuperset(text)


def spelled(held: Held, can_print: CanPrint) -> Held:
    """A copy in which every text, however deep in dataclasses and containers, can be printed.

    Whatever needs no change is returned as it is.
    """
    return _spelled(held, can_print)


def foreign_letters(held: object) -> set[str]:
    """All that `spelled` would ask about."""
    asked: set[str] = set()

    def note(letter: str) -> bool:
        asked.add(letter)
        return True

    _spelled(held, note)
    return asked


def _spelled(held: Any, can_print: CanPrint) -> Any:
    if isinstance(held, str):
        return held if is_in_own_font(held) else _text(held, can_print)
    if isinstance(held, list | tuple):
        parts = [_spelled(part, can_print) for part in held]
        if all(new is old for new, old in zip(parts, held, strict=True)):
            return held
        return getattr(held, "_make", type(held))(parts)
    if isinstance(held, dict):
        pairs = list(held.items())
        return held if (new := _spelled(pairs, can_print)) is pairs else dict(new)
    if is_dataclass(held) and not isinstance(held, type):
        before = {field.name: getattr(held, field.name) for field in fields(held) if field.init}
        return held if (after := _spelled(before, can_print)) is before else replace(held, **after)
    return held


def _text(text: str, can_print: CanPrint) -> str:
    letters: list[str] = []
    for character in printable(text):
        if letters and unicodedata.category(character)[0] == "M":
            letters[-1] += character
        else:
            letters.append(character)
    written = "".join(_letter(letter, can_print) for letter in letters)
    return text if written == text else written


def _letter(letter: str, can_print: CanPrint) -> str:
    # Only on a letter: a stroke would join the ">" of a figure's markup.
    if letter[0].isalpha():
        letter = unicodedata.normalize("NFC", letter)
    has_meaning = all(unicodedata.category(part) not in _MEANINGLESS for part in letter)
    if is_in_own_font(letter) or (has_meaning and can_print(letter)):
        return letter
    return "".join(part if is_in_own_font(part) else f"[U+{ord(part):04X}]" for part in letter)


@cache
def _own_letters() -> frozenset[str]:
    """Those that print in any company. The family's four faces hold the same letters."""
    with TTFont(ASSETS / "fonts" / "LiberationSans-Regular.ttf", lazy=True) as font:
        return frozenset(filter(_stands_alone, map(chr, font.getBestCmap()))) | {"\n", "\t"}


def _stands_alone(character: str) -> bool:
    """Marks, invisible characters and right-to-left letters are shaped with their neighbours, which can fail."""
    return unicodedata.category(character)[0] not in "MC" and unicodedata.bidirectional(character) != "R"
