"""Several uploads from one meter as one log, in which no moment is counted twice."""

from collections.abc import Sequence
from datetime import datetime

import polars as pl

from calculations.refusal import Refusal
from monitoring.files.headers import LOG_COLUMNS
from monitoring.logs.intervals import commonest_interval, regular_interval
from monitoring.logs.ways import measured_by

_ROWS_THAT_SHOW_A_BEAT = 6


def stacked(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Readings one below the other. What only some of them have is not blank in the rest, but not given."""
    names = {name for frame in frames for name in frame.columns if name in LOG_COLUMNS}
    filled = [
        frame.with_columns(pl.lit(float("nan")).alias(name) for name in sorted(names - set(frame.columns)))
        for frame in frames
    ]
    return pl.concat(filled, how="diagonal") if len(filled) > 1 else filled[0]


def merge_readings(sources: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """The `Log.readings` of one meter's files as one, for `series_of`. Adds `source`, the position in the list.

    Of two rows for one time the earlier in the list stands, unless the other is fuller.
    """
    if not sources:
        raise Refusal("There is no log to merge.")
    every = stacked([frame.with_columns(source=pl.lit(n, pl.UInt32)) for n, frame in enumerate(sources)])
    if "are_amounts" not in every.columns:
        every = every.with_columns(are_amounts=False)
    if (every["end"][1:] > every["end"][:-1]).all():
        return every.rechunk() if len(sources) > 1 else every
    given = pl.col(name for name in LOG_COLUMNS if name in every.columns)
    blank = pl.any_horizontal(given.is_null())
    lacks_methane = (
        pl.col("methane_percent").is_nan() if "methane_percent" in every.columns else pl.lit(False)
    )
    rank = blank * 2 + lacks_methane.fill_null(False)
    merged = every.sort("end", rank, "source").filter(pl.col("end").is_first_distinct())
    return _with_own_beats(merged, sources)


def _with_own_beats(merged: pl.DataFrame, sources: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """A coarse log among the rows of another keeps its interval: an hour's amount is not one minute's."""
    beats = {}
    for source, own in enumerate(sources):
        stated = own["stated_ms"][0] if "stated_ms" in own.columns and own.height else None
        shown = regular_interval(own["end"]) if own.height >= _ROWS_THAT_SHOW_A_BEAT else None
        if not (beat := stated or shown):
            continue
        among = merged.filter(pl.col("end").is_between(own["end"][0] - beat + 1, own["end"][-1]))
        if among.height < 1.5 * own.height:
            continue
        others = among.filter(pl.col("source") != source).partition_by("source")
        is_coarser = any((commonest_interval(other["end"]) or beat) * 2 < beat for other in others)
        are_amounts = not {"volume_m3", "energy_kwh"}.isdisjoint(measured_by(own.columns))
        # Otherwise the files only take turns at one logger's rows.
        if is_coarser or are_amounts or not _keeps_a_beat(among["end"]):
            beats[source] = beat
    if not beats:
        return merged
    own_ms = pl.col("source").replace_strict(beats, default=None, return_dtype=pl.Int64)
    stated_ms = pl.coalesce("stated_ms", own_ms) if "stated_ms" in merged.columns else own_ms
    return merged.with_columns(own_ms=own_ms, stated_ms=stated_ms)


def _keeps_a_beat(ends: pl.Series) -> bool:
    beats = ends.diff().drop_nulls() / (commonest_interval(ends) or 1)
    return bool((((beats - beats.round()).abs() <= 0.15) & (beats > 0.5)).sum() >= 0.8 * len(beats)) and (
        ((beats - 1).abs() <= 0.15).sum() > 0.55 * len(beats)
    )


def merge(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Of frames that were settled one by one. A counter's steps between them are lost: prefer `merge_readings`.

    Where uploads overlap, the earlier in the list wins, except that a full row beats one with blanks.

    Adds `source`, the position in the list. Rows are cut where they overlap only in part.
    """
    if not frames:
        raise Refusal("There is no log to merge.")
    numbered = [frame.with_columns(source=pl.lit(n, pl.UInt32)) for n, frame in enumerate(frames)]
    every = pl.concat(numbered, how="diagonal") if len(numbered) > 1 else numbered[0]
    every = every if every["start"].is_sorted() else every.sort("start", maintain_order=True)
    if (every["start"][1:] >= every["end"][:-1]).all():
        return every
    gas = [name for name in ("flow_m3h", "methane_percent") if name in every.columns]
    blank = pl.any_horizontal("spoilt", pl.col(gas).is_null())
    # Cut time at every row's ends; each slice then goes to the best of the rows that cover it.
    cuts = pl.concat([every["start"], every["end"]]).unique().sort()
    slices = pl.int_ranges(cuts.search_sorted(every["start"]), cuts.search_sorted(every["end"]), eager=True)
    claims = every.select(rank=blank * len(frames) + pl.col("source"), slice=slices).with_row_index("index")
    won = claims.explode("slice").sort("slice", "rank").filter(pl.col("slice").is_first_distinct())
    runs = won.group_by(pl.col("index").rle_id().alias("run"), maintain_order=True).agg(
        pl.col("index").first(), first=pl.col("slice").first(), last=pl.col("slice").last()
    )
    return every[runs["index"]].with_columns(start=cuts[runs["first"]], end=cuts[runs["last"] + 1])


def between(frame: pl.DataFrame, start: datetime, end: datetime) -> pl.DataFrame:
    """The part of a log inside a period, with the rows at its edges cut to fit."""
    inside = rows_where(frame, (pl.col("end") > start) & (pl.col("start") < end))
    cuts = [pl.col("start").clip(start)] if (inside["start"] < start).any() else []
    cuts += [pl.col("end").clip(upper_bound=end)] if (inside["end"] > end).any() else []
    return inside.with_columns(cuts) if cuts else inside


def rows_where(frame: pl.DataFrame, condition: pl.Expr) -> pl.DataFrame:
    """As `filter`, but rows that lie together are not copied."""
    wanted = frame.select(condition.fill_null(False)).to_series()
    first, count = wanted.arg_max() or 0, int(wanted.sum())
    return frame.slice(first, count) if wanted.slice(first, count).all() else frame.filter(wanted)
