"""Posted batches, rolled into bundles, so that a month is a few files however often its logger posts.

A bundle is an original like any other: the readings of a run of batches, in the form in which they were posted.
The batches themselves are kept. Results name the bundles, and packages hold them.
"""

import math
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import Any, NamedTuple

import polars as pl

from cpas.design.calendar import whole_month
from monitoring.files.headers import LOG_COLUMNS
from monitoring.files.mapping import Mapping
from monitoring.files.originals import as_posted, grid_of
from monitoring.logs.merging import merge_readings
from monitoring.logs.reading import readings_in
from monitoring.meters.models import LogMonth, MeterLog, standing_months
from monitoring.meters.parquet import as_parquet, read_parquet
from monitoring.meters.preparing import PreparedLog
from monitoring.meters.windows import moments
from poa.evidence.models import StoredFile
from poa.evidence.services import row_of, write_ahead

# So many of one size make one of the next. Each reading is thus written about four times in a month of hours.
AT_ONCE = 8
# A longer batch or bundle is left as it is: joining it would be slow, and make it no quicker to read.
MOST_READINGS = 750


class Joined(NamedTuple):
    """A bundle's files, written but with no rows in the database yet."""

    # The hashes of the parts' Parquet files, and how they were read. Nothing else bears on the files.
    made_from: tuple[list[str], dict[str, Any]]
    original: StoredFile
    parquet: StoredFile
    rows: int


def join_ahead(site_id: int, batch: PreparedLog) -> Joined | None:
    """The slow half of `bundle_after`, for a batch that is about to be added. It needs no lock."""
    if len(batch.months) != 1:
        return None
    [month] = batch.months
    log = MeterLog(mapping=batch.mapping, meter=batch.meter, has_methane=batch.has_methane)
    own = LogMonth(log=log, parquet=StoredFile(sha256=month.parquet), rows=month.rows, batches=1)
    parts = [*_standing(site_id, batch.point, month.month), own]
    due = _due(parts, month.month, batch.end + timedelta(seconds=batch.interval_seconds))
    return _joined(due) if len(due) > 1 else None


def bundle_after(log: MeterLog, ahead: Joined | None = None) -> None:
    """Call it with the site locked, once a batch has been added. `ahead` serves if no other batch came between."""
    for month in log.months.filter(batches=1).values_list("month", flat=True):
        parts = _standing(log.site_id, log.point, month)
        last = parts[-1].as_file()
        if len(due := _due(parts, month, last.end + timedelta(seconds=last.interval_seconds))) > 1:
            _bundle(due, ahead)


def unbundle(log: MeterLog) -> None:
    """Call it with the site locked, once a batch has been withdrawn: its bundles must not go on counting it."""
    for month in log.months.filter(batches=1).values_list("month", flat=True):
        own = LogMonth.ever.filter(site=log.site_id, month=month, log__point=log.point)
        around = own.filter(is_bundled=False, first_batch__lte=log.pk, log__gte=log.pk)
        if not (bundle := around.first()):
            continue
        around.update(is_bundled=True)
        batches = own.filter(batches=1, log__gte=bundle.first_batch, log__lte=bundle.log_id)
        batches.update(is_bundled=False)
        if len(kept := list(batches.filter(log__withdrawn_at=None).select_related("log", "parquet"))) > 1:
            _bundle(kept)


def _standing(site_id: int, point: str, month: date) -> list[LogMonth]:
    rows = standing_months().filter(site=site_id, month=month, log__point=point)
    return list(rows.select_related("log__original", "parquet", "bundle"))


def _due(parts: Sequence[LogMonth], month: date, next_reading: datetime) -> list[LogMonth]:
    """The last few, which are now to become one."""
    # Only neighbours that are described alike, so that the earlier of two readings still stands.
    *_, run = (list(alike) for _, alike in groupby(parts, _likeness))
    if next_reading > moments(whole_month(month))[1]:
        return run
    count = 0
    # As a carry runs up the digits of a number.
    for size in (AT_ONCE**power for power in range(1, 6)):
        smaller = len(run) - max((at for at, part in enumerate(run, 1) if part.batches >= size), default=0)
        if sum(part.batches for part in run[len(run) - smaller :]) < size:
            break
        count = smaller
    return run[len(run) - count :]


def _likeness(part: LogMonth) -> object:
    return (
        (part.log.mapping, part.log.meter, part.log.has_methane)
        if part.batches and part.rows <= MOST_READINGS
        else part.pk
    )


def _made_from(parts: Sequence[LogMonth]) -> tuple[list[str], dict[str, Any]]:
    return [part.parquet.sha256 for part in parts], parts[-1].log.mapping


def _joined(parts: Sequence[LogMonth]) -> Joined:
    data = as_posted(_as_readings(merge_readings([read_parquet(part) for part in parts])))
    mapping = Mapping.from_json(parts[-1].log.mapping)
    # Read back from the original, so that what counts here is what a verifier will read.
    readings = readings_in(grid_of(data, "", mapping), mapping).frame
    return Joined(_made_from(parts), write_ahead(data), write_ahead(as_parquet(readings)), readings.height)


def _bundle(parts: Sequence[LogMonth], ahead: Joined | None = None) -> None:
    last, first_batch = parts[-1], parts[0].first_batch or parts[0].log_id
    joined = ahead if ahead and ahead.made_from == _made_from(parts) else _joined(parts)
    start, end = min(part.start for part in parts if part.start), max(part.end for part in parts if part.end)
    LogMonth.ever.filter(pk__in=[part.pk for part in parts]).update(is_bundled=True)
    LogMonth.objects.create(
        log=last.log,
        site_id=last.site_id,
        month=last.month,
        format=last.format,
        parquet=row_of(joined.parquet),
        rows=joined.rows,
        seconds=min(math.fsum(part.seconds for part in parts), (end - start).total_seconds()),
        start=start,
        end=end,
        interval_seconds=max(part.interval_seconds for part in parts),
        lacks_methane=any(part.lacks_methane for part in parts),
        bundle=row_of(joined.original),
        first_batch=first_batch,
        batches=sum(part.batches for part in parts),
    )


def _as_readings(merged: pl.DataFrame) -> list[dict[str, datetime | float | None]]:
    rows = merged.select(
        pl.col("end").cast(pl.Datetime("ms")).alias("time"),
        *(name for name in LOG_COLUMNS if name in merged.columns),
    )
    return [
        {name: value for name, value in row.items() if not (isinstance(value, float) and math.isnan(value))}
        for row in rows.iter_rows(named=True)
    ]
