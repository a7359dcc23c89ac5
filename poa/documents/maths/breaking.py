"""Where an equation may break: before an operator or after a comma, inside long brackets too."""

from collections.abc import Iterator
from dataclasses import replace

from poa.documents.maths.latex import Atom, Fence, Fraction, Node, Root, Row, Scripts, is_sum, width

# A bracket narrower than this reads better whole.
SHORT_BRACKET_EMS = 9


def pieces(row: Row, widest: float) -> list[Row]:
    """The row in unbreakable pieces. Fractions, roots and powers over `widest` ems are written in line."""
    found: list[list[Node]] = [[]]
    for node in _opened(row, widest):
        kind = node.kind if isinstance(node, Atom) else None
        if found[-1] and (kind in ("operator", "relation") or width((*found[-1], node)) > widest):
            found.append([])
        found[-1].append(node)
        if kind == "comma":
            found.append([])
    return [tuple(piece) for piece in found if piece]


def lines(row: Row, available: float) -> list[Row]:
    """The pieces filled into lines, for a format that does not wrap equations itself."""
    filled: list[Row] = [()]
    for piece in pieces(row, available - 4):
        if filled[-1] and width(filled[-1] + piece) > available:
            filled.append(())
        filled[-1] += piece
    return filled


def is_tall(row: Row) -> bool:
    return any(
        isinstance(node, Fraction)
        or is_sum(node)
        or (isinstance(node, Scripts) and is_tall((node.base,)))
        or (isinstance(node, Fence | Root) and is_tall(node.body))
        for node in row
    )


def _opened(row: Row, widest: float) -> Iterator[Node]:
    for position, node in enumerate(row):
        size = width((node,))
        match node:
            case Fence(left, body, right) if size > SHORT_BRACKET_EMS:
                inside = tuple(_opened(body, widest))
                bracket = Atom(left, "tall" if is_tall(inside) else "bracket")
                yield from (bracket, *inside, replace(bracket, text=right))
            case Fraction(above, below) if size > widest:
                quotient = (*_bracketed(above), Atom("/", "operator"), *_bracketed(below))
                neighbours = row[max(0, position - 1) : position] + row[position + 1 : position + 2]
                bare = all(isinstance(other, Atom) and other.text in set("=+−×·,") for other in neighbours)
                yield from _opened(quotient if bare else _bracketed(quotient), widest)
            case Root(body) if size > widest:
                yield from _opened((Atom("√", "upright"), Fence("(", body, ")")), widest)
            case Scripts(base, sub, sup) if width(sup) * 0.7 > widest - 2:
                power = (*_bracketed((Scripts(base, sub) if sub else base,)), Atom("^", "upright"))
                yield from _opened((*power, Fence("(", sup, ")")), widest)
            case Scripts(Fence() as base):
                *start, end = _opened((base,), widest)
                yield from (*start, replace(node, base=end))
            case _:
                yield node


def _bracketed(row: Row) -> Row:
    return row if len(row) == 1 and not isinstance(row[0], Fraction) else (Fence("(", row, ")"),)
