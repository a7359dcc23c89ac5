"""The packaged tables, and a value taken from one."""

import csv
from functools import cache
from importlib.resources import files
from typing import NamedTuple

Row = dict[str, str]


class Default(NamedTuple):
    """`key` names the table's cell. An unconfirmed value was found in no public copy of the table."""

    value: float
    unit: str
    source: str
    key: str = ""
    unconfirmed: bool = False
    note: str = ""
    # The cells whose product it is, where it is more than one.
    factors: tuple["Default", ...] = ()

    @property
    def cells(self) -> tuple["Default", ...]:
        return self.factors or (self,)


@cache
def rows(table: str) -> tuple[Row, ...]:
    with (files("calculations.defaults") / "data" / f"{table}.csv").open(encoding="utf-8") as file:
        return tuple(csv.DictReader(file))


@cache
def row(table: str, **wanted: str) -> Row | None:
    return next((row for row in rows(table) if wanted.items() <= row.items()), None)


@cache
def default(table: str, column: str = "value", **wanted: str) -> Default | None:
    """None where the table has no default: an empty cell is never zero."""
    found = row(table, **wanted)
    if found is None or not found[column]:
        return None
    place = [*wanted.values(), *([] if column == "value" else [column])]
    checked = found["checked_bounds"] if table == "fuels" and column != "default" else found["checked"]
    return Default(
        value=float(found[column]),
        unit=found["unit"],
        source=f"{found['source_table']} ({', '.join(place).replace('_', ' ')})",
        key="/".join([table, *place]),
        unconfirmed=checked == "unconfirmed",
        note=found.get("note", ""),
    )


def scaled(found: Default, divisor: float, unit: str) -> Default:
    # Rounding removes only the binary noise of the division.
    return found._replace(value=round(found.value / divisor, 12), unit=unit)
