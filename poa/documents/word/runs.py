"""Text within a Word paragraph."""

from typing import Any

from docx.oxml import parse_xml
from docx.shared import Pt

from poa.documents.content import Bold, Emphasis, Maths, Text, inlines
from poa.documents.maths.latex import Atom, Fence, Row, Scripts, parse
from poa.documents.maths.markup import is_text, spaced_text
from poa.documents.maths.office import office_math
from poa.documents.word.styles import element
from poa.figures.lettering import printable


def write(paragraph: Any, text: Text, style: str = "", size: float | None = None) -> Any:
    if style:
        # By id: python-docx's lookup by name reads every style for every paragraph.
        paragraph._p.style = style.replace(" ", "")
    for part in inlines(text):
        if isinstance(part, Maths):
            _maths(paragraph, parse(part.latex))
        elif words := printable(part if isinstance(part, str) else part.text):
            run = paragraph.add_run(words)
            if isinstance(part, Bold):
                run.bold = True
            if isinstance(part, Emphasis):
                run.italic = True
    if size:
        for run in paragraph.runs:
            run.font.size = Pt(size)
    return paragraph


def field(paragraph: Any, instruction: str) -> None:
    """A value that Word works out, such as a page number."""
    _field_mark(paragraph, "begin")
    paragraph.add_run()._r.append(element("instrText", 'xml:space="preserve"', f" {instruction} "))
    _field_mark(paragraph, "separate")
    paragraph.add_run("–")
    _field_mark(paragraph, "end")


def _field_mark(paragraph: Any, kind: str) -> None:
    paragraph.add_run()._r.append(element("fldChar", f'w:fldCharType="{kind}"'))


def _maths(paragraph: Any, row: Row) -> None:
    if all(map(is_text, row)):
        _symbol(paragraph, row)
    else:
        paragraph._p.append(parse_xml(office_math(row)))


def _symbol(paragraph: Any, row: Row, script: str = "") -> None:
    for node in row:
        if isinstance(node, Scripts):
            _symbol(paragraph, (node.base,), script)
            _symbol(paragraph, node.sub, "subscript")
            _symbol(paragraph, node.sup, "superscript")
        elif isinstance(node, Fence):
            _symbol(paragraph, (Atom(node.left, "bracket"), *node.body, Atom(node.right, "bracket")), script)
        elif isinstance(node, Atom):
            font = paragraph.add_run(printable(spaced_text(node, spaced=not script))).font
            font.italic = node.kind == "name"
            if script:
                setattr(font, script, True)
