from itertools import combinations
from xml.etree import ElementTree

import pytest

from poa.figures import (
    NARROW,
    WIDE,
    Arrow,
    BarChart,
    Box,
    FlowDiagram,
    HorizontalBars,
    LineChart,
    Series,
    State,
    Strip,
    Swing,
    Tornado,
)
from poa.figures.canvas import BLUE

AWKWARD = '<b>"A" & \x00'


def drawn(drawing, width=WIDE):
    return ElementTree.fromstring(drawing.svg(width))


def marks(root):
    return {mark.findtext("{*}title"): mark for mark in [*root.findall("{*}g"), *root.findall("{*}a")]}


def edges(rect):
    x, y, width, height = (float(rect.get(name)) for name in ("x", "y", "width", "height"))
    return x, y, x + width, y + height


def plant(herds, *more_arrows):
    boxes = [Box(f"herd{at}", f"Dairy cows, farm {at}", ["1,200 head"], "source") for at in range(herds)]
    arrows = [Arrow(box.key, "pit" if at % 2 else "digester", "100%") for at, box in enumerate(boxes)]
    boxes += [Box(key, key.title()) for key in ("pit", "digester", "pond", "flare", "engine")]
    arrows += [Arrow("pit", "digester"), Arrow("digester", "pond"), Arrow("pond", "fields"), *more_arrows]
    arrows += [Arrow("digester", burner, "Biogas", ["F1"]) for burner in ("flare", "engine")]
    return FlowDiagram("Plant", [*boxes, Box("fields", "Fields", outside=True)], arrows, "Project boundary")


@pytest.mark.parametrize(
    "drawing",
    [
        BarChart(AWKWARD, [AWKWARD], [Series(AWKWARD, [1], ['/a?b="c"'])], AWKWARD),
        BarChart(AWKWARD, ["a", "b"], [Series("Gas", [None, float("nan")])]),
        BarChart(AWKWARD, [], []),
        LineChart(AWKWARD, [AWKWARD], strip=Strip(AWKWARD, ["lit"], {"lit": State(AWKWARD)})),
        LineChart(AWKWARD, ["a", "b"], [Series("Gas", [5, 5])], from_zero=False),
        HorizontalBars(AWKWARD, [AWKWARD], Series(AWKWARD, [0])),
        Tornado(AWKWARD, 1, [Swing(AWKWARD, None, 2)], benchmark=(AWKWARD, 3)),
        FlowDiagram(AWKWARD, [Box("a", AWKWARD, [AWKWARD])], [], AWKWARD),
    ],
)
@pytest.mark.parametrize("width", [NARROW, WIDE])
def test_every_figure_is_described_escaped_and_free_of_styles(drawing, width):
    root = drawn(drawing, width)
    assert root.findtext("{*}title") == '<b>"A" & \ufffd'
    assert root.findtext("{*}desc")
    for element in root.iter():
        assert not element.tag.endswith(("}style", "}b"))
        assert not {"style", "id"} & set(element.attrib)


def test_missing_is_not_drawn_as_zero():
    bars = marks(drawn(BarChart("Gas", ["Jan", "Feb"], [Series("Gas", [0, None], ["/jan", None])], "m³")))
    assert bars["Jan, Gas: 0 m³"].find("{*}rect").get("fill") == BLUE
    assert bars["Jan, Gas: 0 m³"].get("href") == "/jan"
    assert BLUE not in [shape.get("fill") for shape in bars["Feb, Gas: no data"]]


def test_stacks_grow_both_ways_from_zero_in_proportion():
    series = [Series("a", [20]), Series("b", [-10]), Series("c", [10])]
    bars = marks(drawn(BarChart("ER", ["Jan"], series, stacked=True))).values()
    a, b, c = (edges(bar.find("{*}rect")) for bar in bars)
    assert (b[1], c[3], a[3] - a[1]) == pytest.approx((a[3], a[1], 2 * (b[3] - b[1])), abs=0.05)


def test_a_line_stops_at_a_gap_and_the_strip_joins_like_states():
    strip = Strip("Flare", ["lit", "lit", None, "lit", "lit"], {"lit": State("Burning")})
    root = drawn(
        LineChart("Flare", list("abcde"), [Series("T", [1, 2, None, 2, 1], colour="red")], strip=strip)
    )
    *runs, _legend = [path for path in root.findall("{*}path") if path.get("stroke") == "red"]
    assert [run.get("d").count("L") for run in runs] == [1, 1]
    assert list(marks(root))[-3:] == ["a to b: Burning", "c: No data", "d to e: Burning"]


def test_a_tornado_puts_the_widest_swing_first():
    root = drawn(Tornado("IRR", 10, [Swing("Small", 9, 11), Swing("Large", 15, 4)]))
    assert next(iter(marks(root))) == "Large, Input lowered: 15"


def test_mistakes_in_the_data_are_errors():
    with pytest.raises(ValueError, match="one value"):
        BarChart("Gas", ["Jan"], [Series("Gas", [1, 2])])
    with pytest.raises(ValueError, match="within this site"):
        BarChart("Gas", ["Jan"], [Series("Gas", [1], ["javascript:void(0)"])]).svg()
    with pytest.raises(ValueError, match="names no box: moon"):
        plant(1, Arrow("pit", "moon"))


@pytest.mark.parametrize(
    "diagram", [plant(1), plant(4), plant(20), plant(2, Arrow("engine", "digester", "Heat"))]
)
@pytest.mark.parametrize("width", [NARROW, WIDE])
def test_flow_boxes_never_overlap_and_only_the_fields_lie_outside(diagram, width):
    root = drawn(diagram, width)
    boxes = [edges(rect) for rect in root.findall("{*}rect[@rx='4']")]
    assert len(boxes) == len(diagram.boxes)
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]

    def count_within(left, top, right, bottom):
        return sum(left <= box[0] and top <= box[1] and box[2] <= right and box[3] <= bottom for box in boxes)

    assert count_within(*map(float, root.get("viewBox").split())) == len(boxes)
    assert count_within(*edges(root.find("{*}rect[@rx='8']"))) == len(boxes) - 1
    assert width == WIDE or root.get("width") == "320"
