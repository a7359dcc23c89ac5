from dataclasses import replace
from io import BytesIO

import docx
import pytest
from pypdf import PdfReader

from poa.documents import content as c
from poa.documents.assets import ASSET_ROOT, AssetFetcher
from poa.documents.html import render_html
from poa.documents.outline import Outline
from poa.documents.pdf import render_pdf
from poa.documents.templatetags.documents import rich
from poa.documents.word import render_docx
from poa.figures import BarChart, Series

TYPED = '<b>Bold?</b> & {{ 7 }} "CO₂ m³"\x00\r\n\r\nSecond paragraph'
CHART = BarChart("Gas", ["Jan"], [Series("Flare <1>\x01", [5])], "m³")
DOCUMENT = c.Document(
    "Report \x07<i>",
    [
        c.Section("Description", [c.UserText(TYPED), c.Section("Meters", [c.Figure(CHART, "Gas burnt")])]),
        c.Section(
            "Results",
            [
                c.Equation(r"x = \frac{a}{b}", "4", r"x = 21 \times 1{,}234.5"),
                c.Parameters([("Unit", "m³/kg")], ("Parameter", c.Maths("B_{0,LT}"))),
                c.Table(
                    [c.Column("Weekday"), c.Column("Gas", "right")], [["Monday", "1"]] * 55, ["Sum", "55"]
                ),
            ],
            new_page=True,
        ),
    ],
    cover=[("Version", "3")],
    header='Running "head" </style>',
    draft=True,
)
SHORT = c.Document("Report", [c.Section("Only", [c.Paragraph("Text")])])


def pages_of(document):
    return [page.extract_text() for page in PdfReader(BytesIO(render_pdf(document))).pages]


@pytest.fixture(scope="module")
def pdf():
    return PdfReader(BytesIO(render_pdf(DOCUMENT, attachments=[c.Attachment("sums.xlsx", b"cells")])))


@pytest.fixture(scope="module")
def pages(pdf):
    return [page.extract_text() for page in pdf.pages]


@pytest.fixture(scope="module")
def word():
    return docx.Document(BytesIO(render_docx(DOCUMENT)))


def test_sections_and_appendices_are_numbered():
    deep = c.Section("One", [c.Section("Two", [c.Section("Three", [c.Section("Four")])])])
    sections = [c.Section("Summary", [c.Section("Plain")], numbered=False), deep]
    document = c.Document("Report", sections, appendices=[c.Section("Extra")])
    assert [heading.text for heading in Outline(document).contents] == [
        *("Summary", "Plain", "1 One", "1.1 Two", "1.1.1 Three", "Appendix A: Extra")
    ]
    lettered = Outline(replace(document, lettered=True)).contents
    assert [heading.number for heading in lettered[2:]] == ["A", "A.1", "A.1.1", "Appendix 1"]


def test_a_row_of_the_wrong_length_is_an_error():
    with pytest.raises(ValueError, match="Row 1"):
        c.Table([c.Column("One")], [["a", "b"]])


def test_pdf_has_contents_bookmarks_and_page_numbers(pdf, pages):
    assert [line.replace(".", "").split() for line in pages[1].splitlines() if "Results" in line] == [
        ["2", "Results", "4"]
    ]
    assert "2 Results" in pages[3]
    assert "Page 4 of 5" in pages[3]
    assert [mark.title for mark in pdf.outline if not isinstance(mark, list)][1:] == [
        "1 Description",
        "2 Results",
    ]


def test_pdf_keeps_typed_text_as_text(pages):
    assert '<b>Bold?</b> & {{ 7 }} "CO₂ m³"' in pages[2]
    assert 'Running "head" </style>' in pages[2]


def test_pdf_repeats_table_headings_and_loses_no_row(pages):
    assert ["Weekday" in page for page in pages[3:]] == [True, True]
    assert "".join(pages).count("Monday") == 55


