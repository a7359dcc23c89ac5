"""Each way of writing the same three months gives the same rows, or a question."""

import unicodedata

import pytest

from calculations.refusal import Refusal
from monitoring.files.mapping import Mapping, Question
from monitoring.files.records import read_records

HEADER = "month,site,produced_m3,methane_percent\n"
BODY = "2025-01,Morula pit,43634.8,60.9\n2025-02,Morula pit,1200,61\n2025-03,Morula pit,950.5,58.25\n"
CLEAN = HEADER + BODY
ROWS = [
    {"month": "2025-01", "site": "Morula pit", "produced_m3": 43634.8, "methane_percent": 60.9},
    {"month": "2025-02", "site": "Morula pit", "produced_m3": 1200, "methane_percent": 61},
    {"month": "2025-03", "site": "Morula pit", "produced_m3": 950.5, "methane_percent": 58.25},
]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(text, **mapping):
    return read_records(text if isinstance(text, bytes) else text.encode(), "f.csv", Mapping(**mapping))


def rows(text, **mapping):
    return [row.flat() for row in read(text, **mapping).rows]


def with_months(*months):
    return CLEAN.replace("2025-01", months[0]).replace("2025-02", months[1]).replace("2025-03", months[2])


def each_line(change):
    return "".join(change(line) + "\n" for line in CLEAN.splitlines())


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page in a title": ("Gas in m³ at 20 °C\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "no last line end": CLEAN.rstrip(),
    "blank rows": "\n" + CLEAN.replace("60.9\n", "60.9\n   \n,,,\n") + "\n\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", " , "),
    "no-break space": CLEAN.replace(" ", "\xa0"),
    "control codes": CLEAN.replace("pit", "pit\x1b[0m\0", 1),
    "quotes": each_line(lambda line: ", ".join(f'"{cell}"' for cell in line.split(","))),
    "line break in a cell": CLEAN.replace("Morula pit", '"Morula\npit"'),
    "trailing separator": each_line(lambda line: line + ","),
    "extra column": each_line(lambda line: line + ",remark"),
    "column order": each_line(lambda line: ",".join(reversed(line.split(",")))),
    "capitals": HEADER.upper() + BODY,
    "words": "Month,Site,Produced M3,Methane Percent\n" + BODY,
    "labels": "Month,Site,Gas produced (m³),Methane in the gas (%)\n" + BODY,
    "units row": HEADER + ",,m³,%\n" + BODY,
    "labels row": HEADER + "Month,Site,Gas produced,Methane in the gas\n,,m³,%\n" + BODY,
    "groups above": "Details,,Values,\n" + CLEAN,
    "titles": "# Exported: 2025-11-17\nGas report, 2025\nTotal gas:,45785.3\n\n" + CLEAN,
    "totals": CLEAN.replace("2025-03", "Average,,22417.4,60.95\n2025-03") + "Total 2025,,45785.3,\n",
    "footnote": CLEAN + "Read by the manager\n",
    "header repeated": CLEAN.replace("2025-03", HEADER + "2025-03"),
    "exponent": CLEAN.replace("43634.8", "4.36348E+04").replace("1200", "1.200e3"),
    "whole numbers with a point": CLEAN.replace("1200", "1200.0"),
    "full-width digits": CLEAN.replace("1200", "１２００"),
    "units in cells": CLEAN.replace("60.9", "60.9%").replace("1200", "1200 m3"),
    "thousands commas": CLEAN.replace("43634.8", '"43,634.8"').replace("1200", '"1,200"'),
    "decimal comma": EUROPEAN,
    "thousands points": EUROPEAN.replace("43634", "43.634").replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("43634", "43\u202f634").replace("1200", "1 200"),
    "month names": with_months("January 2025", "FEB-25", "Mopitlo 2025"),
    "month first": with_months("01/2025", "2/2025", "03.2025"),
    "compact": with_months("202501", "2025M02", "20250301"),
    "month ends": with_months("31/01/25", "28/02/25", "31/03/25"),
    "spreadsheet style": with_months("01-Jan-25", "01-Feb-25", "01-Mar-25"),
    "american": with_months("1/31/2025", "2/28/2025", "3/31/2025"),
    "serial numbers": with_months("45658", "45689", "45717"),
    "timestamps": with_months("2025-01-01T00:00:00Z", "1st Feb 2025", "2025-03-01 00:00"),
    "year in the title": "Records for 2025\n" + with_months("Jan", "Feb", "Mar"),
    "year column": "year," + with_months("2025,1", "2025,Feb", "2025,03") + "2025,Total,,45785.3,\n",
    "site in the title": "Site:,Morula pit\n" + CLEAN.replace("site,", "").replace("Morula pit,", ""),
    "months across": (
        "site,,Jan 2025,Feb 2025,Mar 2025,Total\n"
        "Morula pit,produced_m3,43634.8,1200,950.5,45785.3\n,methane_percent,60.9,61,58.25,\n"
    ),
    "year above months across": (
        "site,,2025,,\n,,Jan,Feb,Mar\n"
        "Morula pit,produced_m3,43634.8,1200,950.5\n,methane_percent,60.9,61,58.25"
    ),
    "turned": "\n".join(map(",".join, zip(*(line.split(",") for line in CLEAN.splitlines()), strict=True))),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_form_does_not_change_the_rows(form):
    assert rows(FORMS[form]) == ROWS


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Môfä"), ("cp1251", "Ферма"), ("gbk", "农场"), ("cp932", "のうじょう"), ("cp949", "농장")],
)
def test_a_code_page_is_asked_for_when_it_changes_a_name(encoding, name):
    data = CLEAN.replace("Morula pit", name).encode(encoding)
    with pytest.raises(Question, match=r"row 2, column B.*encoding") as asked:
        read(data)
    assert asked.value.choices[encoding] == name
    assert rows(data, encoding=encoding)[0]["site"] == name


