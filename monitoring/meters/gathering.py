"""A site's stored logs as reductions, cached by everything that they depend on."""

import io
import json
from collections.abc import Sequence
from dataclasses import astuple
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import Any

import polars as pl
from django.db import transaction
from django.db.models import QuerySet

from calculations.old_names import moved_names
from cpas.design.calendar import Span
from cpas.design.history import History
from cpas.design.items import SiteDesign
from cpas.design.models import Site
from cpas.design.services import history_of
from monitoring.assembly.dossier import Dossier, ExhaustTest, LogFile, LoggedDay
from monitoring.meters.coverage import Coverage, coverage_of
from monitoring.meters.models import FlareTest, LogMonth, ReducedWindow, standing_logs, standing_months
from monitoring.meters.parquet import stored_frames
from monitoring.meters.point_rows import rows_of
from monitoring.meters.points import governing
from monitoring.meters.reduction import PointGap, Reduction, joined
from monitoring.meters.window_reducer import reduce_window
from monitoring.meters.windows import (
    Point,
    Window,
    files_near,
    files_within,
    moments,
    windows,
    windows_of,
)
from monitoring.results.gathering import read_around, read_once
from poa.pages.fixed_queries import FixedQuery

__all__ = [
    *("current_windows", "exhaust_tests", "logs_for_dossier", "readings"),
    *("reduced", "reduction_for", "reduction_of", "stored_frames"),
]

# Three times the longest interval that a log may have.
_FURTHEST_REACH = timedelta(days=93)
_KEPT_OF_A_WINDOW = 4
_MOST_RECENT = 100
_recent: dict[str, Reduction] = {}


def logs_for_dossier(site: Site, history: History, dossier: Dossier) -> dict[str, list[Any]]:
    # Most sites have no logger, and every calculation comes here.
    is_logged = any(change.after.get("logged") for change in dossier.changes)
    if not (is_logged or has_logs_or_tests(site)):
        return {}
    design = history if history.changes == dossier.changes else History(dossier.changes)
    span = dossier.span
    near, tests = _files_near(site, span), _tests_for(site, span)
    files, coverage = list(files_within(near, span)), _coverage(site, near)
    if not (found := _windows(site, design, span, files, tests, coverage)):
        return {"flare_tests": tests}
    if files != near:
        # A file of other days joins the dossier, and so a verifier's package, only if it bears on these.
        wider = _windows(site, design, span, near, tests, coverage)
        edges = [(own, other) for own, other in zip(found, wider, strict=True) if own != other]
        if any(reduced([own]).days != reduced([other]).days for own, other in edges):
            found, files = wider, near
    return {"logs": reduced(found).days, "log_files": files, "flare_tests": tests}


def has_logs_or_tests(site: Site) -> bool:
    return read_once(site, _has_logs_or_tests)


def _has_logs_or_tests(site: Site) -> bool:
    return bool(_a_log_or_test.rows_of(site.pk))


@FixedQuery
def _a_log_or_test(site_id: int) -> QuerySet[Any, Any]:
    logs = standing_logs().filter(site=site_id).order_by().values_list("pk")
    tests = FlareTest.objects.filter(burner__site=site_id).order_by().values_list("pk")
    return logs.union(tests, all=True)[:1]


def current_windows(site: Site, span: Span) -> list[Window]:
    files = _files_near(site, span)
    return _windows(site, history_of(site), span, files, _tests_for(site, span), _coverage(site, files))


def reduction_for(site: Site, span: Span) -> Reduction:
    """From the logs and the design as they stand now."""
    return reduced(current_windows(site, span))


def reduction_of(dossier: Dossier) -> Reduction:
    """From the logs and the design that a dossier names, whatever has been sent or withdrawn since."""
    return reduced(windows_of(dossier))


def readings(site: Site, point: str, span: Span) -> pl.DataFrame | None:
    """A point's rows as logged, with no moment twice."""
    files = tuple(file for file in _files_near(site, span) if file.point == point)
    own = Point(point, point, None, "", is_sold=False, has_methane=True, files=files)
    frame_of = stored_frames(files)
    months = [rows_of(own, moments(month), frame_of).rows for month in span.months()]
    frames = [rows for rows in months if rows is not None]
    return pl.concat(frames, how="diagonal") if frames else None


def reduced(wanted: Sequence[Window]) -> Reduction:
    keys = [window.key for window in wanted]
    has_files = any(point.files for window in wanted for point in window.points)
    cached = _cached(keys) if has_files else {}
    lacking = {key: window for key, window in zip(keys, wanted, strict=True) if key not in cached}
    frame_of = stored_frames(
        file for window in lacking.values() for point in window.points for file in point.files
    )
    fresh = {key: reduce_window(window, frame_of) for key, window in lacking.items()}
    if has_files and fresh:
        _keep([_packed(lacking[key], reduction) for key, reduction in fresh.items()])
        _recent.update(fresh)
    return joined((cached | fresh)[key] for key in keys)


