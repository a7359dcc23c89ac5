"""Equations as HTML.

What fits on one level stays text, which can be searched and is far quicker to lay out than outlines.
"""

from functools import lru_cache
from html import escape

from django.utils.safestring import SafeString, mark_safe

from poa.documents.maths import outlines
from poa.documents.maths.breaking import pieces
from poa.documents.maths.latex import Atom, Fence, Node, Row, Scripts, parse, spoken, width
from poa.figures.lettering import printable

NO_BREAK = "\N{NO-BREAK SPACE}"
INLINE_EMS = 12


def expression(latex: str, widest: float) -> SafeString:
    """An expression that the browser can wrap between its pieces."""
    row = parse(latex)
    parts = (_row(piece, spaced=True).lstrip(NO_BREAK) for piece in pieces(row, widest))
    # An image is a chance to break and so is a slash, unless the piece is held together.
    body = " ".join(
        f"<span>{part}</span>" if "<svg" in part or "/" + NO_BREAK in part else part for part in parts
    )
    label = escape(spoken(row))
    return mark_safe(printable(f'<span class="maths" role="math" aria-label="{label}">{body}</span>'))


# A table of a result's working repeats a few symbols in many rows.
@lru_cache(maxsize=1024)
def inline(latex: str) -> SafeString:
    row = parse(latex)
    if width(row) > INLINE_EMS or not all(map(is_text, row)):
        return expression(latex, INLINE_EMS)
    return mark_safe(printable(f'<span class="maths">{_row(row, spaced=True)}</span>'))


def is_text(node: Node) -> bool:
    """Whether letters with plain subscripts or superscripts can show it."""
    match node:
        case Atom(text, kind):
            return kind not in ("large", "tall") and not set(text) & set("⌈⌉⌊⌋")
        case Scripts(base, sub, sup):
            return not (sub and sup) and all(map(is_text, (base, *sub, *sup)))
        case Fence(left, body, right):
            return all(map(is_text, (Atom(left + right, "bracket"), *body)))
    return False


def spaced_text(atom: Atom, spaced: bool) -> str:
    gap = NO_BREAK if spaced else ""
    if atom.kind in ("operator", "relation"):
        return gap + atom.text + gap
    # Wide, so that a comma between arguments is not taken for one within a number.
    return atom.text + 2 * gap if atom.kind == "comma" else atom.text


def _row(row: Row, spaced: bool) -> str:
    return "".join(_text(node, spaced) if is_text(node) else outlines.svg(node) for node in row)


def _text(node: Node, spaced: bool) -> str:
    if isinstance(node, Scripts):
        tag = "sub" if node.sub else "sup"
        script = _row(node.sub or node.sup, spaced=False)
        return f"{_text(node.base, spaced)}<{tag}>{script}</{tag}>"
    if isinstance(node, Fence):
        return escape(node.left) + _row(node.body, spaced) + escape(node.right)
    assert isinstance(node, Atom)
    text = escape(spaced_text(node, spaced))
    return f"<i>{text}</i>" if node.kind == "name" else text
