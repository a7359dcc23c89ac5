"""A log's months in the file store."""

import io
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

import polars as pl

from monitoring.assembly.dossier import LogFile
from monitoring.meters.models import LogMonth
from monitoring.meters.point_rows import FrameOf
from poa.evidence.models import StoredFile
from poa.evidence.services import store

# A month of minutes is well within this.
_SHORT_ROWS = 100_000


def as_parquet(rows: pl.DataFrame) -> bytes:
    content = io.BytesIO()
    rows.write_parquet(content)
    return content.getvalue()


def store_parquet(rows: pl.DataFrame) -> StoredFile:
    return store(as_parquet(rows))


def read_parquet(month: LogMonth) -> pl.DataFrame:
    content = month.parquet.read()
    if month.rows <= _SHORT_ROWS:
        return pl.read_parquet(content).rechunk()
    # Polars copies a whole frame whenever its columns' chunks differ, so each is made one, by itself.
    names = pl.read_parquet_schema(content)
    return pl.DataFrame([pl.read_parquet(content, columns=[name]).to_series().rechunk() for name in names])


def stored_frames(files: Iterable[LogFile]) -> FrameOf:
    months = LogMonth.ever.filter(log__in={file.id for file in files}).select_related("parquet", "bundle")
    stored = {(month.log_id, month.month, month.bundle and month.bundle.sha256): month for month in months}
    # Each month is wanted again for the edges of its neighbours.
    read = lru_cache(maxsize=16)(read_parquet)

    def frame_of(file: LogFile, month: date) -> pl.DataFrame | None:
        found = stored.get((file.id, month, file.sha256 if file.batches > 1 else None))
        if not found:
            return None
        return read(found) if found.rows <= _SHORT_ROWS else read_parquet(found)

    return frame_of
