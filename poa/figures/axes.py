"""What charts share: series, a scale with round ticks, and a frame with labels that never collide."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from calculations.formatting import number
from poa.figures.canvas import GRID, LINE, MUTED, PALETTE, SIZE, Canvas
from poa.figures.lettering import shortened, text_width, wrapped

# A description lists the values themselves up to this many, and beyond it their range.
SPOKEN_VALUES = 36


@dataclass(frozen=True)
class Series:
    """One value for each of the chart's labels; None is missing. `links` has a path or None for each too."""

    name: str
    values: Sequence[float | None]
    links: Sequence[str | None] = ()
    colour: str = ""

    def value(self, position: int) -> float | None:
        return known(self.values[position])

    def link(self, position: int) -> str | None:
        return self.links[position] if self.links else None

    def paint(self, order: int) -> str:
        return self.colour or PALETTE[order % len(PALETTE)]

    @property
    def present(self) -> list[float]:
        return [value for value in map(known, self.values) if value is not None]


def known(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def amount(value: float | None, unit: str) -> str:
    if value is None:
        return "no data"
    return f"{number(value, 1 if abs(value) >= 100 and value % 1 else None)} {unit}".strip()


def check_lengths(labels: Sequence[str], series: Iterable[Series]) -> None:
    for one in series:
        if len(one.values) != len(labels) or len(one.links) not in (0, len(labels)):
            raise ValueError(f"Series {one.name!r} needs one value, and link if any, for each of the labels.")


def described(labels: Sequence[str], series: Iterable[Series], unit: str) -> str:
    sentences = []
    for one in series:
        if len(labels) <= SPOKEN_VALUES:
            said = "; ".join(f"{label} {amount(one.value(at), unit)}" for at, label in enumerate(labels))
        elif present := one.present:
            said = f"from {amount(min(present), unit)} to {amount(max(present), unit)}"
            said += f", with {len(labels) - len(present)} of {len(labels)} values missing"
        else:
            said = "no data"
        sentences.append(f"{one.name}: {said}.")
    return " ".join(sentences)


def ticks(values: Sequence[float], count: int = 5) -> list[float]:
    """Round numbers that span the values."""
    low, high = min(values, default=0), max(values, default=0)
    if math.isclose(low, high, rel_tol=1e-5, abs_tol=1e-12):
        low, high = (min(0, low), max(0, high)) if abs(high) > 1e-12 else (0, 1)
    rough = (high - low) / count
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= rough * 0.999)
    return [step * index for index in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


class Frame:
    """The plotting area: values up the side, and one slot along the bottom for each label."""

    def __init__(
        self, canvas: Canvas, labels: Sequence[str], values: Sequence[float], unit: str, height: float
    ) -> None:
        self.canvas, self.labels, self.ticks = canvas, labels, ticks(values)
        self.top = 26.0 if unit else 10.0
        self.bottom = self.top + height
        self.left = max(text_width(number(tick), SIZE) for tick in self.ticks) + 9 if height else 2
        self.right = canvas.width - 4
        self.slot = (self.right - self.left) / len(labels)
        if unit:
            canvas.text(1, 12, shortened(unit, canvas.width, SIZE))
        for tick in self.ticks if height else ():
            y = self.y(tick)
            canvas.line([(self.left, y), (self.right, y)], GRID if tick else MUTED)
            canvas.text(self.left - 6, y + 4, number(tick), "end")

    def x(self, position: float) -> float:
        """The middle of a slot."""
        return self.left + self.slot * (position + 0.5)

    def y(self, value: float) -> float:
        return self.bottom - (self.bottom - self.top) * (value - self.ticks[0]) / (
            self.ticks[-1] - self.ticks[0]
        )

    def trace(self, series: Series, colour: str, dashes: str) -> None:
        """A line that stops at every gap. A value between two gaps becomes a dot."""
        points = [(at, series.value(at)) for at in range(len(self.labels))]
        for _, run in groupby(points, lambda point: point[1] is None):
            line = [(self.x(at), self.y(value)) for at, value in run if value is not None]
            if len(line) > 1:
                self.canvas.line(line, colour, 2 if self.slot > 3 else 1.2, dashes)
            elif line:
                self.canvas.add("circle", cx=line[0][0], cy=line[0][1], r=2.5, fill=colour)

    def label_slots(self, top: float) -> float:
        """Label every slot if there is room, else every few. Returns the y below the labels."""
        words = (text_width(word, SIZE) for label in self.labels for word in label.split())
        needed = min(90, max(words, default=0)) + 8
        fewest = math.ceil(needed / self.slot)
        every = next((step for step in (1, 2, 3, 4, 6, 12, 24) if step >= fewest), fewest)
        room, depth = min(self.slot * every - 8, self.canvas.width / 2), 1
        taken = -8.0
        for position in range(0, len(self.labels), every):
            lines = wrapped(self.labels[position], room, SIZE)
            if len(lines) > 3:
                lines[2:] = [shortened(" ".join(lines[2:]), room, SIZE)]
            half = max((text_width(line, SIZE) for line in lines), default=0) / 2
            x = min(max(self.x(position), half), self.canvas.width - half)
            if x - half < taken + 4:
                continue
            self.canvas.line([(self.x(position), top), (self.x(position), top + 4)], MUTED)
            for row, line in enumerate(lines):
                self.canvas.text(x, top + 17 + row * LINE, line, "middle")
            taken, depth = x + half, max(depth, len(lines))
        return top + 10 + depth * LINE
