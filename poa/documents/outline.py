"""A document as one run of numbered items, so that the PDF and the Word file number everything alike."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from string import ascii_uppercase
from typing import TypeAlias
from xml.etree import ElementTree

from poa.documents import content
from poa.documents.letters import CanPrint, is_in_own_font, own_font_only, spelled
from poa.figures import Drawing

NUMBERED_LEVELS = 3
SHORT_OPENING = 250
# The space for a figure on A4, in CSS pixels.
FIGURE_WIDTH, FIGURE_HEIGHT = 642, 850


@dataclass(frozen=True)
class Heading:
    level: int
    number: str
    title: str
    anchor: str
    new_page: bool

    @property
    def text(self) -> str:
        gap = ": " if " " in self.number else " "
        return f"{self.number}{gap}{self.title}" if self.number else self.title


@dataclass(frozen=True)
class Picture:
    svg: str
    caption: str
    alt: str
    width: int
    height: int


Item: TypeAlias = (
    Heading
    | Picture
    | content.Paragraph
    | content.Bullets
    | content.Table
    | content.Parameters
    | content.Equation
    | content.Note
)


class Outline:
    def __init__(self, document: content.Document, can_print: CanPrint = own_font_only) -> None:
        """In figures, a letter is spelled as its number unless `can_print` allows it."""
        self._can_print = can_print
        self._counts: Counter[str] = Counter()
        self.items = list(self._blocks(document.sections, 1, _numbers("", document.lettered)))
        numbered = zip(document.appendices, _numbers("", not document.lettered), strict=False)
        for place, (appendix, number) in enumerate(numbered):
            # Most appendices are short, and would each leave a page nearly empty.
            new_page = appendix.new_page or place == 0
            labelled = replace(appendix, label=appendix.label or f"Appendix {number}", new_page=new_page)
            self.items += self._section(labelled, 1, number)

    @property
    def contents(self) -> list[Heading]:
        return [item for item in self.items if isinstance(item, Heading) and item.level <= NUMBERED_LEVELS]

    def _blocks(self, blocks: Sequence[content.Block], level: int, numbers: Iterator[str]) -> Iterator[Item]:
        for block in blocks:
            match block:
                case content.Section():
                    number = next(numbers, "") if block.numbered and level <= NUMBERED_LEVELS else ""
                    yield from self._section(block, level, number)
                case content.UserText():
                    yield from block.paragraphs()
                case content.Table(caption=caption) if caption:
                    yield replace(block, caption=f"Table {self._next('table')}. {caption}")
                case content.Figure():
                    yield _picture(block, f"Figure {self._next('figure')}. {block.caption}", self._can_print)
                case _:
                    yield block

    def _section(self, section: content.Section, level: int, number: str) -> Iterator[Item]:
        anchor = f"section_{self._next('section')}"
        yield Heading(min(level, 4), section.label or number, section.title, anchor, section.new_page)
        yield from self._blocks(section.blocks, level + 1, _numbers(f"{number}.") if number else iter(()))

    def _next(self, kind: str) -> int:
        self._counts[kind] += 1
        return self._counts[kind]


def introduces(place: int, items: Sequence[Item]) -> bool:
    """Whether the item is a paragraph that belongs on the same page as what follows it."""
    item = items[place]
    if not isinstance(item, content.Paragraph):
        return False
    leads_on = any(str(last).endswith(":") for last in content.inlines(item.text)[-1:])
    # Or else a heading and one line are left alone at the foot of a page.
    is_followed = place + 1 < len(items) and not isinstance(items[place + 1], Heading)
    opens_section = place > 0 and isinstance(items[place - 1], Heading) and is_followed
    is_short = len(str(item.text)) <= SHORT_OPENING
    return leads_on or (opens_section and is_short) or isinstance(item.text, content.Bold)


def _numbers(prefix: str, lettered: bool = False) -> Iterator[str]:
    for position in count():
        laps, letter = divmod(position, len(ascii_uppercase))
        yield ascii_uppercase[letter] * (laps + 1) if lettered else f"{prefix}{position + 1}"


def _picture(figure: content.Figure, caption: str, can_print: CanPrint) -> Picture:
    svg = _drawn(figure.svg)
    root = ElementTree.fromstring(svg)
    alt = figure.alt or root.findtext("{*}desc") or figure.caption
    if not is_in_own_font(svg):
        # Drawn again, so that the longer labels are given room.
        svg = spelled(_drawn(spelled(figure.svg, can_print)), can_print)
        root = ElementTree.fromstring(svg)
    width, height = map(float, root.attrib["viewBox"].replace(",", " ").split()[2:])
    scale = min(1, FIGURE_WIDTH / width, FIGURE_HEIGHT / height)
    return Picture(svg, caption, alt, round(width * scale), round(height * scale))


def _drawn(drawing: Drawing | str) -> str:
    return drawing if isinstance(drawing, str) else drawing.svg(FIGURE_WIDTH)
