"""The time that each row of a log covers. All times here are whole milliseconds."""

import polars as pl

_SECONDS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800)
_HOURS = (1, 2, 3, 4, 6, 8, 12, 24, 48, 168)
_USUAL = pl.Series([s * 1000 for s in _SECONDS] + [h * 3_600_000 for h in _HOURS])
_MINUTE, _DAY = 60_000, 86_400_000
_STEADY_ROWS, _LASTING_ROWS = 6, 12


def commonest_interval(ends: pl.Series) -> int | None:
    """Of sorted, distinct stamps. With an unsteady clock, 59 s and 61 s are both votes for a minute."""
    if len(ends) < 2:
        return None
    each = ends[1:] - ends[:-1]
    if (each == each[0]).sum() > max(0.8 * len(each), 2):
        return int(each[0])
    steps = each.alias("step").value_counts()
    step, count = steps.sort("count", "step", descending=[True, False]).row(0)
    if count > max(0.8 * (len(ends) - 1), 2):
        return int(step)
    usual = [pl.when((pl.col("step") - ms).abs() <= ms * 0.15).then(ms) for ms in _USUAL]
    votes = steps.group_by(pl.coalesce(*usual, "step").alias("step")).agg(pl.col("count").sum())
    return int(votes.sort("count", "step", descending=[True, False])["step"][0])


def regular_interval(ends: pl.Series) -> int | None:
    """The commonest interval, if nearly every step keeps to it."""
    interval = commonest_interval(ends)
    keeps = interval and ((ends.diff() - interval).abs() <= 0.15 * interval).sum() >= 0.8 * (len(ends) - 1)
    return interval if keeps else None


def intervals_of(readings: pl.DataFrame, commonest: int) -> pl.Expr:
    """Each row's: as stated, or else the commonest, unless the logger kept another beat for a day or more."""
    interval = pl.lit(commonest, pl.Int64)
    if "stated_ms" not in readings.columns or readings["stated_ms"].null_count():
        beats = _other_beats(readings["end"], commonest)
        interval = interval if beats is None else pl.lit(beats)
    return pl.coalesce("stated_ms", interval) if "stated_ms" in readings.columns else interval


def _other_beats(ends: pl.Series, commonest: int) -> pl.Series | None:
    steps = ends.diff().alias("step")
    off_beat = steps.filter(steps != commonest)
    off_beat = off_beat.filter((off_beat - commonest).abs() > 0.15 * commonest)
    if len(off_beat) < _LASTING_ROWS or off_beat.sum() < _DAY:
        return None
    beat, step = pl.col("beat"), pl.col("step")
    near = [pl.when((step - ms).abs() <= ms * 0.15).then(ms) for ms in (commonest, *_USUAL)]
    beats = steps.to_frame().select(beat=pl.coalesce(near).cast(pl.Int64))
    runs = beats["beat"].rle().struct.unnest().rename({"value": "beat"})
    runs = runs.with_columns(pl.when(pl.col("len") >= _STEADY_ROWS).then(beat))
    rows = runs.group_by("beat").agg(pl.col("len").sum()).drop_nulls()
    lasting = [ms for ms, count in rows.iter_rows() if count >= _LASTING_ROWS and count * ms >= _DAY]
    runs = runs.select(pl.when(beat.is_in([commonest, *lasting])).then(beat))
    # Between two beats the shorter holds, so that no row is stretched over a gap.
    held = runs.select(pl.min_horizontal(beat.forward_fill(), beat.backward_fill()).fill_null(commonest))
    return held.to_series().gather(beats["beat"].rle_id())


def covered(frame: pl.DataFrame, interval: int, totaliser: bool | pl.Expr) -> pl.DataFrame:
    """Adds `start`. A row reaches back one interval: never over a gap, nor into the row before."""
    own = pl.col("interval_ms") if "interval_ms" in frame.columns else pl.lit(interval, pl.Int64)
    frame = frame.with_columns(end=_steadied(frame["end"], interval))
    end, before = pl.col("end"), pl.col("end").shift()
    starts = frame.select(start=end - own).to_series()
    if (starts[1:] == frame["end"][:-1]).all():
        return frame.with_columns(starts)
    del starts
    # A clock's drift is not a gap. A totaliser measures its whole step, even when it is read late.
    slack = pl.when(totaliser).then(own // 2).otherwise((own // 10).clip(upper_bound=_MINUTE))
    return frame.with_columns(start=pl.when(end - before <= own + slack).then(before).otherwise(end - own))


def _steadied(ends: pl.Series, interval: int) -> pl.Series:
    """Stamps that wander about the logger's beat go back on it, so that 00:00:59 closes a whole minute."""
    if interval not in _USUAL or not (ends % interval).max():
        return ends
    beats = (ends + interval // 2) // interval * interval
    offsets = ends - beats
    near = offsets.abs() <= min(interval // 4, 2 * _MINUTE)
    steady = offsets.min() == offsets.max()
    if near.sum() < 0.95 * len(ends) or (steady and not 0 < abs(offsets[0]) <= 5000):
        return ends
    del offsets
    moved = beats.zip_with(near, ends)
    shared = (moved == moved.shift()).fill_null(False) | (moved == moved.shift(-1)).fill_null(False)
    return ends.zip_with(shared, moved)
