"""A document as the files that Typst reads."""

import mimetypes
import re
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from poa.documents.content import Attachment, Bullets, Document, Equation, Note, Paragraph, Parameters, Table
from poa.documents.letters import CanPrint, spelled
from poa.documents.outline import Heading, Item, Outline, Picture, introduces
from poa.documents.pdf import blocks
from poa.documents.pdf.blocks import WIDTH, flag, rich
from poa.documents.pdf.text import quoted
from poa.figures.lettering import shortened

SPELLING_NOTE = "A letter that no font here can print is given as its Unicode number, in square brackets."
_SPELLED = "[U+"
_WORKBOOK = {".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}


def source(document: Document, attachments: Sequence[Attachment], can_print: CanPrint) -> dict[str, bytes]:
    """Bookmarks, properties and attachments' names need no font, so they keep every letter."""
    shown = spelled(document, can_print)
    outline = Outline(shown, can_print)
    as_typed = outline if shown is document else Outline(document)
    bookmarks = {item.anchor: item.text for item in as_typed.items if isinstance(item, Heading)}
    files: dict[str, bytes] = {}
    body = "\n".join(_body(outline.items, bookmarks, files))
    title = f"{document.title}: {document.subtitle}" if document.subtitle else document.title
    is_spelled = shown is not document and _SPELLED in repr(shown)
    lines = [
        '#import "layout.typ": *',
        f"#set document(title:{_property(title)},author:{_property(document.author)})",
        f"#show: pages.with({quoted(shortened(shown.header or shown.title, 420, 8))},"
        f"{quoted(shortened(shown.footer, 400, 8))},{flag(shown.draft)})",
        *_attached(attachments, files),
        _cover(shown, f"{shown.cover_note} {SPELLING_NOTE}" if is_spelled else shown.cover_note),
        f"#contents(({''.join(map(_entry, outline.contents))}))",
        body,
    ]
    return files | {"main.typ": "\n".join(lines).encode()}


def _property(text: str) -> str:
    return quoted(" ".join(text.split())[:1000])


def _cover(document: Document, note: str) -> str:
    author, title = rich(document.author, 12, bold=True), rich(document.title, 28, bold=True)
    rest = f"{rich(document.subtitle, 15)},{blocks.cover_rows(document.cover)},{rich(note, 8.5)}"
    return f"#cover({author},{title},{rest},{flag(document.draft)})"


def _entry(heading: Heading) -> str:
    return f"({heading.level},{rich(heading.text, 10, WIDTH - 60, bold=True)},<{heading.anchor}>),"


def _attached(attachments: Sequence[Attachment], files: dict[str, bytes]) -> Iterator[str]:
    taken = set()
    for place, attachment in enumerate(attachments, 1):
        # Typst reads the name as a path, and takes each only once.
        name = re.sub(r"[/\\]|^\.*$", "_", " ".join(attachment.name.split()))
        while name in taken:
            name = f"{place} {name}"
        taken.add(name)
        kind = _WORKBOOK.get(PurePosixPath(name).suffix) or mimetypes.guess_type(name)[0]
        files[f"attachment-{place}"] = attachment.content
        yield (
            f'#pdf.attach({quoted(name)},read("attachment-{place}",encoding:none),relationship:"supplement",'
            f"mime-type:{quoted(kind or 'application/octet-stream')},"
            f"description:{_property(attachment.description.strip() or name)})"
        )


def _body(items: Sequence[Item], bookmarks: dict[str, str], files: dict[str, bytes]) -> Iterator[str]:
    for place, item in enumerate(items):
        sticky = _stays_with_next(place, items)
        match item:
            case Heading():
                yield blocks.heading(item, bookmarks[item.anchor])
            case Paragraph():
                yield blocks.paragraph(item, sticky)
            case Bullets():
                yield blocks.bullets(item, sticky)
            case Note():
                yield blocks.note(item, sticky)
            case Equation():
                yield blocks.equation(item, sticky)
            case Table():
                yield blocks.table(item, sticky)
            case Parameters():
                yield blocks.parameters(item, sticky)
            case Picture():
                files[f"figure-{place}.svg"] = item.svg.encode()
                yield blocks.picture(item, f"figure-{place}.svg", sticky)


def _stays_with_next(place: int, items: Sequence[Item]) -> bool:
    item, following = items[place], items[place + 1] if place + 1 < len(items) else None
    if isinstance(following, Paragraph) and following.small:
        return True
    if isinstance(item, Equation):
        return isinstance(following, Parameters) and not following.heading
    return isinstance(item, Paragraph) and not item.small and introduces(place, items)
