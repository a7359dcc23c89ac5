"""SVG with presentation attributes only and no ids, so that many can stand inline under a strict CSP."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Literal, Protocol

from poa.figures.lettering import FAMILY, printable, shortened, text_width

WIDE, NARROW = 720, 320
SIZE, LINE = 12, 15
INK, MUTED, GRID, PALE = "#1c2420", "#55615a", "#dde3df", "#f0f2f1"
# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, PURPLE, SKY, RED, YELLOW = PALETTE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#f0e442",
)
_FAMILIES = f"Kraal Sans, {FAMILY}, Arial, Roboto, Kraal Figures, sans-serif"
GREY = "#b8bfbb"
DASHES = ("none", "6 3", "2 3", "8 3 2 3")

Point = tuple[float, float]
# A legend's entry: its label, its colour, and "box", "cross", "meter" or a line's dashes.
Key = tuple[str, str, str]


class Drawing(Protocol):
    def svg(self, width: int = WIDE) -> str: ...


class Canvas:
    def __init__(self, width: float) -> None:
        self.width = width
        self._parts: list[str] = []
        self._has_links = False

    def add(self, tag: str, text: str = "", **attributes: str | float) -> None:
        written = "".join(
            f' {name.replace("_", "-")}="{escape(value) if isinstance(value, str) else round(value, 2)}"'
            for name, value in attributes.items()
        )
        self._parts.append(f"<{tag}{written}>{escape(text)}</{tag}>")

    def rect(self, x: float, y: float, width: float, height: float, fill: str, **more: str | float) -> None:
        self.add("rect", "", x=x, y=y, width=width, height=height, fill=fill, **more)

    def line(self, points: Sequence[Point], colour: str, weight: float = 1, dashes: str = "none") -> None:
        self.path("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points), colour, weight, dashes)

    def path(self, outline: str, colour: str, weight: float = 1, dashes: str = "none") -> None:
        pattern = {} if dashes == "none" else {"stroke_dasharray": dashes}
        self.add("path", "", d=outline, fill="none", stroke=colour, stroke_width=weight, **pattern)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: Literal["start", "middle", "end"] = "start",
        fill: str = MUTED,
        **more: str | float,
    ) -> None:
        self.add("text", text, x=x, y=y, text_anchor=anchor, fill=fill, **more)

    def cross(self, x: float, y: float, reach: float = 3.5) -> None:
        """The mark of a missing value."""
        for slope in (reach, -reach):
            self.line([(x - reach, y - slope), (x + reach, y + slope)], MUTED, 1.3)

    def meter(self, x: float, y: float, tag: str) -> None:
        width = meter_width(tag)
        self.rect(x - width / 2, y - 9, width, 18, "#fff", rx=9, stroke=RED, stroke_width=1.5)
        self.text(x, y + 3.6, tag, "middle", INK, font_size=10, font_weight="bold")

    @contextmanager
    def mark(self, tip: str, link: str | None = None) -> Iterator[None]:
        """Group shapes under a tooltip, and a link to one of our own pages."""
        if link and (not link.startswith(("/", "?", "#")) or link.startswith(("//", "/\\"))):
            raise ValueError(f"A figure may link only within this site, not to {link!r}.")
        self._has_links |= bool(link)
        self._parts.append(f'<a href="{escape(link)}" aria-label="{escape(tip)}">' if link else "<g>")
        self.add("title", tip)
        yield
        self._parts.append("</a>" if link else "</g>")

    def legend(self, keys: Sequence[Key], top: float) -> float:
        """Returns the y below it."""
        x = 2.0
        for label, colour, shape in keys:
            label = shortened(label, self.width - 30, SIZE)
            span = 24 + text_width(label, SIZE)
            if x > 2 and x + span > self.width:
                x, top = 2, top + 20
            if shape == "box":
                self.rect(x + 6, top + 3, 12, 12, colour)
            elif shape == "cross":
                self.cross(x + 12, top + 9)
            elif shape == "meter":
                self.meter(x + 9, top + 9, "")
            else:
                self.line([(x, top + 9), (x + 19, top + 9)], colour, 2, shape)
            self.text(x + 24, top + 13, label, fill=INK)
            x += span + 14
        return top + 20 if keys else top

    def finish(self, height: float, title: str, description: str) -> str:
        # An image's children are hidden from screen readers, which would lose the links.
        role = "group" if self._has_links else "img"
        return printable(
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{self.width:.0f}" height="{height:.0f}" '
            f'viewBox="0 0 {self.width:.0f} {height:.0f}" role="{role}" aria-label="{escape(title)}" '
            f'font-family="{_FAMILIES}" font-size="{SIZE}">'
            f"<title>{escape(title)}</title><desc>{escape(description)}</desc>{''.join(self._parts)}</svg>"
        )


def meter_width(tag: str) -> float:
    return max(18, text_width(tag, 10, bold=True) + 9)


def nothing_to_show(width: float, title: str) -> str:
    canvas = Canvas(width)
    canvas.rect(0, 0, width, 60, PALE, rx=4)
    canvas.text(width / 2, 34, "Nothing to show yet", "middle")
    return canvas.finish(60, title, "Nothing to show yet.")
