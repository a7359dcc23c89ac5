"""A flow diagram: left to right where that stays legible, otherwise down the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from poa.figures.canvas import INK, NARROW, RED, WIDE, Canvas, Key, nothing_to_show
from poa.figures.flow_across import Across
from poa.figures.flow_down import draw_down
from poa.figures.flow_parts import BOUNDARY_DASHES, Arrow, Box

# A diagram may be this much wider than its place, and be scaled to fit, before its text gets too small.
MOST_SHRINKAGE = 1.35
PAGE_SHAPE = 1.25
BOX_WIDTHS = (170, 140, 116, 96)


@dataclass(frozen=True)
class FlowDiagram:
    """`boundary` names a dashed line round every box that is not `outside`."""

    title: str
    boxes: Sequence[Box]
    arrows: Sequence[Arrow]
    boundary: str = ""
    description: str = ""

    def __post_init__(self) -> None:
        keys = {box.key for box in self.boxes}
        if len(keys) < len(self.boxes):
            raise ValueError(f"Two boxes of {self.title!r} have the same key.")
        if unknown := {end for arrow in self.arrows for end in (arrow.source, arrow.target)} - keys:
            raise ValueError(f"An arrow of {self.title!r} names no box: {', '.join(sorted(unknown))}.")

    def svg(self, width: int = WIDE) -> str:
        if not self.boxes:
            return nothing_to_show(width, self.title)
        layers = self._layers()
        if across := self._across(layers, width) if layers else None:
            canvas = Canvas(max(width, across.width))
            bottom = across.draw(canvas, bool(self.boundary))
        else:
            canvas = Canvas(width)
            boxes = [box for layer in layers for box in layer] or self.boxes
            bottom = draw_down(canvas, boxes, self.arrows, bool(self.boundary))
        keys: list[Key] = [(self.boundary, INK, BOUNDARY_DASHES)] if self.boundary else []
        if any(arrow.meters for arrow in self.arrows) or any(box.meters for box in self.boxes):
            keys.append(("Metering point", RED, "meter"))
        return canvas.finish(
            canvas.legend(keys, bottom + 6) + 2, self.title, self.description or self._spoken()
        )

    def _across(self, layers: Sequence[Sequence[Box]], width: int) -> Across | None:
        """The layout that needs least shrinking to fit an upright page, if its text stays legible."""

        def shrinkage(layout: Across) -> float:
            return max(1, layout.width / width, layout.height / (width * PAGE_SHAPE))

        sizes = [(first, rest) for rest in BOX_WIDTHS for first in (BOX_WIDTHS[0], rest)]
        layouts = [Across(layers, self.arrows, *size) for size in sizes]
        widest = width * (MOST_SHRINKAGE if width > NARROW else 1)
        return min((layout for layout in layouts if layout.width <= widest), key=shrinkage, default=None)

    def _layers(self) -> list[list[Box]]:
        """Each box one step after all that feed it. Empty if the arrows form a loop."""
        feeders = {
            box.key: [arrow.source for arrow in self.arrows if arrow.target == box.key] for box in self.boxes
        }
        try:
            order = list(TopologicalSorter(feeders).static_order())
        except CycleError:
            return []
        outside = {box.key for box in self.boxes if box.outside}
        depth: dict[str, int] = {}
        for key in order:
            depth[key] = max((depth[feeder] + 1 for feeder in feeders[key]), default=int(key not in outside))
        # What leaves the boundary goes beyond everything inside it.
        beyond = max((depth[key] for key in depth if key not in outside), default=0) + 1
        for key in outside - {arrow.source for arrow in self.arrows}:
            depth[key] = max(depth[key], beyond)
        return [[box for box in self.boxes if depth[box.key] == step] for step in sorted(set(depth.values()))]

    def _spoken(self) -> str:
        titles = {box.key: box.title for box in self.boxes}
        sentences = [f"{box.title}: {', '.join(box.details)}." for box in self.boxes if box.details]
        sentences += [
            f"{box.title} is metered at {', '.join(box.meters)}." for box in self.boxes if box.meters
        ]
        for arrow in self.arrows:
            label = f": {arrow.label}" if arrow.label else ""
            meters = f", metered at {', '.join(arrow.meters)}" if arrow.meters else ""
            sentences.append(f"{titles[arrow.source]} to {titles[arrow.target]}{label}{meters}.")
        return " ".join(sentences)
