"""A map of places within a border, drawn without tiles or a network."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from calculations.formatting import number
from poa.figures.canvas import BLUE, GRID, INK, MUTED, PALE, SIZE, WIDE, Canvas, Point, nothing_to_show
from poa.figures.lettering import shortened, text_width

KM_PER_DEGREE = 111.195
MOST_LABELS = 25
# A close view is at least this many degrees across: about 5 km.
_CLOSEST = 0.045

# Latitude, then longitude.
Position = tuple[float, float]
_Area = tuple[float, float, float, float]


class Place(NamedTuple):
    name: str
    position: Position
    kind: str
    link: str = ""
    square: bool = False


@dataclass(frozen=True)
class PlaceMap:
    """`colours` is the legend, by kind of place. `close` frames the places rather than the whole border."""

    title: str
    places: Sequence[Place]
    colours: Mapping[str, str]
    border: Sequence[Position] = ()
    towns: Mapping[str, Position] = field(default_factory=dict)
    close: bool = False
    tallest: int = 620

    def svg(self, width: int = WIDE) -> str:
        framed = [place.position for place in self.places] + ([] if self.close else list(self.border))
        if not framed:
            return nothing_to_show(width, self.title)
        canvas = Canvas(width)
        view = _View(framed, width, min(self.tallest, width * 1.1), 0.2 if self.close else 0.05)
        canvas.rect(0, 0, width, view.height, PALE if self.border else "#fff")
        if ring := view.clipped([view.at(position) for position in self.border]):
            outline = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in ring) + "Z"
            canvas.add("path", d=outline, fill="#fffdf6", stroke=MUTED, stroke_width=1)
        _graticule(canvas, view)
        taken = self._draw_places(canvas, view)
        for name, position in self.towns.items():
            x, y = view.at(position)
            if 0 < x < width and 0 < y < view.height and _label(canvas, view, x, y, name, taken, MUTED):
                canvas.add("circle", cx=x, cy=y, r=2, fill=MUTED)
        canvas.rect(0.5, 0.5, width - 1, view.height - 1, "none", stroke=MUTED)
        _scale(canvas, view)
        names = ", ".join(place.name for place in self.places[:MOST_LABELS])
        description = f"{len(self.places)} places, with north at the top: {names}."
        return canvas.finish(self._legend(canvas, view.height + 46), self.title, description)

    def _draw_places(self, canvas: Canvas, view: "_View") -> list[_Area]:
        few = len(self.places) <= MOST_LABELS
        spots = [(place, *view.at(place.position)) for place in self.places]
        for place, x, y in sorted(spots, key=lambda spot: not spot[0].square):
            with canvas.mark(f"{place.name} ({place.kind})", place.link):
                _marker(canvas, x, y, self.colours.get(place.kind, BLUE), place.square, 5 if few else 3.5)
        taken = [(x - 4, y - 4, x + 4, y + 4) for _, x, y in spots]
        for place, x, y in spots if few else ():
            _label(canvas, view, x, y, place.name, taken, INK)
        return taken

    def _legend(self, canvas: Canvas, y: float) -> float:
        x, squares = 2.0, {place.kind: place.square for place in self.places}
        for kind in (kind for kind in self.colours if kind in squares):
            span = 34 + text_width(kind, SIZE)
            if x > 2 and x + span > canvas.width:
                x, y = 2, y + 20
            _marker(canvas, x + 8, y - 4, self.colours[kind], squares[kind], 5)
            canvas.text(x + 20, y, kind, fill=INK)
            x += span
        return y + 8


class _View:
    """Equirectangular, true to scale along the middle parallel."""

    def __init__(self, positions: Sequence[Position], width: float, height: float, margin: float) -> None:
        latitudes, longitudes = zip(*positions, strict=True)
        self.width, self.height = width, height
        self.middle = (min(latitudes) + max(latitudes)) / 2, (min(longitudes) + max(longitudes)) / 2
        self.narrowing = max(0.05, math.cos(math.radians(self.middle[0])))
        tall = max(_CLOSEST, max(latitudes) - min(latitudes))
        wide = max(_CLOSEST, (max(longitudes) - min(longitudes)) * self.narrowing)
        self.per_degree = min(height / tall, width / wide) / (1 + 2 * margin)

    def at(self, position: Position) -> Point:
        east, north = (position[1] - self.middle[1]) * self.narrowing, position[0] - self.middle[0]
        return self.width / 2 + east * self.per_degree, self.height / 2 - north * self.per_degree

    def clipped(self, ring: list[Point]) -> list[Point]:
        """Sutherland and Hodgman's method: an SVG clip path would need an id."""
        for axis, edge, side in ((0, 0, 1), (0, self.width, -1), (1, 0, 1), (1, self.height, -1)):
            kept = []
            for start, end in zip(ring, ring[1:] + ring[:1], strict=True):
                before, after = side * (start[axis] - edge), side * (end[axis] - edge)
                if before >= 0:
                    kept.append(start)
                if (before >= 0) != (after >= 0):
                    share = before / (before - after)
                    kept.append(
                        (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]))
                    )
            ring = kept
        return ring


