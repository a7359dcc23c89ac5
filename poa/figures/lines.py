"""Values over evenly spaced times, with a strip of states beneath."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from poa.figures.axes import Frame, Series, amount, check_lengths, described
from poa.figures.canvas import DASHES, GREY, INK, PALETTE, WIDE, Canvas, Key, nothing_to_show

STRIP_HEIGHT = 24
# Narrower slots than this leave no room for a dot on each value.
DOTTED_SLOT = 8


@dataclass(frozen=True)
class State:
    name: str
    colour: str = ""


@dataclass(frozen=True)
class Strip:
    """For each of the chart's labels, a key of `states`, or None where nothing was recorded."""

    name: str
    values: Sequence[str | None]
    states: Mapping[str, State]
    links: Sequence[str | None] = ()

    def state(self, key: str | None) -> State:
        if key is None:
            return State("No data", GREY)
        state = self.states[key]
        return State(state.name, state.colour or PALETTE[list(self.states).index(key) % len(PALETTE)])


@dataclass(frozen=True)
class LineChart:
    """Give every time step a label, and None where it has no value: lines are never drawn across a gap."""

    title: str
    labels: Sequence[str]
    series: Sequence[Series] = ()
    unit: str = ""
    strip: Strip | None = None
    from_zero: bool = True
    description: str = ""

    def __post_init__(self) -> None:
        check_lengths(self.labels, self.series)
        if self.strip:
            check_lengths(
                self.labels, [Series(self.strip.name, [0] * len(self.strip.values), self.strip.links)]
            )

    def svg(self, width: int = WIDE) -> str:
        if not self.labels or not (self.series or self.strip):
            return nothing_to_show(width, self.title)
        canvas = Canvas(width)
        reach = [value for series in self.series for value in series.present] + [0.0] * self.from_zero
        frame = Frame(canvas, self.labels, reach, self.unit, min(200, width * 0.5) if self.series else 0)
        keys: list[Key] = []
        for order, series in enumerate(self.series):
            # Beside a strip, colour belongs to the states.
            colour = (series.colour or INK) if self.strip else series.paint(order)
            dashes = DASHES[order % len(DASHES)]
            keys.append((series.name, colour, dashes))
            frame.trace(series, colour, dashes)
            if frame.slot >= DOTTED_SLOT or series.links:
                self._draw_dots(frame, series, colour)
        bottom, description = frame.bottom, described(self.labels, self.series, self.unit)
        if strip := self.strip:
            self._draw_strip(frame, strip, bottom + 8)
            bottom += 8 + STRIP_HEIGHT
            counts = Counter(strip.values)
            shown = [(strip.state(key), counts[key]) for key in (*strip.states, None) if counts[key]]
            keys += [(state.name, state.colour, "box") for state, _ in shown]
            tally = "; ".join(f"{state.name} {count} of {len(self.labels)}" for state, count in shown)
            description += f" {strip.name}: {tally}."
        bottom = canvas.legend(keys, frame.label_slots(bottom))
        return canvas.finish(bottom + 2, self.title, self.description or description.strip())

    def _draw_dots(self, frame: Frame, series: Series, colour: str) -> None:
        for position, label in enumerate(self.labels):
            if (value := series.value(position)) is not None:
                with frame.canvas.mark(
                    f"{label}, {series.name}: {amount(value, self.unit)}", series.link(position)
                ):
                    frame.canvas.add("circle", cx=frame.x(position), cy=frame.y(value), r=2.8, fill=colour)

    def _draw_strip(self, frame: Frame, strip: Strip, top: float) -> None:
        links = strip.links or [None] * len(self.labels)
        for (key, link), run in groupby(range(len(self.labels)), lambda at: (strip.values[at], links[at])):
            positions, state = list(run), strip.state(key)
            first, last = self.labels[positions[0]], self.labels[positions[-1]]
            width = frame.slot * len(positions) - (1 if frame.slot >= DOTTED_SLOT else 0)
            # Missing time is thinner as well as grey, so that it does not rest on colour alone.
            inset = STRIP_HEIGHT / 3 if key is None else 0
            with frame.canvas.mark(f"{first if first == last else f'{first} to {last}'}: {state.name}", link):
                x, height = frame.x(positions[0] - 0.5), STRIP_HEIGHT - 2 * inset
                frame.canvas.rect(x, top + inset, width, height, state.colour, shape_rendering="crispEdges")
