"""A table's cells as Polars columns of text, and from those, numbers."""

import re
from collections.abc import Callable, Sequence
from itertools import islice

import polars as pl

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.binding import Quantity
from monitoring.files.grid import shown, tidy
from monitoring.files.layout import Table
from monitoring.files.mapping import Mapping
from monitoring.files.numbers import (
    EITHER_WAY,
    decimal_for,
    decimal_question,
    marks_shown,
    parse_number,
    share_question,
)
from monitoring.files.units import own_unit, units_for

_SWITCHES = ("flame", "running")
_STATES = dict.fromkeys(("true", "on", "yes", "y", "lit", "run", "running"), 1.0) | dict.fromkeys(
    ("false", "off", "no", "n", "out", "stop", "stopped"), 0.0
)
_BATCH = 50_000


def text_columns(table: Table, indexes: Sequence[int]) -> pl.DataFrame:
    """`row`, the chosen columns named by position, and `beyond`: a cell past the last header."""
    sheet, width = table.sheet, len(table.headers)
    if table.turned is not None:
        raise Refusal(f"{sheet.place()}: a meter log must run down the sheet, one row for each time.")
    wanted = sorted({*indexes, width})
    names = [str(index) if index < width else "beyond" for index in wanted]
    body = memoryview(sheet.data)[sheet.offset_of(table.first_row) :]
    header = sheet.separator.join([*map(str, range(width)), "beyond"]).encode()
    data = b"".join([header, b"\n", body, b"" if body[-1:] in (b"\n", b"") else b"\n"])
    lines = data.count(b"\n") - 1
    limits.check(sheet.place(), lines * len(wanted), limits.CELLS, "cells in use")
    frame = None
    if b'"' not in data or not re.search(re.escape(sheet.separator).encode() + rb' +"', data):
        try:
            frame = pl.read_csv(
                data, separator=sheet.separator, columns=names, infer_schema=False, truncate_ragged_lines=True
            )
        except pl.exceptions.PolarsError:
            frame = None
    # Line breaks inside quotes, and stray quotes, need the forgiving parser to keep the row numbers true.
    if frame is None or frame.height != lines:
        rows = ([c[i] if i < len(c) else "" for i in wanted] for _, c in sheet.rows())
        rows = islice(rows, table.first_row - 1, None)  # type: ignore[assignment]
        schema = dict.fromkeys(names, pl.String)
        batches = iter(lambda: list(islice(rows, _BATCH)), [])
        frame = pl.concat(
            [pl.DataFrame(schema=schema), *(pl.DataFrame(b, schema, orient="row") for b in batches)]
        )
    return frame.with_row_index("row", table.first_row)


def by_distinct(texts: pl.Series, read: Callable[[str], object], dtype: type[pl.DataType]) -> pl.Series:
    """A log repeats few spellings many times, so each is read once, in Python."""
    distinct = texts.drop_nulls().unique(maintain_order=True)
    if distinct.is_empty():
        return pl.repeat(None, len(texts), dtype=dtype, eager=True)
    values = pl.Series([read(tidy(text)) for text in distinct], dtype=dtype)
    return texts.replace_strict(distinct, values, default=None, return_dtype=dtype)


class NumberReader:
    def __init__(
        self, table: Table, texts: pl.DataFrame, quantities: list[Quantity], mapping: Mapping
    ) -> None:
        self.sheet, self.texts, self.mapping = table.sheet, texts, mapping
        self.plain = {q.index: texts[str(q.index)].cast(pl.Float64, strict=False) for q in quantities}
        self.marks = {index: self._marks(index) for index in self.plain}
        self.sheet_marks: set[str] = set().union(*self.marks.values())

    def read(self, quantity: Quantity, warnings: list[str]) -> pl.Series:
        """In the column's own unit, and null where the cell is blank, a note or impossible."""
        texts, values = self.texts[str(quantity.index)], self.plain[quantity.index]
        column = quantity.column
        odd = values.is_null() & texts.is_not_null()
        if self._decimal("1.000", quantity) != ".":
            odd |= texts.str.contains(f"^[+-]?{EITHER_WAY}$").fill_null(False)
        values = quantity.unit.convert(values, own_unit(column))
        if odd.any():
            at = odd.arg_true()
            values = values.clone().scatter(
                at, by_distinct(texts[at], lambda t: self._one(t, quantity), pl.Float64)
            )
        if quantity.unit != own_unit(column):
            values = values.round_sig_figs(14)
        if column.name in _SWITCHES:
            if self.sheet.data.startswith((b'"TOA5', b"TOA5")):
                values = values.replace(-1.0, 1.0)  # Campbell's loggers write -1 for true.
            values = values.floor()  # A mean between off and on does not show a steady flame.
        values = values.set(~values.is_between(column.lowest, column.highest).fill_null(True), None)
        self._check_share(quantity, values, texts)
        if values.null_count():
            first = values.is_null().arg_true()[0]
            place = self.sheet.place(self.texts["row"][first], quantity.index, quantity.header)
            what = f"{shown(texts[first])} is not a possible reading" if texts[first] else "is empty"
            warnings.append(f"{place}: {what}. Unrecorded rows in this column: {values.null_count():,}.")
        return values.alias(column.name)

    def _marks(self, index: int) -> set[str]:
        texts, plain = self.texts[str(index)], self.plain[index]
        odd = texts.filter(plain.is_null()).drop_nulls()
        pointed = texts.gather_every(len(texts) // 200 + 1).drop_nulls()
        return marks_shown(map(tidy, [*odd.unique(maintain_order=True).head(5000), *pointed]), self.sheet)

    def _decimal(self, text: str, quantity: Quantity) -> str | None:
        return self.mapping.decimal or decimal_for(
            text, self.marks[quantity.index], self.sheet_marks, self.sheet
        )

    def _one(self, text: str, quantity: Quantity) -> float | None:
        number = parse_number(text)
        if number is None:
            return _STATES.get(text.casefold()) if quantity.column.name in _SWITCHES else None
        if number.unit and number.unit not in units_for(quantity.column):
            return None
        decimal = self._decimal(text, quantity)
        if number.ambiguous and not decimal:
            texts = self.texts[str(quantity.index)]
            row = self.texts["row"][texts.str.contains(text, literal=True).arg_max() or 0]
            raise decimal_question(self.sheet.place(row, quantity.index, quantity.header), text, number)
        return float((number.unit or quantity.unit).convert(number.value(decimal), own_unit(quantity.column)))

    def _check_share(self, quantity: Quantity, values: pl.Series, texts: pl.Series) -> None:
        if quantity.unit.name != "%" or quantity.unit_confirmed:
            return
        highest = values.max()
        if isinstance(highest, float) and 0 < highest <= 1 and not texts.str.contains("%").any():
            place = self.sheet.place(None, quantity.index, quantity.header)
            raise share_question(place, quantity.header, quantity.column.name, highest)