def _round_below(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (1, 2, 5) if step * power <= value * (1 + 1e-9))


def _graticule(canvas: Canvas, view: _View) -> None:
    step = _round_below(170 / view.per_degree)
    for count in range(-15, 16):
        latitude, longitude = ((round(middle / step) + count) * step for middle in view.middle)
        x, y = view.at((latitude, longitude))
        if 14 < y < view.height - 16:
            canvas.line([(0, y), (view.width, y)], GRID, 0.7)
            canvas.text(4, y - 3, f"{number(abs(latitude))}° {'NS'[latitude < 0]}", font_size=10)
        if 4 < x < view.width - 48:
            canvas.line([(x, 0), (x, view.height)], GRID, 0.7)
            canvas.text(
                x + 3, view.height - 5, f"{number(abs(longitude))}° {'EW'[longitude < 0]}", font_size=10
            )


def _scale(canvas: Canvas, view: _View) -> None:
    per_km, y = view.per_degree / KM_PER_DEGREE, view.height + 20
    km = _round_below(view.width / 3 / per_km)
    end = 2 + km * per_km
    canvas.line([(2, y - 6), (2, y), (end, y), (end, y - 6)], INK, 1.5)
    canvas.text(end + 6, y + 1, f"{number(km)} km", fill=INK)
    x = view.width - 18
    canvas.add("path", d=f"M{x} 8l6 16l-6 -4l-6 4Z", fill=INK)
    canvas.text(x, 37, "N", "middle", INK)


def _marker(canvas: Canvas, x: float, y: float, colour: str, square: bool, size: float) -> None:
    if square:
        reach = size + 2
        canvas.rect(x - reach, y - reach, 2 * reach, 2 * reach, "#fff", stroke=colour, stroke_width=2)
    else:
        canvas.add("circle", cx=x, cy=y, r=size, fill=colour, stroke="#fff", stroke_width=1)


def _label(canvas: Canvas, view: _View, x: float, y: float, name: str, taken: list[_Area], ink: str) -> bool:
    """Beside its place, or nowhere if it would cover something."""
    name = shortened(name, 150, 11)
    width = text_width(name, 11)
    for left, top in (
        (x + 10, y - 6),
        (x - 10 - width, y - 6),
        (x - width / 2, y - 22),
        (x - width / 2, y + 9),
    ):
        area = left, top, left + width, top + 13
        is_inside = left > 2 and area[2] < view.width - 2 and top > 2 and area[3] < view.height - 14
        if is_inside and not any(
            a < area[2] and left < c and b < area[3] and top < d for a, b, c, d in taken
        ):
            taken.append(area)
            canvas.text(left, top + 10, name, fill=ink, font_size=11)
            return True
    return False
