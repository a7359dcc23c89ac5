"""The time that each row of a log covers. All times here are whole milliseconds."""

import polars as pl

_SECONDS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800)
_HOURS = (1, 2, 3, 4, 6, 8, 12, 24, 48, 168)
_USUAL = pl.Series([s * 1000 for s in _SECONDS] + [h * 3_600_000 for h in _HOURS])
_MINUTE = 60_000


def commonest_interval(ends: pl.Series) -> int | None:
    """Of sorted, distinct stamps. With an unsteady clock, 59 s and 61 s are both votes for a minute."""
    steps = ends.diff().drop_nulls().alias("step").value_counts()
    if steps.is_empty():
        return None
    step, count = steps.sort("count", "step", descending=[True, False]).row(0)
    if count > max(0.8 * (len(ends) - 1), 2):
        return int(step)
    usual = [pl.when((pl.col("step") - ms).abs() <= ms * 0.15).then(ms) for ms in _USUAL]
    votes = steps.group_by(pl.coalesce(*usual, "step").alias("step")).agg(pl.col("count").sum())
    return int(votes.sort("count", "step", descending=[True, False])["step"][0])


def covered(frame: pl.DataFrame, interval: int, totaliser: bool) -> pl.DataFrame:
    """Adds `start`. A row reaches back one interval: never over a gap, nor into the row before."""
    frame = frame.with_columns(end=_steadied(frame["end"], interval))
    end, before = pl.col("end"), pl.col("end").shift()
    # A clock's drift is not a gap. A totaliser measures its whole step, even when it is read late.
    slack = interval // 2 if totaliser else min(interval // 10, _MINUTE)
    return frame.with_columns(
        start=pl.when(end - before <= interval + slack).then(before).otherwise(end - interval)
    )


def _steadied(ends: pl.Series, interval: int) -> pl.Series:
    """Stamps that wander about the logger's beat go back on it, so that 00:00:59 closes a whole minute."""
    beats = (ends + interval // 2) // interval * interval
    offsets = ends - beats
    near = offsets.abs() <= min(interval // 4, 2 * _MINUTE)
    steady = offsets.min() == offsets.max()
    if (
        interval not in _USUAL
        or near.sum() < 0.95 * len(ends)
        or (steady and not 0 < abs(offsets[0]) <= 5000)
    ):
        return ends
    moved = beats.zip_with(near, ends)
    shared = (moved == moved.shift()).fill_null(False) | (moved == moved.shift(-1)).fill_null(False)
    return ends.zip_with(shared, moved)
