"""Fractions, sums, roots and tall brackets as SVG outlines from ziamath, cached in memory and on disk."""

import hashlib
import threading
from contextlib import suppress
from functools import cache, lru_cache
from html import escape
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile

from django.conf import settings

from poa.documents.maths.latex import Atom, Fence, Fraction, Node, Root, Row, Scripts, is_sum
from poa.figures.lettering import printable

CACHE_VERSION = 1
# Drawn this large so that whole-number coordinates are exact enough.
EM = 200
# The height of a fraction bar above the baseline in ziamath's font.
AXIS = 0.258 * EM

# ziamath keeps its fonts and settings in globals.
_drawing = threading.Lock()


@lru_cache(maxsize=2048)
def svg(node: Node) -> str:
    """Sized in ems and centred on the fraction bar, with no ids or styles, so that many can stand inline."""
    mathml = printable(f'<math display="block">{_node(node, spaced=True)}</math>')
    path = _cache_path(mathml)
    with suppress(OSError, UnicodeDecodeError):
        if (kept := path.read_text(encoding="ascii")).endswith("</svg>"):
            return kept
    drawn = _draw(mathml)
    # A full or read-only disk costs only time.
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with NamedTemporaryFile("w", dir=path.parent, delete=False, encoding="ascii") as file:
            file.write(drawn)
        Path(file.name).replace(path)
    return drawn


@cache
def _edition() -> str:
    return f"v{CACHE_VERSION}-ziamath-{version('ziamath')}"


def _cache_path(mathml: str) -> Path:
    name = hashlib.sha256(mathml.encode()).hexdigest()
    return Path(settings.DATA_DIR, "cache", "equations", _edition(), f"{name}.svg")


def _draw(mathml: str) -> str:
    import ziamath  # Loads its font on import, which a warm cache never needs.

    with _drawing:
        ziamath.config.svg2 = False  # Plain paths in place of <symbol> and <use>, whose ids would clash.
        ziamath.config.precision = 1
        maths = ziamath.Math(mathml, size=EM)
        root, box = maths.svgxml(), maths.node.bbox
    outline = "".join(path.attrib["d"] for path in root.iter("path"))
    for rule in root.iter("rect"):
        x, y, length, weight = (rule.attrib[name] for name in ("x", "y", "width", "height"))
        outline += f"M{x} {y}h{length}v{weight}h-{length}Z"
    margin = EM / 16
    half = max(box.ymax - AXIS, AXIS - box.ymin) + margin
    width = box.xmax - box.xmin + 2 * margin
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width / EM:.2f}em" height="{2 * half / EM:.2f}em" '
        f'viewBox="{box.xmin - margin:.0f} {-AXIS - half:.0f} {width:.0f} {2 * half:.0f}">'
        f'<path fill="currentColor" d="{outline}"/></svg>'
    )


def _row(row: Row, spaced: bool) -> str:
    body = "".join(_node(node, spaced) for node in row) or "<mspace/>"
    # ziamath lays out a row's content twice, so each needless row doubles the time.
    single = len(row) == 1 and not (
        isinstance(row[0], Atom) and row[0].kind in ("operator", "relation", "comma")
    )
    return body if single else f"<mrow>{body}</mrow>"


def _node(node: Node, spaced: bool) -> str:
    match node:
        case Atom():
            return _atom(node, spaced)
        case Fraction(above, below):
            return f"<mfrac>{_row(above, spaced)}{_row(below, spaced)}</mfrac>"
        case Scripts(base, sub, sup):
            low, high = ("under", "over") if is_sum(node) else ("sub", "sup")
            tag = f"m{low if sub else ''}{high if sup else ''}"
            scripts = "".join(_row(script, spaced=False) for script in (sub, sup) if script)
            return f"<{tag}>{_node(base, spaced)}{scripts}</{tag}>" if scripts else _node(base, spaced)
        case Fence(left, body, right):
            before, after = (
                f'<mo stretchy="true" fence="true" form="{form}">{escape(sign)}</mo>' if sign else ""
                for sign, form in ((left, "prefix"), (right, "postfix"))
            )
            return f"<mrow>{before}{_row(body, spaced)}{after}</mrow>"
        case Root(body):
            return f"<msqrt>{_row(body, spaced)}</msqrt>"
    return f'<mover accent="true">{_row(node.body, spaced)}<mo stretchy="true">―</mo></mover>'


def _atom(atom: Atom, spaced: bool) -> str:
    text, gap = escape(atom.text), '<mspace width="0.22em"/>' if spaced else ""
    if not text.strip():
        return '<mspace width="0.22em"/>'
    match atom.kind:
        case "name":
            return f'<mi mathvariant="italic">{text}</mi>'
        case "large":
            return f"<mo>{text}</mo>"
        case "tall":
            return f'<mo minsize="2.1em" maxsize="2.1em">{text}</mo>'
        case "operator" | "relation":
            return f"{gap}<mtext>{text}</mtext>{gap}"
        case "comma":
            return f"<mtext>{text}</mtext>{gap}"
    return f"<mtext>{text}</mtext>"
