"""Several uploads from one meter as one log, in which no moment is counted twice."""

from collections.abc import Sequence
from datetime import datetime

import polars as pl

from calculations.refusal import Refusal


def merge(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Where uploads overlap, the earlier in the list wins, except that a full row beats one with blanks.

    Adds `source`, the position in the list. Rows are cut where they overlap only in part.
    """
    if not frames:
        raise Refusal("There is no log to merge.")
    numbered = [frame.with_columns(source=pl.lit(n, pl.UInt32)) for n, frame in enumerate(frames)]
    every = pl.concat(numbered, how="diagonal").sort("start", maintain_order=True)
    if (every["start"] >= every["end"].shift()).all():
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
    inside = frame.filter(pl.col("end") > start, pl.col("start") < end)
    return inside.with_columns(pl.col("start", "end").clip(start, end))