def _cached(keys: list[str]) -> dict[str, Reduction]:
    """A logger's post changes one month. The year's others are unpacked once, however often they are asked for."""
    stored = ReducedWindow.objects.filter(key__in=keys).values_list("key", flat=True)
    found = {key: known for key in stored if (known := _recent.get(key))}
    if unread := [key for key in stored if key not in found]:
        found |= {key: _unpacked(row) for key, row in ReducedWindow.objects.in_bulk(unread).items()}
    if len(_recent) > _MOST_RECENT:
        _recent.clear()
    _recent.update(found)
    return found


def _keep(rows: list[ReducedWindow]) -> None:
    ReducedWindow.objects.bulk_create(rows, ignore_conflicts=True)
    kept = ReducedWindow.objects.filter(place__in=[row.place for row in rows]).order_by("place", "-made_at")
    alike = groupby(kept.values_list("place", "key"), lambda row: row[0])
    if outgrown := [key for _, own in alike for _, key in list(own)[_KEPT_OF_A_WINDOW:]]:
        # Another transaction may be dropping the same rows, and a cache is not worth waiting for.
        with transaction.atomic():
            free = ReducedWindow.objects.select_for_update(skip_locked=True).filter(key__in=outgrown)
            ReducedWindow.objects.filter(key__in=list(free.values_list("key", flat=True))).delete()


def exhaust_tests(site: Site, until: date) -> list[ExhaustTest]:
    tests = FlareTest.objects.filter(burner__site=site, tested_on__lte=until)
    return [
        ExhaustTest(burner_id=burner, day=day, efficiency=percent / 100, evidence_id=evidence)
        for burner, day, percent, evidence in tests.values_list(
            "burner", "tested_on", "efficiency_percent", "evidence"
        )
    ]


def _files_near(site: Site, span: Span) -> list[LogFile]:
    first, last = _within_reach(span)
    months = (row for row in read_around(site, span, _months_near) if first <= row.month <= last)
    return list(files_near([month.as_file() for month in {row.log_id: row for row in months}.values()], span))


def _within_reach(span: Span) -> tuple[date, date]:
    first = (span.start - _FURTHEST_REACH).replace(day=1)
    return first, min(span.end, date.max - _FURTHEST_REACH) + _FURTHEST_REACH


def _months_near(site: Site, span: Span) -> list[LogMonth]:
    months = standing_months().filter(site=site, month__range=_within_reach(span))
    return list(months.select_related("log__original", "bundle"))


def _tests_for(site: Site, span: Span) -> list[ExhaustTest]:
    # Version 4 of the flaring tool takes the mean of the whole year's tests.
    return [test for test in read_once(site, _all_tests) if test.day.year <= span.end.year]


def _all_tests(site: Site) -> list[ExhaustTest]:
    return exhaust_tests(site, date.max)


def _coverage(site: Site, files: Sequence[LogFile]) -> Coverage:
    return read_once(site, _own_coverage) if files else {}


def _own_coverage(site: Site) -> Coverage:
    return coverage_of([site.pk])[site.pk]


def _windows(
    site: Site,
    history: History,
    span: Span,
    files: Sequence[LogFile],
    tests: Sequence[ExhaustTest],
    coverage: Coverage,
) -> list[Window]:
    framework = site.cpa.framework

    def points(design: SiteDesign, day: date) -> list[str]:
        return governing(design, framework.on(day).rules, coverage.get(day.replace(day=1), ()))

    # The flaring tool that judges a log goes with the methodology's version on its days.
    return [
        window
        for part in span.cut_at(framework.cuts)
        for window in windows(history, part, files, tests, points, framework.on(part.start))
    ]


def _packed(window: Window, reduction: Reduction) -> ReducedWindow:
    hours = io.BytesIO()
    reduction.hours.write_parquet(hours, statistics=False)
    summary = {
        "days": [day.model_dump(mode="json", exclude_defaults=True) for day in reduction.days],
        "gaps": [astuple(gap) for gap in reduction.gaps],
        "notes": reduction.notes,
    }
    return ReducedWindow(
        key=window.key,
        place=f"{window.site_id}:{window.span.start}",
        summary=json.dumps(summary, default=str),
        hours=hours.getvalue(),
    )


def _unpacked(row: ReducedWindow) -> Reduction:
    summary = json.loads(row.summary)
    gaps = [
        PointGap(point, datetime.fromisoformat(start), datetime.fromisoformat(end), substituted)
        for point, start, end, substituted in summary["gaps"]
    ]
    days = [LoggedDay(**day) for day in summary["days"]]
    return Reduction(days, pl.read_parquet(io.BytesIO(row.hours)), gaps, summary["notes"])


moved_names(__name__, current_stretches="current_windows", stretches_of="windows_of", Stretch="Window")
