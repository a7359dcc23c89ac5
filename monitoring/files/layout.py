"""Finding the table on a sheet: its header, whatever stands above it, and which way it runs."""

import re
from collections import Counter
from dataclasses import replace
from itertools import chain, islice, repeat

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.dates import is_date, month_named
from monitoring.files.grid import Cell, Grid, Sheet, letter, shown
from monitoring.files.headers import NAMES, TIME_PARTS, contradicts, key, standard
from monitoring.files.log_sheets import log_tables
from monitoring.files.mapping import Mapping
from monitoring.files.numbers import parse_number
from monitoring.files.table import Header, Rows, Table
from monitoring.files.units import unit_named

_SEARCHED_ROWS = 120
_SUMMARY_WORDS = (
    r"(?:grand |sub-? ?)?totals?|totaal|sum|averages?|avg|mean|median|min(?:imum)?|max(?:imum)?|ytd|"
    r"year to date|q[1-4]|quarter"
)
_SUMMARY = re.compile(rf"\b(?:{_SUMMARY_WORDS})\b", re.IGNORECASE)
_SUMMARY_NAME = re.compile(
    rf"(?:{_SUMMARY_WORDS})(?: (?:for|of|all) .*| herds?| [0-9]+)?:?|.* (?:sub)?total:?|all (?:herds|sites)",
    re.IGNORECASE,
)


def is_summary(text: str) -> bool:
    """Whether a cell that should hold a date marks a total or an average."""
    return bool(_SUMMARY.search(text))


def is_summary_name(text: str) -> bool:
    """Stricter than `is_summary`, because Total Farms and Max's Dairy are names."""
    return bool(_SUMMARY_NAME.fullmatch(text))


def find_tables(grid: Grid, mapping: Mapping) -> tuple[list[Table], list[str]]:
    """The tables of a file, and a warning for each sheet left out."""
    chosen = [grid.sheet(name) for name in mapping.sheets] if mapping.sheets else grid.sheets
    tables, warnings = [], list(grid.warnings)
    chosen = [sheet for sheet in chosen if sheet.name not in mapping.sheets_left_out]
    if others := [shown(s.name) for s in grid.sheets if s not in chosen]:
        warnings.append(f"{grid.file_name}: sheets not chosen were left out: {', '.join(others)}.")
    for sheet in chosen:
        if sheet.hidden and not mapping.sheets:
            warnings.append(f"{sheet.place()}: is hidden, so it was left out.")
        elif table := _table_on(sheet, mapping.is_first_edition):
            tables += [table] if mapping.is_first_edition else log_tables(table, _table_on, warnings)
        elif any(parse_number(text) for _, row in islice(sheet.rows(), _SEARCHED_ROWS) for text in row):
            warnings.append(f"{sheet.place()}: has no table with a header, so it was left out.")
    if not tables:
        raise Refusal(
            f"{grid.file_name}: no table was found. It needs a header row, with a month, date or time "
            f"column and at least one other, in the first {_SEARCHED_ROWS} rows."
        )
    return tables, warnings


def split_stacked(table: Table) -> list[Table]:
    """A sheet may hold one table below another, each under its own standard headers."""
    tables = [table]
    for number, texts in islice(table.sheet.rows(), table.first_row - 1, None):
        names = {standard(text) for text in texts if text[:1].isalpha()} - {None}
        if table.turned is None and len(names) > 1 and names & set(TIME_PARTS) and _is_wording(texts):
            tables[-1] = replace(tables[-1], last_row=number - 1)
            tables.append(Table(table.sheet, _headers([texts], 0), number, number + 1, table.titles))
    return tables


def _is_when(text: str) -> bool:
    return bool(text) and (is_date(text) or month_named(text) is not None)


