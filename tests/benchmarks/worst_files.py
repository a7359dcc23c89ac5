"""For the memory benchmark: of each kind, an invented file as near the stated limits as that kind can come.

Every log ends on 30 June 2025. Its gas is about 28 m³/h, at about 60% methane.
"""

import os
import struct
import zipfile
from datetime import date, datetime, timedelta

import polars as pl

from monitoring.files import limits

MOST_ROWS = limits.ROWS - 1
END = datetime(2025, 6, 30, 23)
N = pl.col("n")
READINGS = {
    "flow_m3h": ((250 + N * 7919 % 61) / 10).round(1),
    "methane_percent": ((580 + N * 104729 % 41) / 10).round(1),
    "gas_temp_c": 20 + N % 9,
    "pressure_kpa": 90 + N % 3,
    "flare_temp_c": 600 + N * 31 % 90,
    "flame": (N % 97 > 0).cast(pl.Int8),
}
ISO = pl.col("at").dt.to_string("%Y-%m-%d %H:%M")


def pieces(rows, step_ms=60_000, at_once=200_000):
    """Frames of `n`, the row's number, and `at`, its time."""
    for first in range(0, rows, at_once):
        numbers = pl.select(n=pl.int_range(first, min(first + at_once, rows)))
        yield numbers.with_columns(at=pl.lit(END) - pl.duration(milliseconds=(rows - 1 - N) * step_ms))


def write_text(path, frames, encoding="utf-8", start=b"", **form):
    with path.open("wb") as out:
        out.write(start)
        for number, frame in enumerate(frames):
            out.write(frame.write_csv(include_header=not number, **form).encode(encoding))


def longest(path):
    frames = (piece.select(time=ISO, **READINGS) for piece in pieces(MOST_ROWS))
    write_text(path, frames, line_terminator="\r\n")


def awkward(path):
    """Newest first, day first, decimal commas, a counter, repeated times, and a gap at every other row."""
    columns = {
        "time": pl.col("at").dt.to_string("%d/%m/%y %H:%M"),
        "total_m3": ((N * 47 + N % 3) / 100).round(2),
        "methane_percent": pl.when(N % 2 == 0).then(READINGS["methane_percent"]),
    }
    columns = {name: READINGS[name] for name in READINGS if name != "flow_m3h"} | columns
    frames = [piece.select(**columns).reverse() for piece in pieces(MOST_ROWS - 1000)][::-1]
    write_text(path, [*frames, frames[0].head(1000)], separator=";", decimal_comma=True)


def densest(path):
    """All in one month, which a site reduces as a whole."""
    readings = READINGS | {"methane_percent": 58 + N % 5, "flow_m3h": 25 + N % 7}
    frames = (piece.select(time=pl.col("at").dt.epoch("ms"), **readings) for piece in pieces(MOST_ROWS, 400))
    write_text(path, frames)


def utf16(path):
    frames = (piece.select(time=ISO, **READINGS) for piece in pieces(3_300_000))
    write_text(path, frames, "utf-16-le", b"\xff\xfe", line_terminator="\r\n")


def code_page(path):
    """With a line break in quotes, which only the slow parser follows, and the zero bytes of a power cut."""
    note = pl.when(N == 7).then(pl.lit("Café\nclosed"))
    frames = (piece.select(time=ISO, **READINGS, note=note) for piece in pieces(MOST_ROWS - 1))
    write_text(path, frames, "cp1252", line_terminator="\r\n")
    with path.open("ab") as out:
        out.write(bytes(4096))


def joined(path):
    """Sixty downloads, whose columns change places."""
    with path.open("wb") as out:
        for number, piece in enumerate(pieces(MOST_ROWS - 60, at_once=100_000)):
            piece.select(time=ISO, **dict(list(READINGS.items())[:: -1 if number % 2 else 1])).write_csv(out)


