"""Column widths and a type size at which a table fits the page."""

from dataclasses import dataclass

from poa.documents.content import Maths, Table, Text, inlines
from poa.documents.maths import latex
from poa.figures.lettering import text_width

PAGE_POINTS = 482
PADDING_POINTS = 9
SIZES = (8.5, 8, 7.5, 7, 6.5, 6)
# A longer word (a hash, an address) is broken rather than allowed to squeeze its neighbours.
LONGEST_WORD_EMS = 13
LONGEST_LINE_EMS = 36
# A table this short moves to the next page whole.
SHORT_TABLE_ROWS = 12


@dataclass(frozen=True)
class Fit:
    shares: list[float]
    size: float


def fit(table: Table) -> Fit:
    """Give each column room for its longest word, so that no number is split, then share out the rest."""
    least, most = [], []
    for position, column in enumerate(table.columns):
        cells = [_words(row[position]) for row in table.rows_and_total]
        heading = _words(column.heading)
        least.append(min(LONGEST_WORD_EMS, max(max(words) for words in [heading, *cells])))
        line = max([sum(heading) / 2, least[-1], *(sum(words) + len(words) / 4 for words in cells)])
        most.append(min(LONGEST_LINE_EMS, line))
    room = PAGE_POINTS - PADDING_POINTS * len(least)
    size = next((size for size in SIZES if sum(least) * size <= room), SIZES[-1])
    floors = [ems * size + PADDING_POINTS for ems in least]
    wishes = [column.width or 0 for column in table.columns]
    if not all(wishes):
        wishes = [ems * size + PADDING_POINTS for ems in most]
        scale = max(1, PAGE_POINTS / sum(wishes))
    else:
        scale = PAGE_POINTS / sum(wishes)
    extras = [max(0.01, wish * scale - floor) for wish, floor in zip(wishes, floors, strict=True)]
    spare = max(0, PAGE_POINTS - sum(floors)) / sum(extras)
    widths = [floor + extra * spare for floor, extra in zip(floors, extras, strict=True)]
    return Fit([width / sum(widths) for width in widths], size)


def _words(text: Text) -> list[float]:
    widths = [0.5]
    for part in inlines(text):
        if isinstance(part, Maths):
            widths.append(1.15 * latex.width(latex.parse(part.latex)))
        else:
            words = (part if isinstance(part, str) else part.text).split()
            widths += [text_width(word, 1.02, bold=True) for word in words]
    return widths
