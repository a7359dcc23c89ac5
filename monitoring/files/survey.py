"""A first look at a file: what it seems to be, and what each header seems to hold."""

import hashlib
import re
import statistics
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import pairwise
from typing import Literal

from monitoring.files.binding import use_of
from monitoring.files.dates import CLOCK_START, is_date, month_named
from monitoring.files.grid import Grid
from monitoring.files.headers import GAS_COLUMNS, NAMES, QUANTITIES, TIME_PARTS, FileKind, choices, key
from monitoring.files.layout import Header, Table, find_tables, is_summary_name
from monitoring.files.mapping import IGNORE, Mapping, Use
from monitoring.files.numbers import parse_number
from monitoring.files.opening import read_grid
from monitoring.files.units import own_unit, unit_in, units_for
from monitoring.files.vocabulary import columns_named_by
from monitoring.records.columns import COLUMNS

Confidence = Literal["confirmed", "standard", "likely", "possible", "unknown"]
_RANK = ("confirmed", "standard", "likely", "possible", "unknown")


@dataclass(frozen=True)
class Suggestion:
    header: str
    use: Use
    confidence: Confidence
    # False where the unit is a guess, which the person must be asked to check.
    unit_stated: bool
    reason: str
    samples: tuple[str, ...]


@dataclass(frozen=True)
class Survey:
    kind: FileKind
    # The same for files with the same headers, whatever their order, case and spacing.
    fingerprint: str
    sheets: tuple[str, ...]
    suggestions: tuple[Suggestion, ...]
    # The mapping given, with every suggestion added. It is for a person to confirm.
    suggested: Mapping

    @property
    def needs_confirming(self) -> bool:
        return any(s.confidence not in ("confirmed", "standard") for s in self.suggestions)


def survey(
    data: bytes, file_name: str, mapping: Mapping | None = None, kind: FileKind | None = None
) -> Survey:
    mapping = mapping or Mapping()
    return survey_of(read_grid(data, file_name, mapping.encoding), mapping, kind)


def survey_of(grid: Grid, mapping: Mapping, kind: FileKind | None = None) -> Survey:
    tables, _ = find_tables(grid, mapping)
    kind = kind or _kind(tables, mapping)
    found: dict[str, Suggestion] = {}
    for table in tables:
        for suggestion in _suggestions(table, mapping, kind):
            found.setdefault(suggestion.header, suggestion)
    keys = sorted({key(header) for header in found})
    fingerprint = hashlib.sha256("\n".join(["headers 1", *keys]).encode()).hexdigest()
    added = {s.header: s.use for s in found.values() if s.confidence != "standard"}
    sheets = tuple(table.sheet.name for table in tables)
    return Survey(
        kind, fingerprint, sheets, tuple(found.values()), replace(mapping, columns=mapping.columns | added)
    )


def _kind(tables: list[Table], mapping: Mapping) -> FileKind:
    names = {
        use.column if (use := use_of(header, mapping)) else header.standard
        for table in tables
        for header in table.headers
    }
    records, log = set(QUANTITIES["records"]), set(QUANTITIES["log"])
    if names & set(GAS_COLUMNS):
        return "log"
    if names & (records - log):
        return "records"
    for texts in tables[0].samples():
        if len({clock[0] for text in texts if (clock := re.search(CLOCK_START, text))}) > 1:
            return "log"
    return "log" if names & (log - records) else "records"


def _suggestions(table: Table, mapping: Mapping, kind: FileKind) -> list[Suggestion]:
    found = [
        _suggest(header, samples, mapping, kind)
        for header, samples in zip(table.headers, table.samples(), strict=True)
        if samples or not header.text.startswith("[column")
    ]
    groups = {header.text: header.group for header in table.headers}
    columns = [suggestion.use.column for suggestion in found]
    for index, suggestion in enumerate(found):
        use = suggestion.use
        several = use.column in COLUMNS["herd"] and columns.count(use.column) > 1 and "herd" not in columns
        if several and suggestion.confidence in ("likely", "possible"):
            herd = groups[suggestion.header] or (suggestion.header if use.column == "animals" else "")
            found[index] = replace(suggestion, use=replace(use, herd=herd))
        if suggestion.confidence in ("likely", "possible") and _adds_up_herds(found[index], columns):
            found[index] = replace(suggestion, use=Use(IGNORE), reason="It adds up the other herds.")
    # Each column is fed once, by the best of its candidates.
    taken: dict[tuple[str, str], str] = {}
    for index, suggestion in sorted(enumerate(found), key=lambda pair: _precedence(pair[1])):
        use = suggestion.use
        slot = ("gas" if use.column in GAS_COLUMNS else use.column, use.herd)
        rival = taken.setdefault(slot, suggestion.header)
        if rival != suggestion.header and use.column != IGNORE and suggestion.confidence in _RANK[2:]:
            reason = f"It could be {use.column}, but “{rival}” fits better."
            found[index] = replace(suggestion, use=Use(IGNORE), confidence="possible", reason=reason)
    return found


