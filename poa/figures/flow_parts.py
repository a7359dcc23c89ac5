"""The boxes and arrows of a flow diagram, and how one of each is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from poa.figures.canvas import BLUE, GREEN, INK, MUTED, ORANGE, PALE, SIZE, Canvas, meter_width
from poa.figures.lettering import text_width, wrapped

SMALL, LEADING, PADDING, METER_ROW = 11, 13, 6, 22
BOUNDARY_DASHES = "7 4"
_LOOKS = {
    "source": ("#e6f5f0", GREEN),
    "process": ("#e5f1f8", BLUE),
    "burner": ("#fdf3e0", ORANGE),
    "other": (PALE, MUTED),
}


@dataclass(frozen=True)
class Box:
    key: str
    title: str
    details: Sequence[str] = ()
    kind: Literal["source", "process", "burner", "other"] = "process"
    outside: bool = False
    # Tags of what is measured in the box itself.
    meters: Sequence[str] = ()


@dataclass(frozen=True)
class Arrow:
    """`meters` are short tags such as "F1", to be explained in a table beside the diagram."""

    source: str
    target: str
    label: str = ""
    meters: Sequence[str] = ()


class Card:
    """A box's text, wrapped to at most `widest`."""

    def __init__(self, box: Box, widest: float) -> None:
        self.box, room = box, widest - 2 * PADDING
        details = [*box.details, "Outside the boundary"] if box.outside else box.details
        self.title = wrapped(box.title, room, SIZE, bold=True)
        self.details = [line for detail in details for line in wrapped(detail, room, SMALL)]
        widths = [text_width(line, SIZE, bold=True) for line in self.title]
        self.width = max([30, *widths, *(text_width(line, SMALL) for line in self.details)]) + 2 * PADDING
        self.height = LEADING * (len(self.title) + len(self.details)) + 2 * PADDING - 2
        self.height += METER_ROW * bool(box.meters)

    def draw(self, canvas: Canvas, x: float, middle: float, width: float, height: float) -> None:
        fill, edge = _LOOKS[self.box.kind]
        canvas.rect(x, middle - height / 2, width, height, fill, rx=4, stroke=edge, stroke_width=1.2)
        y = middle - self.height / 2 + PADDING + 9
        for row, line in enumerate([*self.title, *self.details]):
            face: dict[str, str | float] = (
                {"font_weight": "bold"} if row < len(self.title) else {"font_size": SMALL}
            )
            canvas.text(x + width / 2, y + row * LEADING, line, "middle", INK, **face)
        _meters(canvas, self.box.meters, x + width / 2, middle + self.height / 2 - PADDING - 8)


class Tag:
    """What is written on an arrow: meters on the line, and the label above them."""

    def __init__(self, arrow: Arrow, widest: float) -> None:
        self.meters = arrow.meters
        self._meters_width = sum(meter_width(meter) + 2 for meter in self.meters)
        self.lines = wrapped(arrow.label, max(widest, self._meters_width), SMALL)
        self.width = max([self._meters_width, *(text_width(line, SMALL) for line in self.lines)])
        self.below = 10 if self.meters else 2
        self.above = self.below + LEADING * len(self.lines)

    def draw(self, canvas: Canvas, middle: float, y: float) -> None:
        for row, line in enumerate(self.lines):
            canvas.text(middle, y - self.above + 10 + row * LEADING, line, "middle", font_size=SMALL)
        _meters(canvas, self.meters, middle, y)


def _meters(canvas: Canvas, meters: Sequence[str], middle: float, y: float) -> None:
    x = middle - sum(meter_width(meter) + 2 for meter in meters) / 2
    for meter in meters:
        canvas.meter(x + meter_width(meter) / 2 + 1, y, meter)
        x += meter_width(meter) + 2


def arrowhead(canvas: Canvas, x: float, y: float, direction: int) -> None:
    """Its tip at (x, y), pointing right (1) or left (−1)."""
    canvas.add("path", d=f"M{x:.1f} {y:.1f}l{-7 * direction} -4v8Z", fill=MUTED)


def boundary(canvas: Canvas, left: float, top: float, right: float, bottom: float) -> None:
    canvas.rect(
        left, top, right - left, bottom - top, "none", rx=8, stroke=INK, stroke_dasharray=BOUNDARY_DASHES
    )
