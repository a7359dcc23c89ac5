"""Two shapes of a farm's book, brought to plain tables: blocks under their own headers, and a row for each meter."""

import re
from dataclasses import replace
from itertools import chain, islice, pairwise

from monitoring.files import limits
from monitoring.files.binding import use_of
from monitoring.files.dates import is_date, month_named
from monitoring.files.grid import Cell
from monitoring.files.headers import NAMES, TIME_PARTS, key, standard
from monitoring.files.layout import Header, Rows, Table, headers_in, is_summary, split_stacked
from monitoring.files.mapping import IGNORE, Mapping
from monitoring.files.numbers import parse_number
from monitoring.files.units import unit_named

_TAG = re.compile(
    r"(tag|point|meter|sensor|parameter|variable|metric|measure|measurement|indicator|item|description|"
    r"what|detail|details|fuel|utility|burner)(name|id|no|number|type)?|name|type"
)
_VALUE = re.compile(r"values?|amount|qty|quantity|figure|result|total")
_UNIT = re.compile(r"units?|uom")
_SAMPLED_ROWS = 200


def record_tables(tables: list[Table], mapping: Mapping) -> list[Table]:
    if mapping.is_first_edition:
        return [block for table in tables for block in split_stacked(table)]
    return [_by_tag(block, mapping) for table in tables for block in _blocks(table)]


def _blocks(table: Table) -> list[Table]:
    """A table for each header on the sheet, with the titles that stand just above it."""
    if table.turned is not None:
        return [table]
    blocks = [table]
    above: list[tuple[int, list[str]]] = []
    known = {_bare(header.text) for header in table.headers} - {""}
    own_row = [key(text) for _, texts in table.sheet.around(table.header_row, margin=0) for text in texts]
    rows = islice(table.sheet.rows(), table.first_row - 1, table.last_row)
    cells = 0
    for (number, texts), (_, units) in pairwise(chain(rows, [(0, [])])):
        if number < blocks[-1].first_row or not any(texts):
            continue
        # A file with more is refused as records, and may be a log with millions of rows.
        if (cells := cells + len(texts)) > 2 * limits.RECORD_CELLS:
            break
        if _is_header(texts, known):
            levels = [texts, units] if _is_units_row(units) else [texts]
            is_repeat = [key(text) for text in texts] == own_row and len(levels) == 1
            headers = table.headers if is_repeat else _with_known_units(headers_in(levels), table.headers)
            blocks[-1] = replace(blocks[-1], last_row=number - 1 - _height(above, number))
            titles = _titles([row for _, row in above], table.titles)
            blocks.append(
                Table(table.sheet, headers, number, number + len(levels), titles, None, table.last_row)
            )
            above = []
        elif _is_title(texts):
            above.append((number, texts))
        else:
            above = []
    return blocks


def _height(above: list[tuple[int, list[str]]], header_row: int) -> int:
    return header_row - above[0][0] if above else 0


def _bare(header: str) -> str:
    return key(re.sub(r"[(\[].*", "", header))


