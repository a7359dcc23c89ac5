"""Two shapes of a logger's file, brought to plain tables: downloads joined end to end, and one row for each tag.

Every reading stays on the row that it has in the file.
"""

import codecs
import csv
import io
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice, pairwise

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.dates import CLOCK_START, is_date
from monitoring.files.grid import Sheet, tidy
from monitoring.files.headers import TIME_PARTS, key, standard
from monitoring.files.numbers import parse_number
from monitoring.files.table import Header, Table
from monitoring.files.tag_lines import TagLines

TableOn = Callable[[Sheet], Table | None]

_MOST_HEADERS = 60
_SAMPLED_ROWS = 200
_REMEMBERED_LINES = 500
# A line that neither begins with a digit nor has a date near its start.
_WORDED_LINE = re.compile(rb'\n(?!"?[0-9])(?![^\n]{0,80}?[0-9][/.-][0-9])([^\n]+)')
_LABEL = re.compile(
    r"(tag|point|meter|sensor|channel|device|instrument|parameter|variable|signal|series|metric|measurement|"
    r"quantity|item|field|flare|burner|site|station|logger|entity|topic)?(name|id|no|number|path)?"
)
_VALUE = re.compile(r"(tag|measured|numeric|avg|average)?(value|val|reading|result|state)|data|v")
_UNIT = re.compile(r"(eng|engineering)?units?|uom|eu")
_QUALITY = re.compile(r"(tag|data)?quality|status")
_BAD = re.compile(r"bad|fail|fault|err|invalid|uncertain|comm", re.IGNORECASE)
_UNIX_TIME = re.compile(r"[1-3][0-9]{9}([0-9]{3})*(\.[0-9]+)?")


def log_tables(table: Table, table_on: TableOn, warnings: list[str]) -> list[Table]:
    """The table itself, unless it is a log in one of the two shapes."""
    kept = vars(table.sheet)
    # A file is surveyed before it is read, and a long one is slow to turn.
    if "log_tables" not in kept:
        blocks = _blocks(_topmost(table, table_on), table_on) if _is_log(table) else []
        shaped = [_by_tag(block) for block in blocks]
        notes = [
            f"{table.sheet.place(block.header_row)}: another header begins here, and the rows below are read by it."
            for block in blocks[1:2]
        ] + [
            f"{table.sheet.place()}: has one row for each tag or meter, so each became a column."
            for block, turned in zip(blocks, shaped, strict=True)
            if turned is not block
        ][:1]
        kept["log_tables"] = shaped if notes else [], notes
    shaped, notes = kept["log_tables"]
    warnings += notes
    return list(shaped or [table])


def _is_log(table: Table) -> bool:
    rows = [[cell.text for cell in row] for row in islice(table.rows(), _SAMPLED_ROWS)]
    return table.turned is None and any(_holds_clocks(texts) for texts in zip(*rows, strict=False))


def _topmost(table: Table, table_on: TableOn) -> Table:
    """The best header of a sheet need not be its first."""
    sheet = table.sheet
    above = (
        table_on(replace(sheet, data=sheet.data[: sheet.offset_of(table.header_row)]))
        if table.titles
        else None
    )
    shared = (
        {_bare(header.text) for header in table.headers} & {_bare(h.text) for h in above.headers}
        if above
        else ()
    )
    if above and len(shared) > 1 and above.header_row < table.header_row and _is_log(above):
        return _topmost(replace(above, sheet=sheet), table_on)
    return table


def _holds_clocks(texts: tuple[str, ...]) -> bool:
    clocks = {clock[0] for text in texts if (clock := re.search(CLOCK_START, text))}
    return len(clocks) > 1 or sum(bool(_UNIX_TIME.fullmatch(text)) for text in texts) * 2 > len(texts)


