"""What surrounds a Word file's text: cover, contents, header, footer and draft mark."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

from poa.documents.content import Bold, Document, Emphasis, Parameters
from poa.documents.outline import Heading
from poa.documents.word.runs import append, field, field_xml, paragraph_xml, runs_xml, write
from poa.documents.word.styles import element
from poa.documents.word.tables import parameter_table
from poa.figures.lettering import printable, shortened

_WATERMARK = f"""<w:pict {nsdecls("w")} xmlns:v="urn:schemas-microsoft-com:vml"
  xmlns:o="urn:schemas-microsoft-com:office:office">
<v:shapetype id="_x0000_t136" coordsize="21600,21600" o:spt="136" path="m0,0l21600,0m0,21600l21600,21600e">
<v:path textpathok="t"/><v:textpath on="t" fitshape="t"/></v:shapetype>
<v:shape id="PowerPlusWaterMarkObject1" type="#_x0000_t136" fillcolor="#d9d9d9" stroked="f"
  style="position:absolute;width:400pt;height:120pt;rotation:315;z-index:-1;mso-position-horizontal:center;
  mso-position-horizontal-relative:margin;mso-position-vertical:center;mso-position-vertical-relative:margin">
<v:fill opacity=".5"/><v:textpath style="font-family:Arial;font-size:1pt" string="DRAFT"/></v:shape>
</w:pict>"""


def describe(file: Any, document: Document) -> None:
    properties = file.core_properties
    properties.title = printable(document.title)[:255]
    properties.author = properties.last_modified_by = printable(document.author)[:255]
    properties.comments, properties.language = "", "en-GB"
    properties.created = properties.modified = datetime.now(UTC)
    settings = file.settings.element
    for setting in settings.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")
    # Only Word knows where its pages end, so it fills in the contents on opening.
    settings.find(qn("w:compat")).addprevious(element("updateFields", 'w:val="true"'))


def margins(file: Any, document: Document) -> None:
    page = file.sections[0]
    page.different_first_page_header_footer = True
    header = write(page.header.paragraphs[0], shortened(document.header or document.title, 420, 8))
    if document.draft:
        write(header, ["\t", Bold("DRAFT")])
        header.add_run()._r.append(parse_xml(_WATERMARK))
    footer = write(page.footer.paragraphs[0], [shortened(document.footer, 400, 8), "\tPage "])
    field(footer, "PAGE")
    write(footer, " of ")
    field(footer, "NUMPAGES")


def cover(file: Any, document: Document) -> None:
    write(file.add_paragraph(), Bold(document.author))
    write(file.add_paragraph(), document.title, "Title")
    write(file.add_paragraph(), document.subtitle, "Subtitle")
    if document.draft:
        write(file.add_paragraph(), [Bold("DRAFT."), " This version has not been issued."], "Warning")
    if document.cover:
        parameter_table(file, Parameters(document.cover), size=10)
        write(file.add_paragraph(), "", "Table Gap")
    write(file.add_paragraph(), Emphasis(document.cover_note), size=8.5)


def contents(file: Any, headings: Sequence[Heading]) -> None:
    """Page references and no TOC field, inside which LibreOffice would leave the page numbers blank."""
    write(file.add_paragraph(), "Contents", "Contents Heading")
    for heading in headings:
        line = runs_xml([heading.text, "\t"]) + field_xml(rf"PAGEREF {heading.anchor} \h")
        link = f'<w:hyperlink w:anchor="{heading.anchor}">{line}</w:hyperlink>'
        append(file, paragraph_xml(link, f"toc {heading.level}"))