def test_only_a_draft_is_marked(pages):
    assert all("DRAFT" in page for page in pages)
    assert "DRAFT" not in "".join(pages_of(SHORT))


def test_an_attachment_makes_the_pdf_archival(pdf):
    assert pdf.attachments["sums.xlsx"] == [b"cells"]
    assert b"<pdfaid:part>3</pdfaid:part>" in pdf.root_object["/Metadata"].get_data()


def test_pdf_carries_our_own_fonts(pdf):
    fonts = {font.get_object()["/BaseFont"][8:] for font in pdf.pages[3]["/Resources"]["/Font"].values()}
    assert {"LiberationSans", "LiberationSans-Bold", "STIXTwoText-Italic"} <= fonts


def test_a_wide_table_splits_no_number():
    table = c.Table([c.Column("Month", "right")] * 13, [["12,345.6"] * 13])
    assert pages_of(replace(SHORT, sections=[c.Section("Wide", [table])]))[2].count("12,345.6") == 13


def test_the_fetcher_serves_only_our_assets(tmp_path):
    other = tmp_path / "other.css"
    other.write_text("p {}")
    assert b"@page" in AssetFetcher().fetch(ASSET_ROOT + "one-page.css").read()
    for address in (other.as_uri(), f"{ASSET_ROOT}..{other}"):
        with pytest.raises(ValueError, match="disallowed"):
            AssetFetcher().fetch(address)


def test_word_has_real_headings_and_contents_that_point_at_them(word):
    headings = [(line.style.name, line.text) for line in word.paragraphs if line.style.name[:7] == "Heading"]
    assert headings == [
        ("Heading 1", "1 Description"),
        ("Heading 2", "1.1 Meters"),
        ("Heading 1", "2 Results"),
    ]
    references = [field.split()[1] for field in word.element.xpath("//w:instrText/text()")]
    assert references == word.element.xpath("//w:bookmarkStart/@w:name")
    assert len(references) == 3


def test_word_keeps_typed_text_as_text(word):
    assert {'<b>Bold?</b> & {{ 7 }} "CO₂ m³"\ufffd', "Second paragraph"} <= {
        line.text for line in word.paragraphs
    }


def test_word_has_equations_subscripts_figures_and_a_draft_mark(word):
    assert word.element.xpath("//m:f//m:t/text()") == ["a", "b"]
    symbol = word.tables[1].cell(0, 1).paragraphs[0]
    assert "".join(run.text for run in symbol.runs if run.font.subscript) == "0,LT"
    assert word.element.xpath("//wp:docPr/@descr") == ["Flare <1>\ufffd: Jan 5 m³."]
    assert len(word.tables[2].rows) == 57
    assert "DRAFT" in word.sections[0].header.paragraphs[0].text


def test_a_line_break_between_two_parts_of_a_text_is_kept():
    assert rich([c.Bold("a"), "\n", "b\r\n", c.Bold("c")]) == "<b>a</b><br>b<br><b>c</b>"


def test_typed_text_is_never_the_typesetters_code():
    typed = r'#read("layout.typ") \u{41} \") *a* $b$ @c // d\ '.strip()
    document = c.Document(typed, [c.Section(typed, [c.Table([c.Column("One")], [[c.Bold(typed)]])])])
    assert [page.count(typed) for page in pages_of(document)[1:]] == [2, 3]


def test_attachments_of_one_name_are_all_carried():
    attached = [c.Attachment(name, b"%d" % place) for place, name in enumerate(["a.csv", "a.csv", "..", ""])]
    carried = PdfReader(BytesIO(render_pdf(SHORT, attachments=attached))).attachments
    assert sorted(content for (content,) in carried.values()) == [b"0", b"1", b"2", b"3"]


def test_a_document_is_still_offered_as_html():
    assert "&lt;b&gt;Bold?&lt;/b&gt;" in render_html(DOCUMENT)
