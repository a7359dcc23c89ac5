"""Names that look like markup or formulas stay text in every page, export, header and document."""

import csv
import io
import json
import re
import zipfile
from email.message import Message
from functools import partial
from pathlib import PurePosixPath

import docx
import openpyxl
import pytest

from tests.routes.expectations import RULES
from tests.routes.visiting import address_of, client_of
from tests.routes.world import World, rolled_back

FORMULA, TAG = "=1+1", "<b>zq"
LONGEST_NAME = 100


def awkward(plain):
    return f"{FORMULA} {TAG}&\"'\n{plain} Ωж牛 {{0}} {{{{x}}}} %s ".ljust(LONGEST_NAME, "w")


def html_text(content):
    page = content.decode()
    assert TAG not in page, "a name became markup"
    assert "&amp;lt;b" not in page, "a name was escaped twice"
    assert "zq&amp;\"'" not in re.sub(r">[^<]*", ">", page), "a name broke out of an attribute"
    return page.replace("&lt;b&gt;", "<b>")


def csv_text(content):
    cells = [cell for row in csv.reader(io.StringIO(content.decode("utf-8-sig"))) for cell in row]
    assert not any(cell.startswith(FORMULA) for cell in cells), "a name became a formula"
    return " ".join(cells)


def xlsx_text(content):
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row]
    assert not any(cell.data_type == "f" and TAG in cell.value for cell in cells), "a name became a formula"
    return " ".join(str(cell.value) for cell in cells)


def as_typed(text):
    assert "&lt;b" not in text, "a name was escaped twice"
    assert not re.search(rf"{re.escape(FORMULA)}\s*zq", text), "a name became markup"
    return text


def docx_text(content):
    if not content.startswith(b"PK"):
        return ""
    return as_typed("".join(docx.Document(io.BytesIO(content)).element.xpath("//w:t/text()")))


def pdf_text(pdf_words, content):
    if not content.rstrip().endswith(b"%%EOF"):
        return ""  # Evidence and drafts only pretend to be PDFs.
    return as_typed(pdf_words(content))


def zip_text(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        assert all(name.isprintable() and not re.search(r'[<>"\\]|^/|\.\./', name) for name in names), names
        kinds = {name: PurePosixPath(name).suffix[1:] for name in names}
        # Its documents are read at their own addresses.
        return " ".join(READERS[kind](archive.read(name)) for name, kind in kinds.items() if kind in PLAIN)


READERS = {
    "html": html_text,
    "json": lambda content: str(json.loads(content)),
    "csv": csv_text,
    "xlsx": xlsx_text,
    "docx": docx_text,
    "zip": zip_text,
}
PLAIN = ("html", "json", "csv")


def kind_of(response):
    header = Message()
    header["Content-Disposition"] = disposition = response.get("Content-Disposition", "")
    assert disposition.isascii() and disposition.isprintable(), disposition
    if name := header.get_filename():
        assert name.isprintable() and not re.search(r'[<>"/\\]', name), name
        return name.rpartition(".")[2]
    return response["Content-Type"].partition(";")[0].rpartition("/")[2]


def answers(world):
    """Each page as a manager, an operator and a verifier see it, with its exports."""
    for actor in ("manager", "keeper", "verifier"):
        client = client_of(actor, world)
        for rule in RULES:
            if actor not in (rule.readers or ()):
                continue
            address = address_of(rule, world)
            with rolled_back():
                response = client.get(address)
            yield address, response
            offered = set(re.findall(rb"(?:export|as)=\w+", b"" if response.streaming else response.content))
            if rule.route.startswith("api:") and rule.route.endswith("-list"):
                offered = {b"export=csv", b"export=xlsx"}
            if rule.route.endswith("template"):
                offered = {b"year=2025", b"year=2025&as=herd"}
            for query in sorted(offered) if actor == "manager" else ():
                yield f"{address}?{query.decode()}", client.get(f"{address}?{query.decode()}")


@pytest.mark.django_db
def test_awkward_names_stay_text_everywhere(pdf_words):
    readers = READERS | {"pdf": partial(pdf_text, pdf_words)}
    faults, shown_in, read = [], set(), set()
    for address, response in answers(World(awkward, typeset=True)):
        try:
            assert response.status_code < 500, "a server error"
            kind, content = kind_of(response), response.getvalue()
            if kind in readers and content not in read and TAG in readers[kind](content):
                shown_in.add(kind)
            read.add(content)
        except AssertionError as error:
            faults.append(f"{address}: {str(error).splitlines()[0]}")
    assert not faults, "\n".join(faults)
    assert shown_in == set(readers)
