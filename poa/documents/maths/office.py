"""Equations as Office Math, which a reader can select, edit and comment on in Word."""

from html import escape

from poa.documents.maths.breaking import is_tall
from poa.documents.maths.latex import Atom, Fence, Fraction, Node, Root, Row, Scripts, is_sum
from poa.documents.maths.markup import spaced_text
from poa.figures.lettering import printable

NAMESPACES = (
    'xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math" '
    'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
)


def office_math(row: Row) -> str:
    return printable(f"<m:oMath {NAMESPACES}>{_row(row, spaced=True)}</m:oMath>")


def _row(row: Row, spaced: bool) -> str:
    return "".join(_node(node, spaced) for node in _rejoined(row)) or _run("\N{ZERO WIDTH SPACE}")


def _rejoined(row: Row) -> Row:
    """Pair up the tall brackets that line breaking took apart, so that Word stretches them."""
    levels: list[list[Node]] = [[]]
    opened: list[str] = []
    for node in row:
        if not (isinstance(node, Atom) and node.kind == "tall" and node.text):
            levels[-1].append(node)
        elif node.text in "([{⌈⌊":
            opened.append(node.text)
            levels.append([])
        else:
            body = tuple(levels.pop())
            levels = levels or [[]]
            levels[-1].append(Fence(opened.pop() if opened else "", body, node.text))
    while opened:
        body = tuple(levels.pop())
        levels[-1].append(Fence(opened.pop(), body, ""))
    return tuple(levels[0])


def _node(node: Node, spaced: bool) -> str:
    match node:
        case Atom():
            return _run(spaced_text(node, spaced), italic=node.kind == "name")
        case Fraction(above, below):
            return f"<m:f><m:num>{_row(above, spaced)}</m:num><m:den>{_row(below, spaced)}</m:den></m:f>"
        case Scripts(base, sub, sup):
            tag = f"m:s{'Sub' if sub else ''}{'Sup' if sup else ''}"
            scripts = "".join(
                f"<m:{place}>{_row(script, spaced=False)}</m:{place}>"
                for place, script in (("sub", sub), ("sup", sup))
                if script
            )
            body = _node(base, spaced)
            scripted = f"<{tag}><m:e>{body}</m:e>{scripts}</{tag}>" if scripts else body
            return scripted + (_run(" ") if is_sum(node) else "")
        case Fence(left, inside, right):
            if not is_tall(inside):
                return _row((Atom(left, "bracket"), *inside, Atom(right, "bracket")), spaced)
            signs = f'<m:begChr m:val="{escape(left)}"/><m:endChr m:val="{escape(right)}"/>'
            return f"<m:d><m:dPr>{signs}</m:dPr><m:e>{_row(inside, spaced)}</m:e></m:d>"
        case Root(inside):
            degree = '<m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>'
            return f"<m:rad>{degree}<m:e>{_row(inside, spaced)}</m:e></m:rad>"
    return f'<m:bar><m:barPr><m:pos m:val="top"/></m:barPr><m:e>{_row(node.body, spaced)}</m:e></m:bar>'


def _run(text: str, italic: bool = False) -> str:
    """Literal text: otherwise LibreOffice reads % as a comment and rejects a line that starts with ×."""
    face = f'<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman"/>{"<w:i/>" if italic else ""}'
    words = f'<m:t xml:space="preserve">{escape(text)}</m:t>'
    return f"<m:r><m:rPr><m:nor/></m:rPr><w:rPr>{face}</w:rPr>{words}</m:r>" if text else ""