def tags(path):
    def stacked(piece):
        wide = piece.select(
            time=ISO, **{name: READINGS[name] * 1.0 for name in ("flow_m3h", "methane_percent")}
        )
        return (
            wide.with_columns(flame=1.0, flare_temp_c=650.0)
            .unpivot(index="time", variable_name="tag")
            .sort("time", "tag")
        )

    write_text(path, map(stacked, pieces(MOST_ROWS // 4)))


def wide(path):
    others = {f"channel {number}": N % 7 for number in range(limits.COLUMNS - 7)}
    write_text(
        path, (piece.select(time=ISO, **READINGS, **others) for piece in pieces(131_000, at_once=10_000))
    )


def long_cells(path):
    flame = pl.when(N % 50 == 49).then(1).otherwise(pl.format("{} {}", N, pl.lit("sensor fault " * 7680)))
    rows = pieces(2_680, 3_600_000, 100)
    write_text(path, (piece.select(time=ISO, **READINGS | {"flame": flame}) for piece in rows))


def records(path):
    days = pl.date_range(date(2022, 9, 1), date(2022, 9, 1) + timedelta(999), eager=True).alias("date")
    rows = pl.select(site=pl.format("Site {}", pl.int_range(100))).join(days.to_frame(), how="cross")
    amounts = ("produced_m3", "flared_m3", "energy_m3", "electricity_mwh", "diesel_litres")
    rows = rows.with_row_index("n").select(
        "site",
        "date",
        **dict.fromkeys(amounts, ((600 + N * 7919 % 61) / 10).round(1)),
        **{name: READINGS[name] for name in ("methane_percent", "gas_temp_c", "pressure_kpa")},
    )
    write_text(path, [rows])


def weekly(path):
    """Two figures a row, each of which is kept for seven days."""
    weeks = pl.date_range(date(2020, 1, 5), date(2025, 6, 29), "1w", eager=True).alias("date")
    rows = pl.select(site=pl.format("Site {}", pl.int_range(250))).join(weeks.to_frame(), how="cross")
    gas = dict.fromkeys(("produced_m3", "flared_m3"), ((4200 + N * 7919 % 61) / 10).round(1))
    write_text(path, [rows.with_row_index("n").select("site", "date", **gas).head(limits.RECORD_CELLS // 14)])


def _cells(piece, template):
    """A line of XML for each row. The template takes the time and the six readings."""
    readings = READINGS | {"methane_percent": (READINGS["methane_percent"] / 100).round(3)}
    values = {"n": N + 2, "iso": pl.col("at").dt.to_string("%FT%T"), **readings}
    values["serial"] = pl.col("at").dt.epoch("s") / 86_400 + 25_569
    texts = template.replace("}", "{").split("{")
    line = pl.concat_str(values[text] if at % 2 else pl.lit(text) for at, text in enumerate(texts))
    return piece.select(line.str.join()).item().encode()


def xlsx(path):
    """Every row that Excel has, with the methane formatted as a percentage."""
    import xlsxwriter

    with xlsxwriter.Workbook(empty := path.with_suffix(".empty")) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", *READINGS])
        sheet.write(1, 0, 0, book.add_format({"num_format": "yyyy-mm-dd hh:mm"}))
        sheet.write(1, 2, 0, book.add_format({"num_format": "0.0%"}))
    styles = {"serial": ' s="1"', "methane_percent": ' s="2"'}
    cells = (
        f'<c r="{letter}{{n}}"{styles.get(name, "")}><v>{{{name}}}</v></c>'
        for letter, name in zip("ABCDEFG", ["serial", *READINGS], strict=True)
    )
    row = '<row r="{n}">' + "".join(cells) + "</row>"
    with (
        zipfile.ZipFile(empty) as parts,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out,
    ):
        for name in parts.namelist():
            content = parts.read(name)
            with out.open(name, "w") as part:
                if name.endswith("sheet1.xml"):
                    part.write(content[: content.index(b'<row r="2"')].replace(b"A1:G2", b"A1:G1048576"))
                    for piece in pieces(1_048_575):
                        part.write(_cells(piece, row))
                    content = content[content.index(b"</sheetData>") :]
                part.write(content)
    empty.unlink()


def ods(path):
    """As many cells as fit in what a workbook may unpack to."""
    kinds = {"methane_percent": "percentage"}
    cell = '<table:table-cell office:value-type="{}" office:{}="{}"/>'
    row = cell.format("date", "date-value", "{iso}")
    row += "".join(cell.format(kinds.get(name, "float"), "value", f"{{{name}}}") for name in READINGS)
    head = "".join(cell.format("string", "string-value", name) for name in ("time", *READINGS))
    spaces = (
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table")
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out:
        out.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet", zipfile.ZIP_STORED)
        out.writestr("META-INF/manifest.xml", "<manifest/>")
        with out.open("content.xml", "w") as part:
            part.write(
                f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>".encode()
            )
            part.write(f'<table:table table:name="Log"><table:table-row>{head}</table:table-row>'.encode())
            for piece in pieces(790_000, at_once=50_000):
                part.write(_cells(piece, f"<table:table-row>{row}</table:table-row>"))
            part.write(b"</table:table></office:spreadsheet></office:body></office:document-content>")


def xls(path):
    """Seventeen full sheets. xlwt would take minutes over their rows, so those are packed here."""
    import xlwt

    book, rows, sheets = xlwt.Workbook(), 65_535, 17
    for number, piece in enumerate(pieces(rows * sheets, at_once=rows)):
        sheet = book.add_sheet(f"Part {number}")
        for column, name in enumerate(["time", *READINGS]):
            sheet.write(0, column, name)
        values = piece.select(pl.col("at").dt.epoch("s") / 86_400 + 25_569, **READINGS).iter_rows()
        packed = b"".join(_xls_row(row, *cells) for row, cells in enumerate(values, 1))
        header = sheet._Worksheet__row_blocks_rec()
        sheet._Worksheet__row_blocks_rec = lambda whole=header + packed: whole
    book.save(path)


def _xls_row(row, serial, *readings):
    """A NUMBER record, and a MULRK of hundredths."""
    hundredths = (part for value in readings for part in (15, round(value * 100) << 2 | 3))
    time = struct.pack("<5Hd", 0x203, 14, row, 0, 15, serial)
    return time + struct.pack("<4H" + "HI" * 6 + "H", 0xBD, 42, row, 1, *hundredths, 6)


def photos(path):
    """The example set-up workbook, with photos of the largest size up to the limit of its ZIP."""
    import django

    django.setup()
    from monitoring.setup.bundle import MOST_MB
    from monitoring.setup.example import FILES, example_tables
    from monitoring.setup.exporting import write_bundle
    from poa.evidence.services import MAX_EVIDENCE_MB

    names = [*FILES, *(f"photo {number}.jpg" for number in range(10))][: MOST_MB // MAX_EVIDENCE_MB]
    size = MAX_EVIDENCE_MB * limits.MB - 100_000
    with path.open("wb") as out:
        write_bundle(out, example_tables(), ((name, b"\xff\xd8\xff" + os.urandom(size)) for name in names))


LOGS = (longest, awkward, densest, utf16, code_page, joined, tags, wide, long_cells, xlsx, ods, xls)
KINDS = {kind.__name__: kind for kind in (*LOGS, records, weekly, photos)}
