"""Marks of an XLSX workbook, by sheet number."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from monitoring.files import limits
from monitoring.files.workbooks.marks import (
    BUILT_IN_PERCENT_FORMATS,
    PERCENT,
    UNCALCULATED,
    MarkedCells,
    Marks,
    scales_by_100,
)

_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_REFERENCE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def marks(archive: zipfile.ZipFile) -> dict[int, Marks]:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    # Programs that cannot calculate save 0 for every formula, and ask for a calculation on opening.
    stale = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
    percent = _percent_styles(archive)
    found = {}
    for index, sheet in enumerate(book.iterfind("{*}sheets/{*}sheet")):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        path = target[1:] if target.startswith("/") else f"xl/{target}"
        found[index] = Marks(
            MarkedCells(m for xml in _whole_rows(archive, path) for m in _marks(xml, percent, stale))
        )
    return found


def counts_from_1904(archive: zipfile.ZipFile) -> bool:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    return any(settings.get("date1904") in ("1", "true") for settings in book.iterfind("{*}workbookPr"))


def _percent_styles(archive: zipfile.ZipFile) -> list[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = BUILT_IN_PERCENT_FORMATS | {
        int(e.get("numFmtId", 0))
        for e in styles.iterfind("{*}numFmts/{*}numFmt")
        if scales_by_100(e.get("formatCode", ""))
    }
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return [b' s="%d"' % index for index, e in cell_styles if int(e.get("numFmtId", 0)) in formats]


def _whole_rows(archive: zipfile.ZipFile, path: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(path) as stream:
        while block := stream.read(4 * limits.MB):
            rows, _, rest = (rest + block).rpartition(b"row>")
            yield rows


def _marks(xml: bytes, percent: list[bytes], stale: bool) -> Iterator[tuple[int, int, str]]:
    if not any(sign in xml for sign in (b"<f", b":f", b't="e"', *percent)):
        return
    for attributes, content in _CELL.findall(xml):
        saved = _VALUE.search(content)
        if saved and b't="e"' in attributes:
            mark = saved[1].decode()
        elif _FORMULA.search(content) and (stale and saved[1] == b"0" if saved else b"str" not in attributes):
            mark = UNCALCULATED
        elif any(style in b" " + attributes for style in percent):
            mark = PERCENT
        else:
            continue
        if reference := _REFERENCE.search(attributes):
            column = 0
            for character in reference[1]:
                column = column * 26 + character - ord("A") + 1
            yield int(reference[2]) - 1, column - 1, mark
