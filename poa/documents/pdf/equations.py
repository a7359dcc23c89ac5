"""Equations as Typst source. What fits on one level stays text, which can be searched and is quicker to set."""

from functools import lru_cache
from itertools import groupby

from poa.documents.maths.breaking import pieces
from poa.documents.maths.latex import Atom, Fence, Fraction, Node, Root, Row, Scripts, is_sum, parse, width
from poa.documents.maths.markup import INLINE_EMS, NO_BREAK, is_text, spaced_text
from poa.documents.pdf.text import joined, quoted

# A run of letters, or else the source of something other.
_Part = tuple[bool, str]


def expression(latex: str, widest: float) -> str:
    """It wraps only between its pieces."""
    parts: list[_Part] = []
    for piece in pieces(parse(latex), widest):
        own = _line(piece)
        if own and own[0][0]:
            own[0] = (True, own[0][1].lstrip(NO_BREAK))
        # A box is a chance to break and so is a slash, unless the piece is held together.
        if not all(map(is_text, piece)) or any(is_letters and "/" in text for is_letters, text in own):
            own = [(False, f"box({_written(own)})")]
        parts += [(True, " "), *own] if parts else own
    return f"maths({_written(parts)})"


@lru_cache(maxsize=1024)
def inline(latex: str) -> str:
    row = parse(latex)
    if width(row) > INLINE_EMS or not all(map(is_text, row)):
        return expression(latex, INLINE_EMS)
    return f"maths({_written(_line(row))})"


def _written(parts: list[_Part]) -> str:
    sources: list[str] = []
    for is_letters, run in groupby(parts, lambda part: part[0]):
        texts = [text for _, text in run]
        sources += [quoted("".join(texts))] if is_letters else texts
    return joined(sources)


def _line(row: Row, spaced: bool = True) -> list[_Part]:
    parts: list[_Part] = []
    for node in row:
        parts += _text(node, spaced) if is_text(node) else [(False, f"tall({_node(node, spaced)})")]
    return parts


def _text(node: Node, spaced: bool) -> list[_Part]:
    if isinstance(node, Scripts):
        script = _written(_line(node.sub or node.sup, spaced=False))
        return [*_text(node.base, spaced), (False, f"{'low' if node.sub else 'high'}({script})")]
    if isinstance(node, Fence):
        return [(True, node.left), *_line(node.body, spaced), (True, node.right)]
    assert isinstance(node, Atom)
    text = spaced_text(node, spaced)
    return [(False, f"emph({quoted(text)})") if node.kind == "name" else (True, text)]


def _row(row: Row, spaced: bool) -> str:
    """Inside a fraction, sum, root or tall bracket."""
    sources = []
    for is_flat, run in groupby(row, is_text):
        nodes = tuple(run)
        if is_flat:
            sources.append(f"flat({_written(_line(nodes, spaced))})")
        else:
            sources += [_node(node, spaced) for node in nodes]
    return joined(sources) if sources else "[]"


def _node(node: Node, spaced: bool) -> str:
    match node:
        case Atom(text, "tall") if text:
            return f"bracket({quoted(text)})"
        case Atom(text):
            return f"sign({quoted(text)})" if text else "[]"
        case Fraction(above, below):
            return f"math.frac({_row(above, spaced)},{_row(below, spaced)})"
        case Scripts(base, sub, sup):
            scripts = "".join(
                f",{place}:{_row(script, spaced=False)}"
                for place, script in (("b", sub), ("t", sup))
                if script
            )
            body = _row((base,), spaced)
            return f"math.attach(math.{'limits' if is_sum(node) else 'scripts'}({body}){scripts})"
        case Fence(left, inside, right):
            before, after = (_node(Atom(sign, "bracket"), spaced) for sign in (left, right))
            return f"math.lr({joined([before, _row(inside, spaced), after])})"
        case Root(inside):
            return f"math.sqrt({_row(inside, spaced)})"
    return f"math.overline({_row(node.body, spaced)})"
