"""The slow half of taking in a log: checking it against the design, and writing its months as Parquet."""

import hashlib
from dataclasses import asdict, replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

import polars as pl
from django.utils import timezone

from calculations.formatting import day
from calculations.formatting import month as month_text
from calculations.refusal import Refusal
from calculations.tools.gas import AT_REFERENCE, Meter
from cpas.design.calendar import Span, whole_month
from cpas.design.history import History
from cpas.design.models import Site
from cpas.design.services import history_of
from monitoring.assembly.dossier import Paper
from monitoring.logs.hourly import reduced, totals
from monitoring.logs.merging import between
from monitoring.logs.reading import Log, no_gas
from monitoring.logs.series import LACKS, Series, interval_of, series_of
from monitoring.logs.ways import measured_by
from monitoring.meters.amounts import AMOUNT_METERS, amount_meters
from monitoring.meters.gathering import exhaust_tests
from monitoring.meters.models import PARQUET_FORMAT, SETTLED_FORMAT
from monitoring.meters.parquet import store_parquet
from monitoring.meters.point_rows import as_flow, epoch_ms, own_readings, with_methane
from monitoring.meters.points import FIXED_NAMES, OUTLET, burner_at, capacity_at, is_stray, rule_for
from monitoring.meters.windows import moments


class PreparedMonth(Paper):
    month: date
    parquet: str
    rows: int
    seconds: float
    is_inner: bool
    # This file alone, under the design at the month's start. For the preview only.
    recorded_hours: float
    biogas_m3: float
    methane_m3: float | None
    efficiency: float | None
    start: datetime | None = None
    end: datetime | None = None
    lacks_methane: bool = False


class PreparedLog(Paper):
    point: str
    mapping: dict[str, Any]
    meter: dict[str, Any]
    start: datetime
    end: datetime
    rows: int
    interval_seconds: float
    has_methane: bool
    flow_digest: str
    months: list[PreparedMonth]
    warnings: list[str]
    format: int = SETTLED_FORMAT
    is_batch: bool = False


def prepare(site: Site, point: str, log: Log, meter: Meter, name: str, is_batch: bool = False) -> PreparedLog:
    """Raises `Refusal` if the log could earn nothing at this point. Changes no result."""
    history, warnings = history_of(site), list(log.warnings)
    if point in AMOUNT_METERS:
        log, meter = _of_amounts(log, point, name), AT_REFERENCE
    elif "flow_m3h" not in log.frame.columns:
        raise no_gas(name, [])
    else:
        _check_description(log, meter, name, warnings)
    frame = log.frame
    start, end = frame["start"][0], frame["end"][-1]
    if end > timezone.make_naive(timezone.now()) + timedelta(days=1):
        raise Refusal(
            f"{name}: its last reading is dated {day(end)}, which is in the future. Check the dates."
        )
    span = Span(start.date(), (end - timedelta(milliseconds=1)).date())
    parts = [(part, between(frame, *moments(whole_month(part.start)))) for part in span.months()]
    full = [part.start for part, rows in parts if not is_stray(part.start, rows.height, _seconds(rows))]
    # Only the first edition took a file's empty months for an outage: the same rows in two files gave another result.
    inner = {
        part for part, _ in parts if log.mapping.is_first_edition and full and full[0] < part.start < full[-1]
    }
    parts = [(part, rows) for part, rows in parts if rows.height or part in inner]
    try:
        figures = [_figures(site, history, point, part, rows, meter, warnings) for part, rows in parts]
    except Refusal as refusal:
        raise Refusal(*(f"{name}: {problem}" for problem in refusal.problems)) from None
    if not any(month["recorded_hours"] for month in figures):
        problem = f"{name}: no row has every reading that is needed, at a time when this meter existed."
        # A batch may be one reading of a counter, or an hour in which a sensor failed: both count once merged.
        may_count = (is_batch or "counted" in frame.columns) and not log.mapping.is_first_edition
        if not (may_count and any(_exists(site, history, point, part) for part, _ in parts)):
            raise Refusal(problem, *warnings)
        warnings += [] if "counted" in frame.columns else [problem]
    kept = [rows for _, rows in parts] if log.mapping.is_first_edition else _by_month(log.readings, parts)
    return PreparedLog(
        point=point,
        mapping=log.mapping.to_json(),
        meter=asdict(meter),
        start=start,
        end=end,
        rows=frame.height,
        interval_seconds=log.interval_seconds,
        has_methane="methane_percent" in frame.columns,
        flow_digest=_flow_digest(point, frame),
        months=[
            _stored(part, rows, readings, own | {"is_inner": part in inner})
            for (part, rows), readings, own in zip(parts, kept, figures, strict=True)
        ],
        warnings=list(dict.fromkeys(warnings))[:50],
        format=SETTLED_FORMAT if log.mapping.is_first_edition else PARQUET_FORMAT,
        is_batch=is_batch,
    )


