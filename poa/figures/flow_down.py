"""The layout for a phone, a long chain or a loop: one box to a row, with arrows in lanes beside them."""

from collections.abc import Sequence

from poa.figures.canvas import MUTED, Canvas
from poa.figures.flow_parts import Arrow, Box, Card, Tag, arrowhead, boundary

MARGIN, GAP, LANE, INLET = 9, 8, 9, 14


def draw_down(canvas: Canvas, boxes: Sequence[Box], arrows: Sequence[Arrow], bounded: bool) -> float:
    """Returns the y below the diagram."""
    lanes = _lanes([box.key for box in boxes], arrows)
    tags = [Tag(arrow, canvas.width * 0.25) for arrow in arrows]
    tags_width = max((tag.width for tag in tags), default=0) + 16
    beside = tags_width + LANE * max(lanes.values(), default=0)
    width = min(340, max(90, canvas.width - 2 * MARGIN - beside))
    left = max(MARGIN, (canvas.width - width - beside) / 2)
    right, top = left + width, float(MARGIN)
    inlets: dict[str, float] = {}
    outlets: dict[int, float] = {}
    inside: list[float] = []
    for box in boxes:
        card, used = Card(box, width), INLET if box.key in lanes else 0
        leaving = [index for index, arrow in enumerate(arrows) if arrow.source == box.key]
        needed = used + sum(tags[index].above + tags[index].below + 4 for index in leaving)
        height = max(card.height, needed)
        y = top + (height - needed) / 2
        inlets[box.key] = y + INLET / 2
        for index in leaving:
            outlets[index] = y + used + tags[index].above + 2
            used += tags[index].above + tags[index].below + 4
        card.draw(canvas, left, top + height / 2, width, height)
        inside += [] if box.outside else [top, top + height]
        top += height + GAP
    for index, arrow in enumerate(arrows):
        lane, start, end = (
            right + tags_width + LANE * lanes[arrow.target],
            outlets[index],
            inlets[arrow.target],
        )
        # A rounded turn tells joining a lane from crossing one.
        turn = 5 if end > start else -5
        outline = f"M{right:.1f} {start:.1f}H{lane - 5:.1f}q5 0 5 {turn}V{end - turn:.1f}q0 {turn} -5 {turn}"
        canvas.path(f"{outline}H{right + 6:.1f}", MUTED, 1.1)
        arrowhead(canvas, right, end, -1)
        tags[index].draw(canvas, right + tags_width / 2 - 1, start)
    if bounded and inside:
        boundary(canvas, left - 8, min(inside) - GAP / 2, right + beside + 8, max(inside) + GAP / 2)
    return top


def _lanes(keys: Sequence[str], arrows: Sequence[Arrow]) -> dict[str, int]:
    """All arrows into one box share a lane. The shortest lanes lie innermost."""
    rows: dict[str, list[float]] = {}
    for arrow in arrows:
        rows.setdefault(arrow.target, [keys.index(arrow.target)]).append(keys.index(arrow.source) + 0.5)
    lanes: dict[str, int] = {}
    for key in sorted(rows, key=lambda key: max(rows[key]) - min(rows[key])):
        taken = {
            lane
            for other, lane in lanes.items()
            if min(rows[other]) <= max(rows[key]) and min(rows[key]) <= max(rows[other])
        }
        lanes[key] = min(set(range(len(taken) + 1)) - taken)
    return lanes