def test_a_stray_byte_in_utf8_is_asked_about():
    data = CLEAN.replace("Morula", "Môrula").encode().replace(b"pit", b"p\xeft")
    with pytest.raises(Question) as asked:
        read(data)
    assert asked.value.choices["utf-8"] == rows(data, encoding="utf-8")[0]["site"] == "Môrula pït"


def test_decomposed_accents_are_joined():
    assert rows(unicodedata.normalize("NFD", CLEAN.replace("Morula", "Môrula")))[0]["site"] == "Môrula pit"


@pytest.mark.parametrize(
    ("text", "field", "answer", "column", "expected"),
    [
        (with_months("03/04/2025", "03/05/2025", "03/06/2025"), "dates", "dmy", "month", "2025-04"),
        ('month,site,produced_m3\n2025-01,A,"1,234"\n', "decimal", ".", "produced_m3", 1234),
        ("month;site;produced_m3\n2025-01;A;1,234\n", "decimal", ",", "produced_m3", 1.234),
        ("month;site;produced_m3\n2025-01;A;1.234\n", "decimal", ",", "produced_m3", 1234),
        ("month,site,methane_percent\n2025-01,A,0.61\n", "unit", "fraction", "methane_percent", 61),
        ("month,produced_m3\n2025-01,5\n", "site", "Pit", "site", "Pit"),
        ("month,site,produced_m3\nMay,A,5\n", "year", "2024", "month", "2024-05"),
        ("date,farm,herd,animals\n2025-04-30,F,H,60\n", "period", "day", "animals", 2),
    ],
)
def test_ambiguity_is_a_question_whose_answer_can_be_stored(text, field, answer, column, expected):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.field == field
    mapping = Mapping.from_json(Mapping().answer(asked.value, answer).to_json())
    assert read_records(text.encode(), "f.csv", mapping).rows[0].flat()[column] == expected


def test_days_in_a_row_are_not_taken_for_years():
    text = "date,site,flared_m3\n13/03/25,A,1\n14/03/25,A,2\n15/03/25,A,3\n"
    assert rows(text) == [{"month": "2025-03", "site": "A", "flared_m3": 6}]


def test_a_year_is_not_remembered_for_the_next_file():
    assert Mapping(site="A", year=2025).for_next_file() == Mapping(site="A")


def test_no_question_where_every_order_reads_alike():
    assert rows(with_months("01/01/2025", "02/02/2025", "03/03/2025")) == ROWS


@pytest.mark.parametrize("cell", ["", "-", "—", "n/a", "NaN", "#DIV/0!", "about 1200", "meter broken"])
def test_what_is_not_a_number_is_missing_with_a_warning(cell):
    records = read(CLEAN.replace("1200", cell))
    assert records.rows[1].values == {"methane_percent": 61}
    assert ["row 3, column C (produced_m3)" in warning for warning in records.warnings] == [True]


def test_every_faulty_cell_is_reported_at_once():
    text = HEADER + "2025-01,A,-5,160\n2025-13,A,1,60\n2025-02,A,inf,60\n2025-02,a,1,60\n2025-03,,1,60\n"
    with pytest.raises(Refusal) as refused:
        read(text)
    for problem in (
        "row 2, column C (produced_m3): “-5” cannot be negative",
        "row 2, column D (methane_percent): “160” cannot be above 100 %",
        "row 3, column A (month): “2025-13” is not a month",
        "row 4, column C (produced_m3): “inf” is not a finite number",
        "row 5: 2025-02 for a is a duplicate of row 4",
        "row 6, column B (site): needs the name",
    ):
        assert problem in str(refused.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        ("%PDF-1.7", "is a PDF"),
        (CLEAN.replace("950.5", "950,5"), "row 4: has more cells than the header"),
        (CLEAN.replace("Morula", '"Morula', 1), "row 2: a quotation mark"),
        (HEADER + ",,ft3,fraction\n" + BODY, "Say what these headers hold"),
        ("month,site,operating_days\n2025-02,A,29\n", "more days than the 28"),
        ("For 2024\n" + with_months("Nov", "Dec", "Jan"), "pass a new year"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(Refusal, match=cause):
        read(text)


def test_a_value_keeps_its_place_in_the_file():
    origin = read(FORMS["titles"]).rows[2].origins["methane_percent"]
    assert (origin.row, origin.column, origin.header, origin.raw) == (8, "D", "methane_percent", "58.25")
    origin = read(FORMS["months across"]).rows[1].origins["methane_percent"]
    assert (origin.row, origin.column, origin.raw) == (3, "D", "61")


def test_herds_and_a_site_on_one_sheet():
    text = "month,farm,herd,site,animals,flared_m3\n2025-01,F,Cows,S,10,700\n2025-01,F,Bulls,S,2,700\n"
    assert sorted(tuple(row.values.items()) for row in read(text).rows) == [
        (("animals", 2),),
        (("animals", 10),),
        (("flared_m3", 700),),
    ]


def test_one_table_below_another():
    assert rows("month,farm,herd,animals\n2025-01,F,H,7\n\n" + CLEAN)[1:] == ROWS
