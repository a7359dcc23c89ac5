"""Bars that lie flat: a ranking, or a tornado of how far each input moves a result."""

from collections.abc import Sequence
from dataclasses import dataclass

from calculations.formatting import number
from poa.figures.axes import Series, amount, check_lengths, described, known, ticks
from poa.figures.canvas import BLUE, GRID, INK, LINE, ORANGE, SIZE, WIDE, Canvas, Key, nothing_to_show
from poa.figures.lettering import text_width, wrapped

BAR = 14


@dataclass(frozen=True)
class HorizontalBars:
    title: str
    labels: Sequence[str]
    series: Series
    unit: str = ""
    description: str = ""

    def __post_init__(self) -> None:
        check_lengths(self.labels, [self.series])

    def svg(self, width: int = WIDE) -> str:
        canvas = Canvas(width)
        if not self.labels:
            return nothing_to_show(width, self.title)
        bottom = _draw(canvas, self.labels, [self.series], 0, self.unit)
        description = self.description or described(self.labels, [self.series], self.unit)
        return canvas.finish(bottom, self.title, description)


@dataclass(frozen=True)
class Swing:
    """The result with one input lowered, and with it raised. None where there is no result."""

    label: str
    lowered: float | None
    raised: float | None


@dataclass(frozen=True)
class Tornado:
    """Widest swing first. `benchmark` is a named value to compare with, such as ("Benchmark", 12)."""

    title: str
    base: float
    swings: Sequence[Swing]
    unit: str = ""
    names: tuple[str, str] = ("Input lowered", "Input raised")
    benchmark: tuple[str, float] | None = None
    description: str = ""

    def svg(self, width: int = WIDE) -> str:
        canvas = Canvas(width)
        if not self.swings:
            return nothing_to_show(width, self.title)
        swings = sorted(self.swings, key=self._reach, reverse=True)
        labels = [swing.label for swing in swings]
        series = [
            Series(self.names[0], [swing.lowered for swing in swings], colour=ORANGE),
            Series(self.names[1], [swing.raised for swing in swings], colour=BLUE),
        ]
        base = f"Base case: {amount(self.base, self.unit)}"
        keys: list[Key] = [*((one.name, one.colour, "box") for one in series), (base, INK, "none")]
        if self.benchmark:
            keys.append((f"{self.benchmark[0]}: {amount(self.benchmark[1], self.unit)}", INK, "6 3"))
        bottom = _draw(
            canvas, labels, series, self.base, self.unit, self.benchmark[1] if self.benchmark else None
        )
        description = self.description or f"{base}. {described(labels, series, self.unit)}"
        return canvas.finish(canvas.legend(keys, bottom) + 2, self.title, description)

    def _reach(self, swing: Swing) -> float:
        ends = [self.base, *(end for end in map(known, (swing.lowered, swing.raised)) if end is not None)]
        return max(ends) - min(ends)


def _draw(
    canvas: Canvas,
    labels: Sequence[str],
    series: Sequence[Series],
    base: float,
    unit: str,
    benchmark: float | None = None,
) -> float:
    """Labels on the left and values in a column on the right, where no bar can run into them."""
    values = [value for one in series for value in one.present]
    names = min(canvas.width * 0.32, max(text_width(label, SIZE) for label in labels) + 1)
    figures = max(text_width(amount(value, ""), SIZE) for value in [None, *values])
    left, right = names + 12, canvas.width - figures - 14
    scale = ticks([base, *values, base if benchmark is None else benchmark], 5 if right - left > 300 else 3)

    def x(value: float) -> float:
        return left + (right - left) * (value - scale[0]) / (scale[-1] - scale[0])

    rows = [wrapped(label, names, SIZE) for label in labels]
    heights = [max(len(lines) * LINE, len(series) * BAR) + 10 for lines in rows]
    bottom, taken = sum(heights) + 4, 0.0
    for tick in scale:
        canvas.line([(x(tick), 2), (x(tick), bottom)], GRID)
        half = text_width(number(tick), SIZE) / 2
        if x(tick) - half > taken:
            canvas.text(x(tick), bottom + LINE, number(tick), "middle")
            taken = x(tick) + half + 6
    top = 4.0
    for position, (lines, height) in enumerate(zip(rows, heights, strict=True)):
        for row, line in enumerate(lines):
            canvas.text(names, top + (height - len(lines) * LINE) / 2 + row * LINE + 11, line, "end", INK)
        for order, one in enumerate(series):
            y, value = top + (height - len(series) * BAR) / 2 + order * BAR, one.value(position)
            with canvas.mark(f"{labels[position]}, {one.name}: {amount(value, unit)}", one.link(position)):
                if value is not None:
                    start, end = sorted((x(base), x(value)))
                    canvas.rect(start, y, max(1.5, end - start), BAR - 1, one.paint(order))
                canvas.text(canvas.width - 1, y + 11, amount(value, ""), "end")
        top += height
    canvas.line([(x(base), 2), (x(base), bottom)], INK, 1.2)
    if benchmark is not None:
        canvas.line([(x(benchmark), 2), (x(benchmark), bottom)], INK, 1.5, "6 3")
    canvas.text((left + right) / 2, bottom + 2 * LINE + 2, unit, "middle")
    return bottom + LINE * (2 if unit else 1) + 8
