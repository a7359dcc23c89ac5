import io
from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from calculations.refusal import Refusal
from monitoring.files.mapping import SHEET_NAME, Mapping, Question
from monitoring.files.opening import read_grid
from monitoring.files.records import read_records

HEADER = ["month", "site", "electricity_mwh", "methane_percent"]


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def xlsx(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    return saved(book)


def styled_xlsx():
    def change(book):
        book["Gas"].merge_cells("B3:B4")
        book["Gas"]["D3"].number_format = "0.0%"
        book["Gas"]["D4"].number_format = '0"%"'

    rows = [[], HEADER, [date(2025, 1, 1), "Pit", 1.234, 0.609], [date(2025, 2, 1), None, 5, 61]]
    return xlsx({"Gas": rows}, change)


def styled_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Gas")
    for column, header in enumerate(HEADER):
        sheet.write(1, column, header)
    sheet.write_merge(2, 3, 1, 1, "Pit")
    for row, (mwh, methane, style) in enumerate([(1.234, 0.609, "0.0%"), (5, 61, '0"%"')], 2):
        sheet.write(row, 0, date(2025, row - 1, 1), xlwt.easyxf(num_format_str="mmm-yy"))
        sheet.write(row, 2, mwh)
        sheet.write(row, 3, methane, xlwt.easyxf(num_format_str=style))
    return saved(book)


def styled_ods():
    def words(value, **more):
        cell = table.TableCell(valuetype="string", **more)
        cell.addElement(text.P(text=value))
        return cell

    def number(value, kind="float"):
        return table.TableCell(valuetype=kind, value=value)

    first, second = (table.TableCell(valuetype="date", datevalue=f"2025-0{n}-01") for n in (1, 2))
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Gas")
    for cells in (
        [table.TableCell(numbercolumnsrepeated=4)],
        map(words, HEADER),
        [first, words("Pit", numberrowsspanned=2), number(1.234), number(0.609, "percentage")],
        [second, table.CoveredTableCell(), number(5), number(61)],
    ):
        row = table.TableRow()
        for cell in cells:
            row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    return saved(book)


@pytest.mark.parametrize("make", [styled_xlsx, styled_xls, styled_ods])
def test_dates_percent_formats_and_merged_names(make):
    rows = read_records(make(), "misnamed.csv").rows
    assert [row.flat() for row in rows] == [
        {"month": "2025-01", "site": "Pit", "methane_percent": 60.9, "electricity_mwh": 1.234},
        {"month": "2025-02", "site": "Pit", "methane_percent": 61, "electricity_mwh": 5},
    ]
    origin = rows[0].origins["electricity_mwh"]
    assert (origin.sheet, origin.row, origin.column, origin.raw) == ("Gas", 3, "C", "1.234")


def test_a_row_is_shown_in_its_context():
    assert read_grid(styled_xlsx(), "f").sheet("Gas").around(3, margin=1) == [
        (2, HEADER),
        (3, ["2025-01-01", "Pit", "1.234", "60.9%"]),
        (4, ["2025-02-01", "Pit", "5", "61"]),
    ]


def test_errors_and_formulas_with_no_result_are_missing():
    data = xlsx({"Gas": [HEADER, ["2025-01", "Pit", "=1+1", 60], ["2025-02", "Pit", "#DIV/0!", 60]]})
    records = read_records(data, "f.xlsx")
    assert [row.values for row in records.rows] == [{"methane_percent": 60}] * 2
    assert "formula with no saved result" in records.warnings[0]
    assert "#DIV/0!" in records.warnings[1]


def test_a_placeholder_zero_is_not_a_result():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["2025-01", "Pit", "=2+3"])
        sheet.write_formula(1, 3, "=30*2", None, 60)
    assert read_records(out.getvalue(), "f.xlsx").rows[0].values == {"methane_percent": 60}


def test_a_number_typed_as_text_is_not_settled_by_true_numbers():
    with pytest.raises(Question, match="decimal mark"):
        read_records(xlsx({"Gas": [HEADER, ["2025-01", "Pit", "1,234", 60.5]]}), "f.xlsx")


def test_a_template_with_instructions_and_unfilled_rows():
    def hide(book):
        book["Old"].sheet_state = "hidden"

    herds = [["month", "farm", "herd", "animals"], ["", "", "", "head"], ["2025-01", "F", "Cows", 40]]
    sheets = {
        "Instructions": [["Fill in one row a month."], ["month", "The month"], ["animals", "The average"]],
        "Herds": [*herds, ["2025-02", "F", "Cows"]],
        "Site": [HEADER, ["2025-01", "Pit", 2], ["2025-02", "Pit"]],
        "Old": herds,
    }
    records = read_records(xlsx(sheets, hide), "f.xlsx")
    assert [row.values for row in records.rows] == [{"animals": 40}, {"electricity_mwh": 2}]
    assert records.warnings == ["f.xlsx, sheet “Old”: is hidden, so it was left out."]


def test_a_sheet_for_each_month():
    sheet = [["farm", "herd", "animals"], ["F", "Cows", 40], ["Total", None, 40]]
    rows = read_records(xlsx({"Jan 2025": sheet, "2025-02": sheet}), "f.xlsx").rows
    assert [(row.keys["month"], row.values["animals"]) for row in rows] == [("2025-01", 40), ("2025-02", 40)]


def test_a_sheet_for_each_month_of_days():
    sheet = [["Day", "sold"], [1, 3], [2, 4]]
    rows = read_records(xlsx({"March": sheet}), "f.xlsx", Mapping(farm="F", herd="H", year=2025)).rows
    assert rows[0].flat() == {"month": "2025-03", "farm": "F", "herd": "H", "sold": 7}


def test_a_sheet_for_each_year():
    sheet = [HEADER, ["Dec", "Pit", 2]]
    rows = read_records(xlsx({"2024": sheet, "2025": sheet}), "f.xlsx").rows
    assert [row.keys["month"] for row in rows] == ["2024-12", "2025-12"]


def test_a_sheet_for_each_herd():
    data = xlsx({name: [["month", "animals"], ["2025-01", 4]] for name in ("Cows", "Bulls")})
    with pytest.raises(Question) as asked:
        read_records(data, "f.xlsx", Mapping(farm="F"))
    assert SHEET_NAME in asked.value.choices
    rows = read_records(data, "f.xlsx", Mapping(farm="F", herd=SHEET_NAME)).rows
    assert [row.keys["herd"] for row in rows] == ["Cows", "Bulls"]
    with pytest.raises(Refusal, match="duplicate of sheet “Cows”, row 2"):
        read_records(data, "f.xlsx", Mapping(farm="F", herd="All"))
    assert len(read_records(data, "f.xlsx", Mapping(farm="F", herd="All", sheets=("Bulls",))).rows) == 1


def test_a_far_away_cell_is_refused_without_exhausting_memory():
    def reach(book):
        book["Gas"]["XFD1048576"] = 1

    with pytest.raises(Refusal, match="reach further"):
        read_records(xlsx({"Gas": [HEADER]}, reach), "f.xlsx")


def test_a_cut_off_workbook_is_refused():
    with pytest.raises(Refusal, match="damaged"):
        read_records(styled_xlsx()[:2000], "f.xlsx")
