"""Everything that goes into the result of one site-year. Stored with the result.

A new field needs a default that means what was meant before the field existed, and nothing else.
"""

from datetime import date, datetime
from typing import Final, Literal, Self

import orjson
from pydantic import BaseModel, ConfigDict, Field, JsonValue, TypeAdapter, field_validator

from calculations.old_names import ReadByKey
from calculations.revisions import EARLIER_ENGINES, Revision
from calculations.tools.gas import Meter
from cpas.design.calendar import Span
from cpas.design.framework import Framework
from cpas.design.history import Change
from monitoring.files.mapping import Mapping
from monitoring.records.origins import FileOrigin, Origin, files_of, origins_in

_METER = TypeAdapter(Meter)
_ORIGINS = TypeAdapter(dict[str, Origin])
_ALL_ORIGINS: Final = {"records": {"__all__": {"origins"}}}


class Paper(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Row(ReadByKey, Paper):
    """A line of a stored result or snapshot."""

    model_config = ConfigDict(serialize_by_alias=True)


class MonthlyRecord(Paper):
    # Set by `as_stored`. A copy has none, so it never outlives a change.
    __slots__ = ("_origins_json",)

    id: int
    herd_id: int | None = None
    month: date
    values: dict[str, float]
    origins: dict[str, Origin] = Field(default_factory=dict)
    # For each column that covers only part of the month: its days. Its value is then of those days alone.
    days: dict[str, list[int]] = Field(default_factory=dict)

    @classmethod
    def as_stored(cls, origins_json: str, others: dict[str, object]) -> Self:
        """Origins are most of a dossier, so their text is kept for writing it out."""
        record = cls.model_validate(others)
        # They are valid already.
        record.origins.update(origins_in(origins_json))
        record.model_fields_set.add("origins")
        object.__setattr__(record, "_origins_json", origins_json)
        return record

    @property
    def origins_json(self) -> str | bytes:
        return getattr(self, "_origins_json", None) or _ORIGINS.dump_json(self.origins)

    @property
    def cells(self) -> list[FileOrigin]:
        """Every place in a file that a value was made from."""
        return [cell for origin in self.origins.values() for cell in files_of(origin)]

    @property
    def uploaded(self) -> dict[str, FileOrigin]:
        """By column, the first origin of each value that was read from files."""
        return {column: cells[0] for column, origin in self.origins.items() if (cells := files_of(origin))}


class LoggedGas(Paper):
    """One metering point's day at reference conditions, over the time that all the site's loggers recorded."""

    sent_m3: float
    destroyed_m3: float
    # False where the log has no methane readings: the volumes are then biogas, and the month's content applies.
    is_methane: bool = True
    # On a day with both, the parts of the two sums that are biogas.
    biogas_sent_m3: float = 0
    biogas_destroyed_m3: float = 0
    # The part of `destroyed_m3` that rests on an entered efficiency, as the log is too coarse for the tool.
    entered_m3: float = 0

    def unanalysed(self, measure: str) -> float:
        """How much of `sent_m3` or `destroyed_m3` is biogas."""
        return float(getattr(self, f"biogas_{measure}" if self.is_methane else measure))


class LoggedAmount(Paper):
    """A day of a meter of power, heat or wastewater, in the unit of its monthly column."""

    amount: float
    # The share of the day that this meter recorded, within the day's own.
    recorded: float


class LoggedDay(Paper):
    """Give every day of a month in which logs govern, with every point that they govern."""

    day: date
    # The share of the day that was recorded. The rest earns nothing.
    recorded: float
    # By the burner's id, or "produced" for the digester's outlet.
    points: dict[str, LoggedGas]
    # By the monthly column that each meter gives.
    amounts: dict[str, LoggedAmount] = Field(default_factory=dict)


class LogFile(Paper):
    """One metering point's readings in an original file. Where two overlap, the earlier in the list stands."""

    id: int
    point: str
    name: str
    sha256: str
    # As they were stored, since a package lists them so. `read_with` and `gas_meter` give their types.
    mapping: dict[str, JsonValue]
    meter: dict[str, JsonValue]
    # In local time.
    start: datetime
    end: datetime
    has_methane: bool
    # As the file alone shows it. 0 for a file that was reduced by itself, as all were at first.
    interval_seconds: float = 0
    # How many posted batches the file holds. `id` is that of the last.
    batches: int = 0

    @property
    def read_with(self) -> Mapping:
        return Mapping.as_stored(self.mapping)

    @property
    def gas_meter(self) -> Meter:
        return _METER.validate_python(self.meter)

    @property
    def is_merged(self) -> bool:
        return self.interval_seconds > 0


class ExhaustTest(Paper):
    """The efficiency found by testing an enclosed flare's exhaust."""

    burner_id: int
    day: date
    efficiency: float
    evidence_id: int


class Correction(Paper):
    """Readings that may be wrong by `error` (a fraction). With no `direction`, the one that credits less is taken."""

    # Corrections with one `group` move together, as the readings of one instrument do.
    group: str
    columns: tuple[str, ...]
    herd_id: int | None = None
    start: date
    end: date
    error: float
    direction: Literal[-1, 1] | None = None
    text: str
    ref: str = ""


class Sampled(Paper):
    """A column's value from samples, in the column's unit, for months whose record has none."""

    column: str
    herd_id: int | None = None
    start: date
    end: date
    mean: float
    # Where the precision was missed: the half-width of the interval, as a fraction of the mean.
    margin: float = 0
    replaces_records: bool = False
    text: str
    ref: str = ""

    @property
    def group(self) -> str:
        return f"samples:{self.column}:{self.herd_id}:{self.start}"


class Batch(Paper):
    """Residue taken to land."""

    day: date
    kg: float
    nitrogen_fraction: float
    ref: str = ""


class Forfeited(Paper):
    """Days that are given up, and count as time without data whatever was recorded."""

    start: date
    end: date
    text: str
    ref: str

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)

    @property
    def group(self) -> str:
        return f"forfeit:{self.ref}:{self.start}"


