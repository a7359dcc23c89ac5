"""The LaTeX that equations are written in, as a tree. What is not understood is an error, never dropped."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

from latex2mathml.symbols_parser import convert_symbol

Kind: TypeAlias = Literal["name", "upright", "operator", "relation", "comma", "large", "bracket", "tall"]


@dataclass(frozen=True)
class Atom:
    text: str
    kind: Kind


@dataclass(frozen=True)
class Fraction:
    above: "Row"
    below: "Row"


@dataclass(frozen=True)
class Scripts:
    base: "Node"
    sub: "Row" = ()
    sup: "Row" = ()


@dataclass(frozen=True)
class Fence:
    left: str
    body: "Row"
    right: str


@dataclass(frozen=True)
class Root:
    body: "Row"


@dataclass(frozen=True)
class Bar:
    body: "Row"


Node: TypeAlias = Atom | Fraction | Scripts | Fence | Root | Bar
Row: TypeAlias = tuple[Node, ...]

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_KINDS: dict[Kind, str] = {
    "operator": "+−×·⋅÷/±",
    "relation": "=<>≤≥≈≠→",
    "comma": ",;",
    "large": "∑∏",
    "bracket": "()[]{}⌈⌉⌊⌋|",
}
_FUNCTIONS = {r"\min", r"\max", r"\exp", r"\ln", r"\log"}
_WORDS = {r"\text", r"\textrm", r"\mbox"}
_FACES: dict[str, Kind] = {r"\mathit": "name", r"\mathrm": "upright", r"\operatorname": "upright"}
_CHARACTERS = {
    **dict.fromkeys([r"\,", r"\;", r"\:", "\\ ", "~", r"\quad", r"\qquad"], "\N{NO-BREAK SPACE}"),
    **dict.fromkeys([r"\!", r"\limits", r"\displaystyle"], ""),
    r"\textbackslash": "\\",
    r"\textasciitilde": "~",
    r"\textasciicircum": "^",
    r"\circ": "°",
    r"\cdot": "·",
    "-": "−",
    "*": "×",
}


@lru_cache(maxsize=4096)
def parse(latex: str) -> Row:
    try:
        return _Parser(latex).row(None)
    except ValueError as error:
        raise ValueError(f"Cannot typeset {latex!r}: {error}.") from None


class _Parser:
    def __init__(self, latex: str) -> None:
        self.tokens: list[str] = _TOKEN.findall(latex)[::-1]

    def take(self, spaces: bool = False) -> str:
        while self.tokens:
            token = self.tokens.pop()
            if spaces or not token.isspace():
                return token
        raise ValueError("it ends too soon")

    def row(self, end: str | None, face: Kind = "name") -> Row:
        nodes: list[Node] = []
        while end or any(not token.isspace() for token in self.tokens):
            token = self.take()
            if token == end:
                break
            if token in ("_", "^"):
                base = nodes.pop() if nodes else Atom("", "upright")
                old = base if isinstance(base, Scripts) else Scripts(base)
                # Subscripts are labels, so they stand upright.
                script = self.nodes(self.take(), "upright" if token == "_" else face)
                sub, sup = (old.sub + script, old.sup) if token == "_" else (old.sub, old.sup + script)
                nodes.append(Scripts(old.base, sub, sup))
            else:
                for node in self.nodes(token, face):
                    _append(nodes, node)
        return tuple(nodes)

    def nodes(self, token: str, face: Kind) -> Row:
        if token == "{":
            group = self.row("}", face)
            # Braces take the spacing from a sign, as in 1{,}234.
            match group:
                case (Atom(text, "comma" | "operator" | "relation"),):
                    return (Atom(text, "upright"),)
            return group
        if token in (r"\frac", r"\dfrac", r"\tfrac"):
            return (Fraction(self.nodes(self.take(), face), self.nodes(self.take(), face)),)
        if token == r"\left":
            left, body = _character(self.take()), self.row(r"\right", face)
            return (Fence(left.strip("."), body, _character(self.take()).strip(".")),)
        if token == r"\sqrt":
            return (Root(self.nodes(self.take(), face)),)
        if token in (r"\bar", r"\overline"):
            return (Bar(self.nodes(self.take(), face)),)
        if token in _FACES:
            return self.nodes(self.take(), _FACES[token] if face == "name" else face)
        if token in _WORDS:
            return (Atom(self.words(), "upright"),)
        if token in _FUNCTIONS:
            return (Atom(token[1:], "upright"),)
        if token in ("}", r"\right"):
            raise ValueError(f"{token} closes nothing")
        text = _character(token)
        kind = next((kind for kind, signs in _KINDS.items() if text in signs), None)
        return (Atom(text, kind or (face if text.isalpha() else "upright")),) if text else ()

    def words(self) -> str:
        text, depth = "", 0
        while True:
            token = self.take(spaces=depth > 0)
            depth += (token == "{") - (token == "}")
            if token not in ("{", "}"):
                text += _character(token) if token.startswith("\\") else token
            if depth <= 0:
                return text


def _character(token: str) -> str:
    if token in _CHARACTERS:
        return _CHARACTERS[token]
    if len(token) == 1 or not token[1].isalpha():
        return token[-1]
    if code := convert_symbol(token):
        return chr(int(code, 16))
    raise ValueError(f"{token} is not supported")


def _append(nodes: list[Node], node: Node) -> None:
    """Join letters into names and digits into numbers, and tell the sign of −3 from a subtraction."""
    last = nodes[-1] if nodes else None
    if isinstance(node, Atom):
        opens = isinstance(last, Atom) and (
            last.kind in ("operator", "relation", "comma") or (last.kind == "bracket" and last.text in "([")
        )
        if node.text in ("−", "+") and (last is None or opens):
            node = Atom(node.text, "upright")
        if isinstance(last, Atom) and last.kind == node.kind and node.kind in ("name", "upright"):
            nodes[-1] = Atom(last.text + node.text, node.kind)
            return
    nodes.append(node)


def is_sum(node: Node) -> bool:
    base = node.base if isinstance(node, Scripts) else node
    return isinstance(base, Atom) and base.kind == "large"


def width(row: Row) -> float:
    """A generous estimate in ems, enough to choose where lines may break."""
    return sum(_width(node) for node in row)


def _width(node: Node) -> float:
    match node:
        case Atom(_, "operator" | "relation" | "large"):
            return 1.25
        case Atom(text):
            return sum(0.75 if letter.isupper() or letter in "%mw" else 0.5 for letter in text)
        case Fraction(above, below):
            return max(width(above), width(below)) + 0.4
        case Scripts(base, sub, sup):
            return _width(base) + 0.7 * max(width(sub), width(sup))
    return width(node.body) + 1


def spoken(row: Row) -> str:
    """One line of plain text, for screen readers."""
    return "".join(_spoken(node) for node in row)


def _spoken(node: Node) -> str:
    match node:
        case Atom(text, kind):
            return f" {text} " if kind in ("operator", "relation") else text
        case Fraction(above, below):
            return f"({spoken(above)}) / ({spoken(below)})"
        case Scripts(base, sub, sup):
            return _spoken(base) + (f"[{spoken(sub)}]" if sub else "") + (f"^({spoken(sup)})" if sup else "")
        case Fence(left, body, right):
            return left + spoken(body) + right
    return f"{'√' if isinstance(node, Root) else 'mean'}({spoken(node.body)})"
