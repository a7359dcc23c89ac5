"""Sums that are exact to the last digit. Polars' own vary with the number of threads, and these get signed."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

import polars as pl


class _Parts(NamedTuple):
    """Whole numbers, which add up without rounding. A value is `(upper + lower / finer) / scale`."""

    upper: pl.Series
    lower: pl.Series
    finer: float
    scale: float


def exact_sums(columns: list[pl.Series], keys: pl.Series, counts: pl.Series) -> list[pl.Series]:
    """What `math.fsum` gives for each run of equal `keys`, which rise. `counts` has the runs' lengths."""
    longest = max(counts.to_list(), default=0)
    parts = {column.name: split for column in columns if (split := _split(column, longest))}
    halves = {f"{name} {half}": own[half] for name, own in parts.items() for half in (0, 1)}
    runs = pl.DataFrame({"key": keys, **halves}).group_by("key", maintain_order=True)
    sums = runs.sum() if parts else pl.DataFrame()

    def total(column: pl.Series) -> pl.Series:
        if own := parts.get(name := column.name):
            return (sums[f"{name} 0"] + sums[f"{name} 1"] * (1 / own.finer)) * (1 / own.scale)
        edges = pairwise(accumulate(counts, initial=0))
        return pl.Series([math.fsum(column[first:last].to_list()) for first, last in edges], dtype=pl.Float64)

    return [total(column).alias(column.name) for column in columns]


def _split(values: pl.Series, longest: int) -> _Parts | None:
    """None if the values are too unlike in size, or are not all ordinary amounts."""
    low, high = values.min(), values.max()
    if not (isinstance(low, float) and isinstance(high, float)) or values.is_nan().any():
        return None
    if low < 0 or not (high == 0 or 1e-100 < high < 1e100):
        return None
    bits = 53 - longest.bit_length()
    scale, finer = 2.0 ** (bits - math.frexp(high)[1]), 2.0**bits
    scaled = values * scale
    upper = scaled.floor()
    lower = (scaled - upper) * finer
    return _Parts(upper, lower, finer, scale) if (lower.floor() == lower).all() else None
