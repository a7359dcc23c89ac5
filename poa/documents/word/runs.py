"""Text within a Word paragraph. It is written as XML, since python-docx takes far longer over each run."""

import re
from html import escape
from typing import Any

from docx.shared import Pt

from poa.documents.content import Bold, Emphasis, Maths, Text, inlines
from poa.documents.maths.latex import Atom, Fence, Row, Scripts, parse
from poa.documents.maths.markup import is_text, spaced_text
from poa.documents.maths.office import office_math
from poa.documents.word.styles import element
from poa.figures.lettering import printable

KEEP_WITH_NEXT = "<w:keepNext/>"
_CONTROLS = {"\n": "<w:br/>", "\t": "<w:tab/>"}
_AT_CONTROLS = re.compile(r"([\n\t])")


def paragraph_xml(content: str = "", style: str = "", layout: str = "") -> str:
    """`layout` is the XML of the paragraph's other properties, in the schema's order."""
    properties = (f'<w:pStyle w:val="{style.replace(" ", "")}"/>' if style else "") + layout
    return f"<w:p><w:pPr>{properties}</w:pPr>{content}</w:p>" if properties else f"<w:p>{content}</w:p>"


def runs_xml(text: Text, size: float | None = None) -> str:
    sized = f'<w:sz w:val="{round(size * 2)}"/>' if size else ""
    runs = []
    for part in inlines(text):
        match part:
            case str():
                runs.append(_run(part, sized))
            case Bold():
                runs.append(_run(part.text, "<w:b/>" + sized))
            case Emphasis():
                runs.append(_run(part.text, "<w:i/>" + sized))
            case Maths():
                row = parse(part.latex)
                runs.append(_symbol(row, sized) if all(map(is_text, row)) else office_math(row))
    return "".join(runs)


def field_xml(instruction: str) -> str:
    """A value that Word works out, such as a page number."""
    begin, separate, end = (
        f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end")
    )
    asked = f'<w:r><w:instrText xml:space="preserve"> {escape(instruction)} </w:instrText></w:r>'
    return begin + asked + separate + _run("–", "") + end


def append(file: Any, xml: str) -> None:
    """Paragraphs and tables, at the end of the text."""
    page_layout = file.element.body[-1]
    for block in list(element("body", children=xml)):
        page_layout.addprevious(block)


def write(paragraph: Any, text: Text, style: str = "", size: float | None = None) -> Any:
    """Adds to one of python-docx's paragraphs."""
    if style:
        # By id: python-docx's lookup by name reads every style for every paragraph.
        paragraph._p.style = style.replace(" ", "")
    paragraph._p.extend(list(element("p", children=runs_xml(text))))
    if size:
        for run in paragraph.runs:
            run.font.size = Pt(size)
    return paragraph


def field(paragraph: Any, instruction: str) -> None:
    paragraph._p.extend(list(element("p", children=field_xml(instruction))))


def _run(text: str, look: str) -> str:
    content = "".join(
        _CONTROLS.get(part) or f'<w:t xml:space="preserve">{escape(part)}</w:t>'
        for part in _AT_CONTROLS.split(printable(text))
        if part
    )
    return f"<w:r>{f'<w:rPr>{look}</w:rPr>' if look else ''}{content}</w:r>" if content else ""


def _symbol(row: Row, sized: str, script: str = "") -> str:
    runs = []
    for node in row:
        if isinstance(node, Scripts):
            runs.append(_symbol((node.base,), sized, script))
            runs += [_symbol(node.sub, sized, "subscript"), _symbol(node.sup, sized, "superscript")]
        elif isinstance(node, Fence):
            inside = (Atom(node.left, "bracket"), *node.body, Atom(node.right, "bracket"))
            runs.append(_symbol(inside, sized, script))
        elif isinstance(node, Atom):
            slant = "<w:i/>" if node.kind == "name" else '<w:i w:val="0"/>'
            shift = f'<w:vertAlign w:val="{script}"/>' if script else ""
            runs.append(_run(spaced_text(node, spaced=not script), slant + sized + shift))
    return "".join(runs)
