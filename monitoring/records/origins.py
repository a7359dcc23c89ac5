"""Where a recorded value came from. No Django."""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import Any, cast

import orjson
from pydantic import BaseModel, ConfigDict, Field, JsonValue, TypeAdapter

from calculations.formatting import day
from calculations.old_names import ReadByKey
from monitoring.records.meter_steps import Step


class _Empty(list[Any]):
    """Being hashable, it is shared by all origins. Pydantic would make each a new list, five times over."""

    def __hash__(self) -> int:  # type: ignore[override]
        return 0


_NONE = _Empty()


class _Origin(ReadByKey, BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    # The days of the month that this source gives, unless it gives one figure for them all, and what they come to.
    days: list[int] = _NONE
    figure: float | None = None
    # The meter readings that it gives. With the first such source stand the steps between all of them.
    readings: list[tuple[date, float]] = _NONE
    steps: list[Step] = _NONE
    # The sources of the month's other days.
    others: "list[Origin]" = _NONE

    @property
    def parts(self) -> "list[Origin]":
        """Each source of the value, this one first."""
        return [cast("Origin", self), *self.others]

    @property
    def meter_steps(self) -> list[Step]:
        """Of all its parts."""
        return [step for part in self.parts for step in part.steps]

    @property
    def own_text(self) -> str:
        raise NotImplementedError

    @property
    def text(self) -> str:
        if not (self.others or self.readings):
            return self.own_text
        return "; ".join(
            f"meter readings, {part.own_text}" if part.readings else part.own_text for part in self.parts
        )

    def stored(self) -> dict[str, JsonValue]:
        """As `Record.origins` keeps it."""
        return self.model_dump(mode="json", exclude_unset=True)


class TypedOrigin(_Origin):
    by: str
    on: date

    @property
    def own_text(self) -> str:
        return _entered(self.by, self.on)


@lru_cache(maxsize=256)
def _entered(by: str, on: date) -> str:
    return f"entered by {by} on {day(on)}"


class FileOrigin(_Origin):
    """Days that were rolled up into a month span `row` to `last_row`."""

    upload: int | None = None
    file: str
    sha256: str = ""
    sheet: str = ""
    row: int
    last_row: int | None = None
    # The column's letter, its header, and the cell as it was written.
    column: str = ""
    header: str = ""
    raw: str = ""
    # The `Mapping` that read the file, as it was stored then.
    mapping: dict[str, Any] = Field(default_factory=dict)
    # What the file calls the farm and herd, or the site.
    names: list[str] = _NONE

    @property
    def rows(self) -> tuple[int, int]:
        return self.row, self.last_row or self.row

    @property
    def is_from_days(self) -> bool:
        return self.rows[0] != self.rows[1]

    @property
    def rows_text(self) -> str:
        first, last = self.rows
        sheet = f"sheet {self.sheet}, " if self.sheet else ""
        return f"{self.file}, {sheet}{f'rows {first} to {last}' if first != last else f'row {first}'}"

    @property
    def own_text(self) -> str:
        return f"{self.rows_text}, column {self.column}"


Origin = TypedOrigin | FileOrigin
# An origin, or its stored JSON.
AnyOrigin = Origin | Mapping[str, object]

TypedOrigin.model_rebuild()
FileOrigin.model_rebuild()
_ORIGIN: TypeAdapter[Origin] = TypeAdapter(Origin)
_FROM_FILES = TypeAdapter(dict[str, FileOrigin])


def as_origin(origin: AnyOrigin | None) -> Origin | None:
    if type(origin) is TypedOrigin or type(origin) is FileOrigin:
        return origin
    return _ORIGIN.validate_python(origin) if origin else None


def origins_in(text: str) -> dict[str, Origin]:
    """From a record's stored JSON, by column. Nearly always all are from a file, or all were typed together."""
    if '"file"' in text and '"by"' not in text:
        return cast(dict[str, Origin], _FROM_FILES.validate_json(text))
    origins: dict[str, Origin] = {}
    last = None
    for column, given in orjson.loads(text).items():
        if given != last:
            origin, last = _ORIGIN.validate_python(given), given
        origins[column] = origin
    return origins


def in_file(origin: AnyOrigin | None) -> FileOrigin | None:
    """The origin, if it is a cell of a file that was kept."""
    found = as_origin(origin)
    return found if isinstance(found, FileOrigin) and found.sha256 else None


def files_of(origin: AnyOrigin | None) -> list[FileOrigin]:
    """Every part of the origin that is in a file that was kept."""
    found = as_origin(origin)
    return [part for part in (found.parts if found else ()) if isinstance(part, FileOrigin) and part.sha256]


def origin_text(origin: AnyOrigin | None) -> str:
    found = as_origin(origin)
    return found.text if found else "recorded"