def _flow_digest(point: str, frame: pl.DataFrame) -> str:
    flows = as_flow(point, frame).select(pl.col("end").dt.epoch("ms"), "flow_m3h")
    digest = hashlib.sha256()
    for number, some in enumerate(flows.iter_slices(200_000)):
        digest.update(some.write_csv(include_header=not number).encode())
    return digest.hexdigest() if flows["flow_m3h"].sum() else ""


def _of_amounts(log: Log, point: str, name: str) -> Log:
    readings, wanted = own_readings(point, log.readings), AMOUNT_METERS[point].readings
    if log.mapping.is_first_edition or not measured_by(readings.columns):
        raise Refusal(
            f"{name}: a log of “{FIXED_NAMES[point]}” needs one of the columns {', '.join(wanted)}."
        )
    interval = None if log.mapping.interval_seconds else interval_of(readings)
    series = series_of(readings, interval or round(log.interval_seconds * 1000))
    return replace(log, frame=series.frame, readings=readings, interval_seconds=series.interval_ms / 1000)


def _check_description(log: Log, meter: Meter, name: str, warnings: list[str]) -> None:
    if log.gauge and not meter.gauge and meter.needs_conditions:
        raise Refusal(
            f"{name}: its pressure is in gauge units, so describe the meter as reading gauge pressure."
        )
    if log.normalised_c is None:
        return
    if meter.normalised_c is None:
        raise Refusal(f"{name}: its gas is in normalised units, so the meter cannot be one of actual volume.")
    if log.normalised_c > meter.normalised_c + 0.01:
        raise Refusal(
            f"{name}: its unit is corrected to {log.normalised_c:.3g} °C. Describe the meter so too."
        )
    if log.normalised_c < meter.normalised_c - 0.01:
        warnings.append(
            f"{name}: its unit means {log.normalised_c:.3g} °C, but the meter is described otherwise."
        )


def _exists(site: Site, history: History, point: str, span: Span) -> bool:
    designs = history.on(span.start), history.on(span.end)
    if point in AMOUNT_METERS:
        return any(point in amount_meters(design, site.cpa.rules) for design in designs)
    return point == OUTLET or any(burner_at(design, point) for design in designs)


def _figures(
    site: Site,
    history: History,
    point: str,
    span: Span,
    rows: pl.DataFrame,
    meter: Meter,
    warnings: list[str],
) -> dict[str, Any]:
    nothing = {"recorded_hours": 0, "biogas_m3": 0, "methane_m3": None, "efficiency": None}
    if rows.is_empty():
        return nothing
    if not _exists(site, history, point, span):
        warnings.append(
            f"This meter was not in the design in {month_text(span.start)}, so those rows are not used."
        )
        return nothing
    burner = burner_at(history.on(span.start), point) or burner_at(history.on(span.end), point)
    series = Series(rows)
    rate = AMOUNT_METERS[point].rate if point in AMOUNT_METERS else "flow_m3h"
    series.hold_to_capacity(rate, capacity_at(history.on(span.end), point))
    warnings += [f"{month_text(span.start)}, row {remark.row}: {remark.text}" for remark in series.remarks]
    rule = rule_for(
        burner,
        span.start,
        exhaust_tests(site, date(span.end.year, 12, 31)),
        site.cpa.framework.on(span.start),
    )
    reduction = reduced(with_methane(as_flow(point, series.frame)), meter, rule)
    warnings += [f"{month_text(span.start)}: {warning}" for warning in reduction.warnings]
    sums = totals(reduction.hours)
    is_methane = "methane_percent" in rows.columns and reduction.hours["has_methane"].all()
    return {
        "recorded_hours": sums["recorded_hours"],
        "biogas_m3": sums["biogas_m3"],
        "methane_m3": sums["methane_m3"] if is_methane else None,
        "efficiency": None if rule.kind == "none" else sums["efficiency"],
    }


def _by_month(readings: pl.DataFrame, parts: list[tuple[Span, pl.DataFrame]]) -> list[pl.DataFrame]:
    """Every reading goes to one month, even one whose stamp wandered a moment past midnight."""
    slack = timedelta(minutes=2)
    cuts = [0]
    for (before, _), (after, _) in pairwise(parts):
        is_next = whole_month(before.start).end + timedelta(days=1) == after.start
        edge = moments(whole_month(before.start))[1] + (timedelta() if is_next else slack)
        cuts.append(readings["end"].search_sorted(epoch_ms(edge), "right"))
    return [readings[first:last] for first, last in pairwise([*cuts, readings.height])]


def _seconds(rows: pl.DataFrame) -> float:
    return float((rows["end"] - rows["start"]).dt.total_milliseconds().sum()) / 1000


def _stored(span: Span, rows: pl.DataFrame, kept: pl.DataFrame, figures: dict[str, Any]) -> PreparedMonth:
    first, last = (rows["start"][0], rows["end"][-1]) if rows.height else moments(span)
    return PreparedMonth(
        month=span.start.replace(day=1),
        parquet=store_parquet(kept).sha256,
        rows=rows.height,
        seconds=_seconds(rows),
        start=first,
        end=last,
        lacks_methane="lacks" in rows.columns and bool((rows["lacks"] & LACKS["methane_percent"]).sum()),
        **figures,
    )