def _blocks(table: Table, table_on: TableOn) -> list[Table]:
    """A table for each run of rows under one header. A header that only repeats the last is left in place."""
    sheet = table.sheet
    names = {_bare(header.text) for header in table.headers}
    is_header: dict[bytes, bool] = {}
    cuts: list[tuple[int, Table]] = [(0, table)]
    below = sheet.offset_of(table.first_row)
    words_end = sheet.data.find(b"\n", sheet.outline.words_end) + 1 or len(sheet.data)
    for line in _WORDED_LINE.finditer(sheet.data, below, words_end):
        if line[1] not in is_header:
            if len(is_header) > _REMEMBERED_LINES:
                is_header.clear()
            is_header[line[1]] = _is_header(line[1], sheet, names)
        if not is_header[line[1]] or line.start(1) < below:
            continue
        start = line.start(1)
        above = sheet.data.rfind(b"\n", 0, start - 1) + 1
        start = above if sheet.data.startswith((b'"TOA5', b"TOA5"), above) else start
        head = replace(sheet, data=b"".join(islice(io.BytesIO(sheet.data[start : start + 65_536]), 8)))
        if found := table_on(head):
            below = start + head.offset_of(found.first_row)
            if _keys(found) != _keys(cuts[-1][1]):
                cuts.append((start, found))
                limits.check(sheet.place(), len(cuts), _MOST_HEADERS, "changes of header")
    if len(cuts) == 1:
        return [table]
    tables, rows_above = [], 0
    for (start, found), (end, _) in pairwise([*cuts, (len(sheet.data), table)]):
        own = replace(sheet, data=sheet.data[start:end], rows_above=rows_above)
        rows = found.header_row + rows_above, found.first_row + rows_above
        tables.append(Table(own, found.headers, *rows, table.titles))
        rows_above += own.outline.line_ends
    return tables


def _bare(header: str) -> str:
    return key(re.sub(r"[(\[].*", "", header))


def _keys(table: Table) -> list[str]:
    return [key(header.text) for header in table.headers]


def _is_header(line: bytes, sheet: Sheet, names: set[str]) -> bool:
    try:
        cells = [tidy(text) for text in next(csv.reader([line.decode()], delimiter=sheet.separator)) if text]
    except csv.Error:
        return False
    known = [text for text in cells if _bare(text) in names or standard(text)]
    is_timed = any(standard(text) in TIME_PARTS for text in cells)
    return len(cells) > 1 and len(known) >= (1 if is_timed else 2) and not any(map(parse_number, cells))


def _by_tag(table: Table) -> Table:
    """A column for each tag, or for each reading of each meter."""
    rows = [[cell.text for cell in row[: len(table.headers)]] for row in islice(table.rows(), _SAMPLED_ROWS)]
    columns = dict(enumerate(zip(*rows, strict=False)))
    keys = _keys(table)
    times = [index for index, texts in columns.items() if _is_time(table.headers[index], texts)]
    others = [index for index in columns if index not in times]

    def named(pattern: re.Pattern[str]) -> list[int]:
        return [index for index in others if keys[index] and pattern.fullmatch(keys[index])]

    value, unit, quality = (next(iter(named(pattern)), None) for pattern in (_VALUE, _UNIT, _QUALITY))
    stamps = [tuple(row[index] for index in times) for row in rows]
    worded = [index for index in others if index not in (value, unit, quality) and _are_names(columns[index])]
    by_header = [
        index for index in named(_LABEL) if not table.headers[index].standard or keys[index] == "site"
    ]
    labels = [index for index in by_header if all(columns[index]) and not _is_constant(table, columns[index])]
    if value is None:
        # A meter's number that goes up with every row is its reading, and one that changes once is a swap.
        labels = [index for index in labels if len(set(columns[index])) * 2 <= len(rows)]
    if not labels and len(set(stamps)) * 3 <= len(rows) * 2:
        labels = [
            i for i in worded if len(set(zip(stamps, columns[i], strict=True))) > 1.4 * len(set(stamps))
        ][:1]
    values = [value] if value is not None else [i for i in others if i not in (*labels, *by_header)]
    if not labels or not times or not values:
        return table
    return (
        _turned(
            table,
            times,
            labels,
            values,
            unit if value is not None else None,
            quality if value is not None else None,
        )
        or table
    )


