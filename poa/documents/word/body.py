"""The text of a Word file, item by item."""

import io
from functools import lru_cache
from typing import Any

import docx
import resvg_py
from docx.oxml.shape import CT_Inline
from docx.shared import Mm, Pt

from poa.documents.content import (
    Bold,
    Bullets,
    Document,
    Equation,
    Inline,
    Note,
    Paragraph,
    Parameters,
    Table,
    Text,
    inlines,
)
from poa.documents.maths.breaking import lines
from poa.documents.maths.latex import parse
from poa.documents.maths.office import office_math
from poa.documents.outline import Heading, Item, Outline, Picture
from poa.documents.word import frame, tables
from poa.documents.word.runs import KEEP_WITH_NEXT, append, paragraph_xml, runs_xml
from poa.documents.word.styles import apply_styles
from poa.figures.lettering import ASSETS, FAMILY, printable

# LibreOffice sets equations at 12 pt whatever the style says, and never wraps them.
EQUATION_EMS = 36
POINTS_PER_PIXEL = 0.75
_RUN_ON = f'<w:ind w:left="{Mm(12).twips}"/>'


def render_docx(document: Document) -> bytes:
    outline = Outline(document)
    file = docx.Document()
    apply_styles(file)
    frame.describe(file, document)
    frame.margins(file, document)
    frame.cover(file, document)
    frame.contents(file, outline.contents)
    for position, item in enumerate(outline.items):
        _add(file, item, position)
    buffer = io.BytesIO()
    file.save(buffer)
    return buffer.getvalue()


def _add(file: Any, item: Item, position: int) -> None:
    match item:
        case Heading():
            append(file, _heading(item, position))
        case Paragraph():
            append(file, paragraph_xml(runs_xml(item.text)))
        case Bullets():
            _bullets(file, item)
        case Note():
            title: list[Inline] = [Bold(item.title), "\n"] if item.title else []
            style = "Warning" if item.warning else "Note"
            append(file, paragraph_xml(runs_xml([*title, *inlines(item.text)]), style))
        case Table():
            append(file, _caption(item.caption))
            tables.data_table(file, item)
            append(file, paragraph_xml(style="Table Gap"))
        case Parameters():
            tables.parameter_table(file, item)
            append(file, paragraph_xml(style="Table Gap"))
        case Equation():
            append(file, _caption(item.caption) + _equation(item))
        case Picture():
            _picture(file, item, position)


def _caption(text: Text) -> str:
    return paragraph_xml(runs_xml(text), "Caption", KEEP_WITH_NEXT) if text else ""


def _heading(heading: Heading, position: int) -> str:
    marked = (
        f'<w:bookmarkStart w:id="{position}" w:name="{heading.anchor}"/>'
        f'{runs_xml(heading.text)}<w:bookmarkEnd w:id="{position}"/>'
    )
    layout = "<w:pageBreakBefore/>" if heading.new_page or position == 0 else ""
    return paragraph_xml(marked, f"Heading {heading.level}", layout)


def _bullets(file: Any, bullets: Bullets) -> None:
    style, layout = "List Bullet", ""
    if bullets.numbered:
        # A list of its own, or Word would count on from the one before.
        numbering = file.part.numbering_part.element
        shared = numbering.num_having_numId(file.styles["List Number"].element.pPr.numPr.numId.val)
        own = numbering.add_num(shared.abstractNumId.val)
        own.add_lvlOverride(0).add_startOverride(1)
        style, layout = "List Number", f'<w:numPr><w:numId w:val="{own.numId}"/></w:numPr>'
    append(file, "".join(paragraph_xml(runs_xml(text), style, layout) for text in bullets.items))


def _equation(equation: Equation) -> str:
    found = []
    for latex, number in ((equation.latex, equation.number), (equation.with_values, "")):
        for position, line in enumerate(lines(parse(latex), EQUATION_EMS) if latex else []):
            # Word centres an equation that is alone in its paragraph.
            ending = runs_xml(f"\t({number})" if number and not position else " ")
            found.append((office_math(line) + ending, _RUN_ON if position else ""))
    return "".join(
        paragraph_xml(content, "Equation", (KEEP_WITH_NEXT if place < len(found) else "") + indent)
        for place, (content, indent) in enumerate(found, 1)
    )


# A draft, each new try at it and the signed document hold the same pictures.
@lru_cache(maxsize=32)
def _png(svg: str, width: int) -> bytes:
    return resvg_py.svg_to_bytes(
        svg_string=svg,
        width=width * 3,
        background="#ffffff",
        skip_system_fonts=True,
        font_dirs=[str(ASSETS / "fonts")],
        font_family=FAMILY,
        sans_serif_family=FAMILY,
    )


def _picture(file: Any, picture: Picture, position: int) -> None:
    # Run.add_picture would search the whole text for a free id each time.
    reference, image = file.part.get_or_add_image(io.BytesIO(_png(picture.svg, picture.width)))
    size = image.scaled_dimensions(Pt(picture.width * POINTS_PER_PIXEL), None)
    shape = CT_Inline.new_pic_inline(position + 1, reference, image.filename, *size)
    shape.docPr.set("descr", printable(picture.alt))
    shape.attrib.update({"distL": "0", "distR": "0"})
    append(file, paragraph_xml("<w:r/>", layout=f'{KEEP_WITH_NEXT}<w:jc w:val="center"/>'))
    file.element.body[-1].getprevious().r_lst[0].add_drawing(shape)
    append(file, paragraph_xml(runs_xml(picture.caption), "Caption"))