class RegisteredEstimate(Paper):
    """The site's part of the reductions that a registered CPA-DD expects. No credited tonne rests on it."""

    start: date
    end: date
    tonnes: float

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)

    def within(self, days: Span) -> float:
        return self.tonnes * self.span.overlap(days).days / self.span.days


class Dossier(Paper):
    format: Literal[1] = 1
    site_id: int
    start: date
    end: date
    framework: Framework
    changes: list[Change]
    records: list[MonthlyRecord] = Field(default_factory=list)
    logs: list[LoggedDay] = Field(default_factory=list)
    # What `logs` was worked out from.
    log_files: list[LogFile] = Field(default_factory=list)
    flare_tests: list[ExhaustTest] = Field(default_factory=list)
    corrections: list[Correction] = Field(default_factory=list)
    samples: list[Sampled] = Field(default_factory=list)
    batches: list[Batch] = Field(default_factory=list)
    forfeits: list[Forfeited] = Field(default_factory=list)
    registered: list[RegisteredEstimate] = Field(default_factory=list)

    @field_validator("framework", mode="before")
    @classmethod
    def _name_the_first_engine(cls, framework: object) -> object:
        """It alone stored no version here."""
        return (
            {"engine_version": EARLIER_ENGINES[0], **framework} if isinstance(framework, dict) else framework
        )

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)

    def as_json(self) -> bytes:
        plain = self.model_dump(mode="json", exclude=_ALL_ORIGINS)
        for row, record in zip(plain["records"], self.records, strict=True):
            row["origins"] = orjson.Fragment(record.origins_json)
        return orjson.dumps(plain)

    def essentials(self) -> dict[str, JsonValue]:
        """Without defaults, so that a new field changes nothing. A record's id stands for its origins."""
        return self.model_dump(mode="json", exclude=_ALL_ORIGINS, exclude_defaults=True)

    def kept_days(self, span: Span) -> list[Span]:
        """Those of these days that are not given up."""
        return list(span.without(days.span for days in self.forfeits))

    def follows(self, revision: Revision) -> bool:
        return self.framework.follows(revision)

    def under(self, engine_version: str) -> "Dossier":
        """The same inputs, to be assembled by another engine's rules."""
        framework = self.framework.model_copy(update={"engine_version": engine_version})
        return self.model_copy(update={"framework": framework})