def _is_header(texts: list[str], known: set[str]) -> bool:
    cells = [text for text in texts if text]
    if len(cells) < 2 or not any(text[0].isalpha() for text in cells):
        return False
    if any(parse_number(text) or is_date(text) or month_named(text) or text.endswith(":") for text in cells):
        return False
    is_timed = any(standard(text) in TIME_PARTS for text in cells)
    return is_timed or sum(_bare(text) in known for text in cells) > max(1, len(cells) // 2)


def _is_units_row(texts: list[str]) -> bool:
    return any(texts) and not texts[0] and all(unit_named(text) for text in texts if text)


def _is_title(texts: list[str]) -> bool:
    cells = [text for text in texts if text]
    has_figures = any(parse_number(text) and not re.fullmatch(r"20[0-9]{2}", text) for text in cells)
    return not has_figures and (len(cells) == 1 or not is_date(cells[0])) and not is_summary(cells[0])


def _with_known_units(headers: tuple[Header, ...], first: tuple[Header, ...]) -> tuple[Header, ...]:
    """A header that is written again without its unit keeps the one that it had."""
    bare = [_bare(header.text) for header in first]
    earlier = {
        name: header for name, header in zip(bare, first, strict=True) if name and bare.count(name) == 1
    }
    return tuple(earlier.get(key(header.text), header) for header in headers)


def _titles(own: Rows, first: Rows) -> Rows:
    """The sheet's first titles still hold, but for a month or a name that the block's own give anew."""

    def subjects(row: list[str]) -> set[str | None]:
        words = re.findall(r"[^\W\d_]+", " ".join(row))
        named = {standard(text.partition(":")[0]) for text in row} & set(NAMES)
        return named | ({"month"} if any(map(month_named, words)) else set())

    anew = set().union(*map(subjects, own))
    return [*own, *(row for row in first if not subjects(row) & anew)]


def _by_tag(table: Table, mapping: Mapping) -> Table:
    """A column for each meter or item, where the table has a row for each on the same date."""
    keys = [_bare(header.text) for header in table.headers]
    uses = [use_of(header, mapping) for header in table.headers]
    tags = [
        at for at, use in enumerate(uses) if _TAG.fullmatch(keys[at]) and (not use or use.column == IGNORE)
    ]
    if table.turned is not None or not tags:
        return table
    most = limits.RECORD_CELLS // len(keys)
    if len(rows := [row[: len(keys)] for row in islice(table.rows(), most + 1)]) > most:
        return table
    columns = [[row[at].text for row in rows[:_SAMPLED_ROWS] if row[at].text] for at in range(len(keys))]
    times = [at for at, header in enumerate(table.headers) if _is_time(header, columns[at])]
    owners = [at for at, header in enumerate(table.headers) if header.standard in NAMES]
    values = [
        at for at in range(len(keys)) if at not in (*times, *owners, *tags) and _are_figures(columns[at])
    ]
    unit = next((at for at in range(len(keys)) if _UNIT.fullmatch(keys[at]) and at not in values), None)
    tag = next((at for at in tags if len(set(columns[at])) > 1), None)
    is_herd = (
        tag is not None
        and keys[tag] in ("type", "name")
        and not any(_VALUE.fullmatch(keys[at]) for at in values)
    )
    if tag is None or is_herd or not times or not values:
        return table
    kept = [*times, *owners]
    places: dict[str, int] = {}
    lines: dict[tuple[object, ...], dict[int, Cell]] = {}
    stamp: list[Cell] = []
    for row in rows:
        if not row[tag].text or not any(row[at].text for at in values):
            continue
        # The date is often written once, beside the first of its rows.
        stamp = [row[at] if row[at].text or not stamp else stamp[index] for index, at in enumerate(kept)]
        when = tuple(cell.text for cell in stamp)
        for at in values:
            name = _name(row[tag].text, table.headers[at].text, "" if unit is None else row[unit].text)
            place = len(kept) + places.setdefault(name, len(places))
            repeat = next(n for n in range(len(lines) + 1) if place not in lines.get((when, n), {}))
            lines.setdefault((when, repeat), dict(enumerate(stamp)))[place] = row[at]
        limits.check(table.sheet.place(), len(places), limits.COLUMNS, "kinds of row")
        limits.check(table.sheet.place(), len(places) * len(lines), limits.RECORD_CELLS, "cells of records")
    is_generic = any(_VALUE.fullmatch(keys[at]) or keys[at] == "reading" for at in values)
    if not is_generic and all(len(line) <= len(kept) + len(values) for line in lines.values()):
        return table
    headers = (*(table.headers[at] for at in kept), *(Header(name, standard(name)) for name in places))
    turned = [
        [line.get(at, line[0]._replace(text="")) for at in range(len(headers))] for line in lines.values()
    ]
    return replace(table, headers=headers, turned=turned)


def _name(tag: str, header: str, unit: str) -> str:
    """A header such as "Value" adds nothing to the tag, but for the unit that may follow it."""
    said = re.sub(r"^[^(\[]*", "", header) if _VALUE.fullmatch(_bare(header)) else header
    return " ".join(filter(None, [tag, said, f"({unit})" if key(unit) else ""]))


def _is_time(header: Header, texts: list[str]) -> bool:
    dates = sum(bool(is_date(text) or month_named(text)) and not parse_number(text) for text in texts)
    return header.standard in TIME_PARTS or dates * 2 > len(texts)


def _are_figures(texts: list[str]) -> bool:
    return sum(bool(parse_number(text)) for text in texts) * 2 > len(texts)
