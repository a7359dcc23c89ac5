"""Typst draws what does not fit beyond the page's edge, so each such thing must be given room to break."""

import re
import subprocess

import pytest

from poa.documents import content as c
from poa.documents.pdf import render_pdf

TWO = [c.Column("One"), c.Column("Two")]
ESSAY = "lorem ipsum dolor " * 900
# A4 less its margins, in points.
RIGHT_EDGE, FOOT = 539, 781
BLOCKS = {
    "a word": (c.Paragraph("q" * 400), 400),
    "a word in a cell": (c.Table(TWO, [["q" * 200, c.Bold("q" * 200)]]), 400),
    "a row": (c.Table(TWO, [["a", ESSAY + "q"]], ["Sum", "1"]), 1),
    "a short table": (c.Parameters([("q", "line\n" * 12)] * 10), 10),
    "a note": (c.Note(ESSAY + "q"), 1),
    "an equation": (c.Equation("x = 1", "1", " + ".join([r"\frac{12345}{6}"] * 300) + r"\text{q}"), 1),
}


@pytest.mark.parametrize(("block", "letters"), BLOCKS.values(), ids=BLOCKS)
def test_nothing_runs_off_the_page(block, letters, need_program):
    content = render_pdf(c.Document("Report", [c.Section("Only", [block])]))
    command = [need_program("pdftotext"), "-bbox", "-", "-"]
    boxes = subprocess.run(command, input=content, capture_output=True, check=True).stdout.decode()
    found = re.findall(r'xMax="([\d.]+)" yMax="([\d.]+)">([^<]*q[^<]*)<', boxes)
    on_page = [word for right, foot, word in found if float(right) < RIGHT_EDGE and float(foot) < FOOT]
    assert "".join(on_page).count("q") == letters


def test_a_total_never_opens_a_page(pdf_words):
    # One of these lengths fills its page exactly.
    tables = [c.Table(TWO, [["Row", "1"]] * rows, ["Sum", "2"]) for rows in range(35, 41)]
    words = pdf_words(render_pdf(c.Document("Report", [c.Section("S", [t], new_page=True) for t in tables])))
    on_pages = [page.count("Row") for page in words.split("Page") if "Sum" in page]
    assert len(on_pages) == 6 and min(on_pages) == 1
