"""Charts and diagrams as SVG, the same on a page and in a document."""

from poa.figures.axes import Series
from poa.figures.bars import BarChart
from poa.figures.canvas import NARROW, WIDE, Drawing
from poa.figures.flow import FlowDiagram
from poa.figures.flow_parts import Arrow, Box
from poa.figures.lines import LineChart, State, Strip
from poa.figures.places import Place, PlaceMap
from poa.figures.ranges import HorizontalBars, Swing, Tornado

__all__ = [
    "NARROW",
    "WIDE",
    "Arrow",
    "BarChart",
    "Box",
    "Drawing",
    "FlowDiagram",
    "HorizontalBars",
    "LineChart",
    "Place",
    "PlaceMap",
    "Series",
    "State",
    "Strip",
    "Swing",
    "Tornado",
]
