from io import BytesIO

import docx
import pytest
from pypdf import PdfReader

from poa.documents import content as c
from poa.documents import pdf
from poa.documents.letters import foreign_letters, is_in_own_font, own_font_only, spelled
from poa.documents.outline import Outline, Picture
from poa.documents.pdf.source import SPELLING_NOTE
from poa.documents.pdf.typesetter import printable_among
from poa.documents.word import render_docx
from poa.figures.lettering import FAMILY
from tests.poa.documents.names import ALL_AT_ONCE, LOCAL, named_everywhere

# Linear A, which hardly a system has a font for, and a private-use number.
UNHELD, SPELLED = "\U00010600\ue000", "[U+10600][U+E000]"


def text_of(reader):
    return " ".join(" ".join(page.extract_text() for page in reader.pages).split())


def test_setswana_and_khoekhoe_need_no_other_font():
    document = named_everywhere(LOCAL)
    assert spelled(document, own_font_only) is document


@pytest.mark.parametrize(
    ("typed", "shown"),
    [("a中", "a[U+4E2D]"), ("🐄\ufe0f", "[U+1F404][U+FE0F]"), ("e\u0301\u20dd", "é[U+20DD]")],
)
def test_a_letter_without_a_font_is_spelled(typed, shown):
    assert spelled(c.Bullets([["x", c.Bold(typed)]]), own_font_only) == c.Bullets([["x", c.Bold(shown)]])


def test_a_font_is_not_trusted_with_a_private_or_unassigned_number():
    assert spelled("中\ue000\u0378", lambda letter: True) == "中[U+E000][U+0378]"


def test_a_letter_is_tried_with_its_marks():
    assert foreign_letters(c.Paragraph("Tšhê डेरी")) == {"डे", "री"}


def test_the_typesetter_says_which_letters_it_holds():
    # Typst carries a font with the snowman.
    assert printable_among(["☃", UNHELD[0]]) == {"☃"}


def test_a_pdf_spells_what_it_cannot_print_and_keeps_it_where_no_font_is_needed():
    name = f"☃{UNHELD}"
    content = pdf.render_pdf(named_everywhere(name), attachments=[c.Attachment(f"../{name}.csv", b"1")])
    reader = PdfReader(BytesIO(content))
    assert f"1 ☃{SPELLED}" in text_of(reader).replace("☃ ", "☃")
    assert SPELLING_NOTE in text_of(reader)
    assert (reader.metadata.author, reader.outline[1].title) == (name, f"1 {name}")
    assert reader.attachments[f".._{name}.csv"] == [b"1"]


def test_a_letter_that_fails_only_in_its_place_is_spelled_too(monkeypatch):
    monkeypatch.setattr(pdf, "printable_among", set)
    reader = PdfReader(BytesIO(pdf.render_pdf(named_everywhere(UNHELD), archival=True)))
    assert f"1 {SPELLED}" in text_of(reader)


def test_a_word_file_keeps_the_letters_and_spells_them_only_in_pictures():
    document = named_everywhere("中")
    assert "1 中" in [line.text for line in docx.Document(BytesIO(render_docx(document))).paragraphs]
    (picture,) = (item for item in Outline(document).items if isinstance(item, Picture))
    assert ">[U+4E2D]</text>" in picture.svg and "中" in picture.alt


def test_a_word_file_opens_whatever_the_letters():
    word = docx.Document(BytesIO(render_docx(named_everywhere(ALL_AT_ONCE))))
    assert word.core_properties.title.startswith(f"{LOCAL} 中文农场")


def test_every_letter_of_the_last_resort_is_archival_in_every_face_and_in_a_figure():
    letters = "".join(filter(is_in_own_font, map(chr, range(0xA0, 0x10000))))
    label = f'<text font-family="{FAMILY}">{letters}</text>'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9">{label}</svg>'
    faces = [letters, c.Bold(letters), c.Emphasis(letters), c.Maths(rf"\text{{{letters}}}")]
    section = c.Section("All", [*map(c.Paragraph, faces), c.Figure(svg, "All")])
    content = pdf.render_pdf(c.Document("Report", [section]), archival=True)
    assert len(letters) > 1500 and SPELLING_NOTE not in text_of(PdfReader(BytesIO(content)))
