"""A document as a PDF, typeset by Typst."""

from collections.abc import Sequence
from contextlib import suppress

from calculations.old_names import moved_names
from poa.documents.content import Attachment, Document
from poa.documents.letters import foreign_letters, own_font_only
from poa.documents.pdf.source import source
from poa.documents.pdf.typesetter import TypesettingError, printable_among, typeset


def render_pdf(
    document: Document, *, archival: bool = False, attachments: Sequence[Attachment] = ()
) -> bytes:
    """`archival`, or any attachment, makes it PDF/A-3b."""
    archival = archival or bool(attachments)
    if held := printable_among(foreign_letters(document)):
        # The system's fonts may print a letter alone, yet not in bold or beside another script.
        with suppress(TypesettingError):
            return typeset(source(document, attachments, held.__contains__), archival)
    return typeset(source(document, attachments, own_font_only), archival)


moved_names(
    __name__,
    ASSET_ROOT="poa.documents.assets:ASSET_ROOT",
    AssetFetcher="poa.documents.assets:AssetFetcher",
    SHORT_OPENING="poa.documents.outline:SHORT_OPENING",
    render_html="poa.documents.html:render_html",
)