def _is_wording(row: list[str]) -> bool:
    return any(row) and not any(_is_when(text) or parse_number(text) for text in row if text)


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _table_on(sheet: Sheet, first_edition: bool = False) -> Table | None:
    rows = [texts for _, texts in islice(sheet.rows(), _SEARCHED_ROWS)]
    if len(rows) > 3 and rows[0][:1] == ["TOA5"]:
        units = [unit if unit not in ("TS", "RN") else "" for unit in rows[2]]
        fields = zip(_headers([rows[1], units], 0), chain(rows[1], repeat("")), strict=False)
        headers = tuple(replace(header, field_name=name) for header, name in fields)
        return Table(sheet, headers, 2, 5, rows[:1])
    wording = [_is_wording(row) for row in rows]
    main = max(range(len(rows)), key=lambda i: _header_score(rows, wording, i), default=None)
    known, _, width = _header_score(rows, wording, main) if main is not None else (0, 0, 0)
    across = next((i for i, row in enumerate(rows) if _month_columns(row)), None)
    if across is not None and (known < 2 or _names_only(rows[main or 0])):
        # Two dates in a title, above a table that runs down, are not its months.
        dated_below = [row for row in rows[across + 1 :] if row and _is_when(row[0])]
        if len(dated_below) < 2:
            return _turned(sheet, rows, across)
    if main is None or width < 2 or (known < 2 and all(wording[main:])):
        return None
    top = bottom = main
    while top > max(main - 3, 0) and wording[top - 1] and _is_group_row(rows[top - 1]):
        if not first_edition and _is_title(rows[top - 1], rows[main]):
            break
        top -= 1
    while (
        bottom < min(main + 3, len(rows) - 1) and wording[bottom + 1] and _continues(rows, main, bottom + 1)
    ):
        bottom += 1
    return Table(sheet, _headers(rows[top : bottom + 1], main - top), main + 1, bottom + 2, rows[:top])


def _names_only(row: list[str]) -> bool:
    return {standard(text) for text in row} <= {None, *NAMES}


def _header_score(rows: Rows, wording: list[bool], index: int) -> tuple[int, bool, int]:
    """Standard names count most, then dated rows just below, then width."""
    row = rows[index]
    names = {standard(text) for text in row if text and text[0] not in "0123456789" and text[-1] != ":"} - {
        None
    }
    # Standard names make a header even beside a column headed 2025.
    if not wording[index] and (len(names) < 3 or not names & set(TIME_PARTS)):
        return 0, False, 0
    below = [other for other in rows[index + 1 : index + 6] if any(other)]
    dated = any(_is_when(text) for other in below for text in other) or bool(names & set(TIME_PARTS))
    return len(names) if len(names) > 1 else 0, dated and _filled(row) > 1, _filled(row)


def _is_group_row(row: list[str]) -> bool:
    first = next(text for text in row if text)
    if first.startswith(("#", "sep=", "```")) or any(text.endswith(":") for text in row):
        return False
    if _filled(row) == 2 == len(row) and standard(first) in NAMES:
        return False
    return len(set(row) - {""}) > 1 or not row[0]


def _is_title(row: list[str], header: list[str]) -> bool:
    """A title in several cells must not join the headers: next month's would make them look new."""
    words = re.findall(r"[^\W_]+", " ".join(row))
    months = [word for word in words if month_named(word) and word[0].isupper()]
    names_a_time = bool(months) or any(re.fullmatch(r"20[0-9]{2}", word) for word in words)
    is_over_the_time = standard(header[0]) in TIME_PARTS and row[0].count(" ") > 1 and not standard(row[0])
    return names_a_time or is_over_the_time or any(re.match(r"[^\W\d][\w .]*: ?\S", text) for text in row)


def _continues(rows: Rows, main: int, index: int) -> bool:
    """Whether a row below the header is more header, and not a section title."""
    row = rows[index]
    return _filled(row) > 1 or not row[0] or row[0] == rows[main][0]


def headers_in(levels: Rows) -> tuple[Header, ...]:
    """Of a header row, and any rows of units below it."""
    return _headers(levels, 0)


def _headers(levels: Rows, main: int) -> tuple[Header, ...]:
    width = max(map(len, levels))
    levels = [row + [""] * (width - len(row)) for row in levels]
    spread = [list(row) for row in levels]
    # A merged header is stored in its first cell only, and reaches across the headers below it.
    for depth, row in enumerate(spread[:-1]):
        for column in range(1, width):
            below = any(level[column] for level in levels[depth + 1 :])
            grouped = any(level[column - 1] for level in levels[depth + 1 :])
            if not row[column] and below and grouped and not any(up[column] for up in levels[:depth]):
                row[column] = row[column - 1]
    headers = [_header([row[column] for row in spread], main) for column in range(width)]
    return _made_unique(headers)


