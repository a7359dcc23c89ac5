"""From a table's cells to numbers."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import polars as pl

from calculations.refusal import Refusal
from monitoring.files.binding import Quantity
from monitoring.files.grid import shown, tidy
from monitoring.files.layout import Table
from monitoring.files.mapping import Mapping
from monitoring.files.numbers import (
    EITHER_WAY,
    decimal_for,
    decimal_question,
    marks_shown,
    number_in,
    parse_number,
    share_question,
)
from monitoring.files.originals import NOT_GIVEN
from monitoring.files.units import fitted, own_unit
from monitoring.logs.pieces import Pieces, pieces_of, whole
from monitoring.logs.screening import WIDE_CODES, error_codes

_SWITCHES = ("flame", "running")
_STATES = dict.fromkeys(("true", "on", "yes", "y", "lit", "run", "running"), 1.0) | dict.fromkeys(
    ("false", "off", "no", "n", "out", "stop", "stopped"), 0.0
)
_LATER_STATES = dict.fromkeys(
    ("t", "flame", "flame on", "detected", "present", "burning", "active", "ja", "wahr", "ein"), 1.0
) | dict.fromkeys(
    (
        "f",
        "no flame",
        "flame off",
        "not detected",
        "absent",
        "unlit",
        "inactive",
        "nee",
        "nein",
        "falsch",
        "aus",
    ),
    0.0,
)
_COUNTERS = ("total_m3", "total_kwh")
_ODD_CELLS_SEEN = 5000
_SPELLINGS_KEPT = 1000


def text_columns(table: Table, indexes: Sequence[int]) -> pl.DataFrame:
    """`row`, the chosen columns named by position, and `beyond`: a cell past the last header."""
    chosen = [str(index) for index in sorted(set(indexes)) if index < len(table.headers)]
    return next(pieces_of(table, indexes).of("row", *chosen, "beyond"))


def by_distinct(texts: pl.Series, read: Callable[[str], object], dtype: type[pl.DataType]) -> pl.Series:
    """A log repeats few spellings many times, so each is read once, in Python."""
    distinct = texts.drop_nulls().unique(maintain_order=True)
    if distinct.is_empty():
        return pl.repeat(None, len(texts), dtype=dtype, eager=True)
    values = pl.Series([read(tidy(text)) for text in distinct], dtype=dtype)
    return texts.replace_strict(distinct, values, default=None, return_dtype=dtype)


class NumberReader:
    def __init__(
        self, table: Table, texts: pl.DataFrame | Pieces, quantities: list[Quantity], mapping: Mapping
    ) -> None:
        self.sheet, self.mapping = table.sheet, mapping
        self.cells = texts if isinstance(texts, Pieces) else Pieces(texts)
        self.plain: dict[int, pl.Series] = {}
        self.blanks: dict[int, int] = {}
        self.marks = {quantity.index: self._first_look(quantity.index) for quantity in quantities}
        self.sheet_marks: set[str] = set().union(*self.marks.values())

    def with_unit_of_cells(self, quantity: Quantity) -> Quantity:
        """Where most cells carry a unit, it holds for the bare ones too, and says how the meter corrects."""
        plain, blanks = self.plain[quantity.index], self.blanks[quantity.index]
        if self.mapping.is_first_edition or not quantity.column.unit or plain.null_count() == blanks:
            return quantity
        counts: Counter[str] = Counter()
        for _, texts, numbers in self._pieces(quantity.index):
            odd = texts.filter(numbers.is_null()).str.extract(r"^\W*[0-9][0-9.,' ]*([^0-9.,' ].*)$")
            counted = odd.drop_nulls().alias("unit").value_counts().sort("count", "unit", descending=True)
            counts.update(dict(counted.head(_SPELLINGS_KEPT).iter_rows()))
        spellings = sorted(counts.items(), key=lambda spelling: spelling[::-1], reverse=True)[:50]
        units = {
            text: fitted(n.unit, quantity.column) for text, _ in spellings if (n := parse_number(f"1 {text}"))
        }
        place = self.sheet.place(None, quantity.index, quantity.header)
        is_usual = bool(spellings) and spellings[0][1] * 2 > len(plain) - blanks
        if is_usual and not units.get(spellings[0][0]):
            if re.fullmatch(r"[eE][+-]?[0-9]+", spellings[0][0]):
                return quantity
            raise Refusal(
                f"{place}: its cells are in {shown(spellings[0][0])}, which Kraal does not know as a unit of "
                f"{quantity.column.name}. Take the unit out of the cells, and give the column's unit."
            )
        stated = {unit for unit in units.values() if unit}
        bases = {
            (unit.normalised_c, unit.gauge) for unit in ([] if is_usual else [quantity.unit]) + list(stated)
        }
        if len(bases) > 1:
            names = " and ".join(
                sorted({unit.name for unit in (*stated, *([] if is_usual else [quantity.unit]))})
            )
            raise Refusal(
                f"{place}: has cells in {names}, which are not measured alike. Give them all in one."
            )
        if not is_usual or not (unit := units[spellings[0][0]]):
            return quantity
        # A header in Nm³/h above cells in m³/h still says how the meter corrects.
        normalised_c = quantity.unit.normalised_c if unit.normalised_c is None else unit.normalised_c
        basis = replace(unit, normalised_c=normalised_c, gauge=unit.gauge or quantity.unit.gauge)
        return replace(quantity, unit=basis)

    def read(self, quantity: Quantity, warnings: list[str]) -> pl.Series:
        """In the column's own unit; null where the cell is blank, a note or impossible; NaN where none was sent."""
        column, index = quantity.column, quantity.index
        has_odd_cells = self.plain[index].null_count() > self.blanks[index]
        if self.cells.text_of or (not has_odd_cells and self._decimal("1.000", quantity) == "."):
            values = quantity.unit.convert(self.plain[index], own_unit(column))
        else:
            values = whole(self._values(texts, plain, quantity) for _, texts, plain in self._pieces(index))
        if quantity.unit != own_unit(column):
            values = values.round_sig_figs(14)
        if not self.mapping.is_first_edition and column.name not in _COUNTERS:
            values = self._without_codes(values, quantity)
        if column.name in _SWITCHES:
            if re.match(rb'\n*"?TOA5', self.sheet.data):
                values = values.replace(-1.0, 1.0)  # Campbell's loggers write -1 for true.
            values = values.floor()  # A mean between off and on does not show a steady flame.
        if (impossible := ~values.is_between(column.lowest, column.highest).fill_null(True)).any():
            values = values.set(impossible, None)
        self._check_share(quantity, values)
        if has_odd_cells:
            unsent = whole((texts == NOT_GIVEN).fill_null(False) for _, texts, _ in self._pieces(index))
            values = values.set(unsent, float("nan")) if unsent.any() else values
        if values.null_count():
            first = values.is_null().arg_max() or 0
            place = self.sheet.place(self.cells.rows[first], index, quantity.header)
            is_code = self.plain[index][first] in WIDE_CODES
            fault = "is an error code" if is_code else "is not a possible reading"
            what = f"{shown(text)} {fault}" if (text := self._text(index, first)) else "is empty"
            warnings.append(f"{place}: {what}. Unrecorded rows in this column: {values.null_count():,}.")
        return values.alias(column.name)

    def forget(self, quantity: Quantity) -> None:
        """A long log has no room for its columns twice."""
        del self.plain[quantity.index]

    def _pieces(self, index: int) -> Iterator[tuple[int, pl.Series, pl.Series]]:
        """Each one's start, its texts, and those of them that are plain numbers."""
        for start, texts in self.cells.column(str(index)):
            yield start, texts, self.plain[index].slice(start, len(texts))

    def _text(self, index: int, at: int) -> str | None:
        if self.cells.text_of:
            return None if self.plain[index][at] is None else self.cells.text_of(self.cells.rows[at], index)
        return self.cells.one(at, str(index)).item()

    def _values(self, texts: pl.Series, plain: pl.Series, quantity: Quantity) -> pl.Series:
        odd = plain.is_null() & texts.is_not_null()
        if (decimal := self._decimal("1.000", quantity)) != ".":
            odd |= texts.str.contains(f"^[+-]?{EITHER_WAY}$").fill_null(False)
        if decimal == ",":
            # In bulk, since a counter never repeats a spelling.
            is_simple = texts.str.contains("^-?[0-9]+,[0-9]+$").fill_null(False)
            pointed = texts.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
            plain, odd = pointed.zip_with(is_simple, plain), odd & ~is_simple
        values = quantity.unit.convert(plain, own_unit(quantity.column))
        if not odd.any():
            return values
        at = odd.arg_true()
        return values.clone().scatter(
            at, by_distinct(texts[at], lambda t: self._one(t, quantity), pl.Float64)
        )

    def _without_codes(self, values: pl.Series, quantity: Quantity) -> pl.Series:
        """A code is the same in any unit, so it is looked for in the figures as they were written."""
        own = own_unit(quantity.column)
        written = values if quantity.unit == own else own.convert(values, quantity.unit).round_sig_figs(11)
        codes = error_codes(written, WIDE_CODES)
        return values.set(written.is_in(codes).fill_null(False), None) if codes else values

    def _first_look(self, index: int) -> set[str]:
        """Notes the column's plain numbers, and gives the decimal marks that it shows."""
        plain, step = [], len(self.cells.rows) // 200 + 1
        odd: dict[str, None] = {}
        spread: list[str] = []
        self.blanks[index] = 0
        for start, texts in self.cells.column(str(index)):
            plain.append(texts.cast(pl.Float64, strict=False))
            self.blanks[index] += texts.null_count()
            if self.cells.text_of:
                continue
            spread += texts.gather_every(step, -start % step).drop_nulls().to_list()
            if len(odd) < _ODD_CELLS_SEEN and plain[-1].null_count() > texts.null_count():
                own = texts.filter(plain[-1].is_null()).drop_nulls().unique(maintain_order=True)
                odd |= dict.fromkeys(own.head(_ODD_CELLS_SEEN))
        self.plain[index] = whole(plain)
        return marks_shown(map(tidy, [*list(odd)[:_ODD_CELLS_SEEN], *spread]), self.sheet)

    def _first_with(self, text: str, index: int) -> int | None:
        for start, texts in () if self.cells.text_of else self.cells.column(str(index)):
            if (found := texts.str.contains(text, literal=True)).any():
                return start + (found.arg_max() or 0)
        return None

    def _decimal(self, text: str, quantity: Quantity) -> str | None:
        return self.mapping.decimal or decimal_for(
            text, self.marks[quantity.index], self.sheet_marks, self.sheet
        )

    def _one(self, text: str, quantity: Quantity) -> float | None:
        number = number_in(text, self.mapping.is_first_edition)
        if number is None:
            states = _STATES if self.mapping.is_first_edition else _STATES | _LATER_STATES
            return states.get(text.casefold()) if quantity.column.name in _SWITCHES else None
        unit = fitted(number.unit, quantity.column) if number.unit else quantity.unit
        if unit is None:
            return None
        decimal = self._decimal(text, quantity)
        if number.ambiguous and not decimal:
            row = self.cells.rows[self._first_with(text, quantity.index) or 0]
            raise decimal_question(self.sheet.place(row, quantity.index, quantity.header), text, number)
        return float(unit.convert(number.value(decimal), own_unit(quantity.column)))

    def _check_share(self, quantity: Quantity, values: pl.Series) -> None:
        if quantity.unit.name != "%" or quantity.unit_confirmed:
            return
        highest = values.max()
        if isinstance(highest, float) and 0 < highest <= 1 and self._first_with("%", quantity.index) is None:
            place = self.sheet.place(None, quantity.index, quantity.header)
            raise share_question(place, quantity.header, quantity.column.name, highest)
