"""The left-to-right layout. An arrow has its own place in each column it crosses, clear of every box."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean

from poa.figures.canvas import MUTED, Canvas
from poa.figures.flow_parts import Arrow, Box, Card, Tag, arrowhead, boundary

GAP, MARGIN, HEAD = 7, 10, 7


@dataclass(eq=False)
class Place:
    """A box, an arrow's tag, or an arrow just passing."""

    column: int
    width: float = 0
    above: float = 2
    below: float = 2
    holds: Card | Tag | None = None
    y: float = 0
    before: list["Place"] = field(default_factory=list)
    after: list["Place"] = field(default_factory=list)


class Across:
    def __init__(
        self, layers: Sequence[Sequence[Box]], arrows: Sequence[Arrow], first_width: float, box_width: float
    ) -> None:
        self.columns: list[list[Place]] = [[] for _ in range(2 * len(layers) - 1)]
        boxes: dict[str, Place] = {}
        for depth, layer in enumerate(layers):
            for box in layer:
                card = Card(box, box_width if depth else first_width)
                boxes[box.key] = self._put(
                    Place(2 * depth, card.width, card.height / 2, card.height / 2, card)
                )
        self.routes = [
            self._route(boxes[one.source], boxes[one.target], Tag(one, box_width * 0.55)) for one in arrows
        ]
        self.widths = [max((place.width for place in column), default=0) for column in self.columns]
        self.lefts = [float(MARGIN)]
        for width, (column, following) in zip(self.widths, pairwise(self.columns), strict=False):
            self.lefts.append(self.lefts[-1] + width + 12 + min(26, 3 * abs(len(column) - len(following))))
        self.width = self.lefts[-1] + self.widths[-1] + MARGIN
        self.height = self._arrange()

    def _put(self, place: Place) -> Place:
        self.columns[place.column].append(place)
        return place

    def _route(self, source: Place, target: Place, tag: Tag) -> list[Place]:
        route = [source, self._put(Place(source.column + 1, tag.width, tag.above, tag.below, tag))]
        route += [self._put(Place(column)) for column in range(source.column + 2, target.column)]
        route.append(target)
        for earlier, later in pairwise(route):
            earlier.after.append(later)
            later.before.append(earlier)
        return route

    def draw(self, canvas: Canvas, bounded: bool) -> float:
        """Returns the y below the diagram."""
        lefts = [left + (canvas.width - self.width) / 2 for left in self.lefts]
        for route in self.routes:
            self._draw_route(canvas, route, lefts)
        inside = []
        for column, left, width in zip(self.columns, lefts, self.widths, strict=True):
            for place in column:
                if isinstance(place.holds, Tag):
                    place.holds.draw(canvas, left + width / 2, place.y)
                elif place.holds:
                    place.holds.draw(canvas, left, place.y, width, place.holds.height)
                    inside += [] if place.holds.box.outside else [left, left + width]
        if bounded and inside:
            boundary(canvas, min(inside) - 8, 1, max(inside) + 8, self.height)
        return self.height

    def _arrange(self) -> float:
        """Sweep to and fro, moving each place level with its neighbours in the column just settled."""
        _settle(self.columns[0])
        for forward in (True, False, True):
            for column in self.columns[1:] if forward else self.columns[-2::-1]:
                for place in column:
                    if neighbours := place.before if forward else place.after:
                        place.y = fmean(neighbour.y for neighbour in neighbours)
                column.sort(key=lambda place: round(place.y, 3))
                _settle(column)
        places = [place for column in self.columns for place in column]
        shift = MARGIN - min(place.y - place.above for place in places)
        for place in places:
            place.y += shift
        return max(place.y + place.below for place in places) + MARGIN

    def _draw_route(self, canvas: Canvas, route: Sequence[Place], lefts: Sequence[float]) -> None:
        outline = ""
        for earlier, later in pairwise(route):
            start = lefts[earlier.column] + self.widths[earlier.column]
            end = lefts[later.column] - (HEAD if later is route[-1] else 0)
            bend = (start + end) / 2
            outline += f"{'L' if outline else 'M'}{start:.1f} {earlier.y:.1f}"
            outline += f"C{bend:.1f} {earlier.y:.1f} {bend:.1f} {later.y:.1f} {end:.1f} {later.y:.1f}"
        canvas.path(outline, MUTED, 1.1)
        arrowhead(canvas, lefts[route[-1].column], route[-1].y, 1)


def _settle(column: Sequence[Place]) -> None:
    """Part overlapping places while moving them least: pool adjacent violators."""
    offsets = [0.0]
    for upper, lower in pairwise(column):
        offsets.append(offsets[-1] + upper.below + GAP + lower.above)
    pools: list[list[float]] = []
    for place, offset in zip(column, offsets, strict=False):
        pools.append([place.y - offset])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    starts = [fmean(pool) for pool in pools for _ in pool]
    for place, start, offset in zip(column, starts, offsets, strict=False):
        place.y = start + offset