def _header(parts: list[str], main: int) -> Header:
    own = next((part for part in [parts[main], *parts[main:], *parts[:main]] if standard(part)), None)
    name = standard(own) if own else None
    words = list(dict.fromkeys(part for part in parts if key(part)))
    if own and name and not any(contradicts(name, part) for part in parts if part != own):
        at = words.index(own)
        return Header(own, name, " ".join(words[:at]), below=" ".join(words[at + 1 :]))
    if len(words) > 1 and unit_named(words[-1]):
        words[-1] = f"({words[-1].strip('()[]')})"
    text = " ".join(words)
    return Header(text, standard(text), words[0] if len(words) > 1 and words[1][0] != "(" else "")


def _made_unique(headers: list[Header]) -> tuple[Header, ...]:
    counts = Counter(header.standard for header in headers)
    headers = [
        Header(f"{h.group} {h.text}", None, h.group)
        if h.standard and h.group and counts[h.standard] > 1
        else h
        for h in headers
    ]
    seen = set()
    for column, header in enumerate(headers):
        if not header.text or key(header.text) in seen:
            headers[column] = replace(header, text=f"{header.text} [column {letter(column)}]".strip())
        seen.add(key(header.text))
    return tuple(headers)


def _month_columns(row: list[str]) -> list[int]:
    """Where a row has months or days across it, with no quantities among them."""
    if not row or _is_when(row[0]):
        return []
    columns = [i for i, text in enumerate(row) if i and _is_when(text) and not parse_number(text)]
    if len({row[i] for i in columns}) < 2:
        return []
    between = [row[i] for i in set(range(columns[0], columns[-1])) - set(columns)]
    if any(text and not is_summary(text) for text in between) or any(map(parse_number, row[columns[-1] :])):
        return []
    return columns


def _turned(sheet: Sheet, top: Rows, index: int) -> Table:
    months = top[index]
    columns = _month_columns(months)
    for column, text in enumerate(months):
        if column > columns[-1] and text[:1].isdigit() and not is_summary(text):
            raise Refusal(f"{sheet.place(index + 1, column)}: {shown(text)} is not a month.")
    labels = range(columns[0])
    above = top[index - 1] if index else []
    titles = [months[c] or (above[c] if c < len(above) else "") for c in labels]
    names = [column for column in labels if standard(titles[column]) in NAMES]
    headers = [Header("month", "month"), *(Header(titles[c], standard(titles[c])) for c in names)]
    positions: dict[str, int] = {}
    records: dict[tuple[object, ...], dict[int, Cell]] = {}
    repeats: Counter[tuple[str, ...]] = Counter()
    whens = _with_years(months, columns, above)
    owners = {column: Cell(index + 2, column, "") for column in names}
    for number, texts in islice(sheet.rows(), index + 1, None):
        limits.check(sheet.place(), (number - index) * len(columns), limits.RECORD_CELLS, "cells of records")
        texts += [""] * (len(months) - len(texts))
        # In this layout a name is commonly written once, beside the first of its rows.
        owners |= {column: Cell(number, column, texts[column]) for column in names if texts[column]}
        if not any(texts[column] for column in columns) or texts[: len(months)] == months:
            continue
        header = _header([texts[column] for column in labels if column not in names] or [""], 0)
        header = header if header.text else Header("Values")
        if header.text not in positions:
            positions[header.text] = len(headers)
            headers.append(header)
            limits.check(sheet.place(), len(headers), limits.COLUMNS, "kinds of row")
        owner = tuple(cell.text for cell in owners.values())
        repeats[(*owner, header.text)] += 1
        for column in columns:
            start = dict(enumerate([Cell(index + 1, column, whens[column]), *owners.values()]))
            record = records.setdefault((owner, repeats[(*owner, header.text)], column), start)
            record[positions[header.text]] = Cell(number, column, texts[column])
    limits.check(sheet.place(), len(records) * len(headers), limits.RECORD_CELLS, "cells of records")
    turned = [
        [cells.get(i, cells[0]._replace(text="")) for i in range(len(headers))] for cells in records.values()
    ]
    return Table(
        sheet, _made_unique(headers), index + 1, index + 2, [*top[:index], months[: columns[0]]], turned
    )


def _with_years(months: list[str], columns: list[int], above: list[str]) -> dict[int, str]:
    """Bare month names take the year merged above them."""
    whens, year = {}, ""
    for column in range(columns[0], len(months)):
        if column < len(above) and re.fullmatch(r"(19|20)[0-9]{2}", above[column]):
            year = above[column]
        whens[column] = f"{months[column]} {year}".strip() if month_named(months[column]) else months[column]
    return whens
