"""Upright bars, side by side or stacked."""

from collections.abc import Sequence
from dataclasses import dataclass

from poa.figures.axes import Frame, Series, amount, check_lengths, described
from poa.figures.canvas import DASHES, INK, MUTED, WIDE, Canvas, Key, nothing_to_show

WIDEST_BAR = 56


@dataclass(frozen=True)
class BarChart:
    """A missing value is a cross, and zero a sliver of bar. `estimate` is drawn over the bars as a line."""

    title: str
    labels: Sequence[str]
    series: Sequence[Series]
    unit: str = ""
    stacked: bool = False
    estimate: Series | None = None
    description: str = ""

    def __post_init__(self) -> None:
        check_lengths(self.labels, self._all_series)

    @property
    def _all_series(self) -> list[Series]:
        return [*self.series, self.estimate] if self.estimate else list(self.series)

    def svg(self, width: int = WIDE) -> str:
        if not self.labels or not self._all_series:
            return nothing_to_show(width, self.title)
        canvas = Canvas(width)
        spans = [self._spans(position) for position in range(len(self.labels))]
        reach = [0.0, *(span[1] for slot in spans for span in slot if span)]
        reach += self.estimate.present if self.estimate else []
        frame = Frame(canvas, self.labels, reach, self.unit, min(220, width * 0.55))
        for position, slot in enumerate(spans):
            self._draw_slot(frame, position, slot)
        keys: list[Key] = [(one.name, one.paint(order), "box") for order, one in enumerate(self.series)]
        if self.estimate:
            frame.trace(self.estimate, self.estimate.colour or INK, DASHES[1])
            keys.append((self.estimate.name, self.estimate.colour or INK, DASHES[1]))
        if any(None in slot for slot in spans):
            keys.append(("No data", MUTED, "cross"))
        bottom = canvas.legend(keys, frame.label_slots(frame.bottom))
        description = self.description or described(self.labels, self._all_series, self.unit)
        return canvas.finish(bottom + 2, self.title, description)

    def _spans(self, position: int) -> list[tuple[float, float] | None]:
        """Where each series' bar starts and ends. Negative values stack downward from zero."""
        spans: list[tuple[float, float] | None] = []
        ends = {True: 0.0, False: 0.0}
        for series in self.series:
            if (value := series.value(position)) is None:
                spans.append(None)
                continue
            start = ends[value >= 0] if self.stacked else 0
            ends[value >= 0] = start + value
            spans.append((start, start + value))
        return spans

    def _draw_slot(self, frame: Frame, position: int, spans: Sequence[tuple[float, float] | None]) -> None:
        canvas, abreast = frame.canvas, 1 if self.stacked else max(1, len(self.series))
        width = min(WIDEST_BAR, frame.slot * 0.76 / abreast)
        # In a stack, the cross stands on top of whatever is known.
        summit = max([0.0, *(span[1] for span in spans if span)]) if self.stacked else 0
        for order, (series, span) in enumerate(zip(self.series, spans, strict=True)):
            x = frame.x(position) - width * abreast / 2 + (0 if self.stacked else order * width)
            tip = f"{self.labels[position]}, {series.name}: {amount(series.value(position), self.unit)}"
            with canvas.mark(tip, series.link(position)):
                if span is None:
                    canvas.rect(x, frame.y(summit) - 16, width, 16, "#fff", fill_opacity=0)
                    canvas.cross(x + width / 2, frame.y(summit) - 7, max(1.5, min(3.5, width / 2)))
                else:
                    top, bottom = sorted(map(frame.y, span))
                    height = max(bottom - top, 0 if self.stacked and summit else 1.5)
                    canvas.rect(x, bottom - height, width, height, series.paint(order))