def _adds_up_herds(suggestion: Suggestion, columns: list[str]) -> bool:
    use, first_word = suggestion.use, suggestion.header.partition(" ")[0]
    is_total = is_summary_name(use.herd) or (bool(use.herd) and key(first_word) == "total")
    return is_total and columns.count(use.column) > 2


def _precedence(suggestion: Suggestion) -> tuple[int, bool]:
    return _RANK.index(suggestion.confidence), suggestion.use.column != "flow_m3h"


def _suggest(header: Header, samples: list[str], mapping: Mapping, kind: FileKind) -> Suggestion:
    def suggestion(use: Use, confidence: Confidence, reason: str, unit_stated: bool = True) -> Suggestion:
        return Suggestion(header.text, use, confidence, unit_stated, reason, tuple(samples[:5]))

    if use := use_of(header, mapping):
        return suggestion(use, "confirmed", "The mapping names it.")
    if header.standard and header.standard in choices(kind):
        return suggestion(Use(header.standard), "standard", "It is a standard header.")
    values = [number.value(mapping.decimal) for text in samples if (number := parse_number(text))]
    if len(values) < len(samples) / 2 and (part := _time_part(samples)):
        return suggestion(Use(part), "likely", "Its values are dates or times.")
    name, sure = _column_for(header.text, values, kind)
    if name is None:
        return suggestion(Use(IGNORE), "unknown", "Kraal has no column like it.")
    reason = "The header says so." if sure else "The header is a little like it."
    unit, stated, why = (
        ("", True, "") if name in TIME_PARTS | NAMES else _unit_for(header.text, name, values, kind)
    )
    return suggestion(Use(name, unit), "likely" if sure else "possible", f"{reason} {why}".strip(), stated)


def _time_part(samples: list[str]) -> str | None:
    for part, fits in (
        ("time", lambda text: re.search(CLOCK_START, text)),
        ("date", is_date),
        ("month", month_named),
    ):
        if sum(bool(fits(text)) for text in samples) > len(samples) / 2:
            return part
    return None


def _column_for(header: str, values: list[float], kind: FileKind) -> tuple[str | None, bool]:
    stated = unit_in(header)
    for name, sure in columns_named_by(header, kind):
        column = QUANTITIES[kind].get(name)
        if column is None:
            if name in TIME_PARTS or not values:
                return name, sure
            continue
        if name in ("flame", "running") and not set(values) <= {0, 1}:
            continue
        if (
            name in ("flow_m3h", "volume_m3", "energy_kwh")
            and _only_rises(values)
            and not (stated and sure and name == "flow_m3h")
        ):
            return ("total_kwh" if name == "energy_kwh" else "total_m3"), False
        if stated is None or stated in units_for(column) or stated.measures in ("time", "count"):
            return name, sure
    labels = {key(text): name for name, label in choices(kind).items() for text in (name, label)}
    close = get_close_matches(key(header), labels, n=1, cutoff=0.85)
    return (labels[close[0]] if close else None), False


def _only_rises(values: list[float]) -> bool:
    return len(values) > 9 and sum(b > a for a, b in pairwise(values)) > 0.9 * (len(values) - 1)


def _unit_for(header: str, name: str, values: list[float], kind: FileKind) -> tuple[str, bool, str]:
    column = QUANTITIES[kind][name]
    stated, possible = unit_in(header), units_for(column)
    unit = stated if stated and stated in possible else own_unit(column)
    usual = statistics.median(values) if values else None
    if usual is not None:
        if (
            unit.measures == "pressure"
            and not unit.gauge
            and (usual * unit.factor < 50 or "gauge" in key(header))
        ):
            return f"{unit.name} gauge", False, "The values look like gauge pressure."
        if unit.name == "%" and 0 < max(values) <= 1:
            return "fraction", False, "No value is above 1, so they look like fractions."
        if not stated and name in ("gas_temp_c", "ambient_temp_c") and usual > 60:
            return "°F", False, "The values look like °F."
    if unit == stated or len(possible) == 1:
        return unit.name, True, ""
    return unit.name, False, "It states no unit: check it."