def _is_time(header: Header, texts: tuple[str, ...]) -> bool:
    is_dated = sum(map(is_date, texts[:20])) == len(texts[:20]) and not any(map(parse_number, texts[:20]))
    return header.standard in TIME_PARTS or _holds_clocks(texts) or is_dated


def _are_names(texts: tuple[str, ...]) -> bool:
    return all(texts) and not any(map(parse_number, set(texts)))


def _is_constant(table: Table, texts: tuple[str, ...]) -> bool:
    rows = table.sheet.rows_above + table.sheet.outline.line_ends - table.first_row
    return len(set(texts)) == 1 and table.sheet.data.count(texts[0].encode()) >= rows


def _turned(
    table: Table,
    times: list[int],
    labels: list[int],
    values: list[int],
    unit: int | None,
    quality: int | None,
) -> Table | None:
    sheet, width = table.sheet, len(table.headers)
    places: dict[tuple[str, str], int] = {}
    lines = TagLines(sheet.outline.line_ends + 1)
    last: int | None = None
    last_stamp: tuple[str, ...] = ()
    changes, previous = 0, ""
    for number, texts in sheet.rows(table.first_row):
        texts += [""] * (width - len(texts))
        stamp, label = (
            tuple(texts[index] for index in times),
            " ".join(texts[index] for index in labels).strip(),
        )
        if not label or not re.search("[0-9]", "".join(stamp)):
            continue
        tag = places.setdefault((label, "" if unit is None else texts[unit]), len(places))
        if len(places) * len(values) > limits.COLUMNS // 2:
            if len(values) > 1:
                return None
            raise Refusal(f"{sheet.place(number)}: has one row for each tag, and more tags than Kraal reads.")
        changes, previous = changes + (label != previous), label
        line = last if stamp == last_stamp else lines.find(stamp)
        # A logger polls its tags one after another, so their stamps may be a moment apart.
        is_open = line is None and last is not None and not lines.holds(last, tag)
        if is_open and _minute(stamp) == _minute(last_stamp):
            line, stamp = last, last_stamp
        is_bad = quality is not None and _BAD.search(texts[quality])
        cells = ["" if is_bad else texts[index] for index in values]
        if line is None:
            line = lines.open(number, stamp, tag, cells)
        else:
            lines.add(line, number, tag, cells)
        last, last_stamp = line, stamp
    is_in_turns = changes > 2 * len(places) or lines.has_joined
    if len(places) < 2 or not is_in_turns:
        return None
    headers = [table.headers[index] for index in times]
    for label, unit_text in places:
        names = [label] if len(values) == 1 and _VALUE.fullmatch(key(table.headers[values[0]].text)) else []
        names = names or [f"{label} {table.headers[index].text}" for index in values]
        texts = [f"{name} ({unit_text})" if key(unit_text) else name for name in names]
        headers += [Header(text, standard(text)) for text in texts]
    data = _written(lines, sheet, len(places), len(values))
    return replace(table, sheet=replace(sheet, data=data), headers=tuple(headers))


def _written(lines: TagLines, sheet: Sheet, tags: int, width: int) -> bytes:
    out = io.BytesIO()
    writer = csv.writer(codecs.getwriter("utf-8")(out), delimiter=sheet.separator, lineterminator="\n")
    at, blanks = sheet.rows_above + 1, [""] * width
    for number, stamp, cells in lines:
        out.write(b"\n" * (number - at))
        writer.writerow([*stamp, *(text for tag in range(tags) for text in cells.get(tag, blanks))])
        at = number + 1
        if out.tell() > limits.FILE_BYTES:
            limits.check_size(sheet.place(), out.tell(), limits.FILE_BYTES, "once each tag has a column")
    return out.getvalue()


def _minute(stamp: tuple[str, ...]) -> str:
    return re.sub(rf"({CLOCK_START}):[0-9.,]+", r"\1", " ".join(stamp))
