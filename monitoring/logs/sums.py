"""Sums that are exact to the last digit. Polars' own vary with the number of threads, and these get signed."""

import math
from itertools import accumulate, pairwise

import polars as pl

# Binary digits in a float.
_DIGITS = 53


def exact_sums(columns: list[pl.Series], keys: pl.Series, counts: pl.Series) -> list[pl.Series]:
    """What `math.fsum` gives for each run of equal `keys`, which rise. `counts` has the runs' lengths."""
    longest = max(counts.to_list(), default=0)
    parts = {column.name: split for column in columns if (split := _split(column, longest))}
    halves = {f"{name} {half}": own[half] for name, own in parts.items() for half in (0, 1)}
    runs = pl.DataFrame({"key": keys, **halves}).group_by("key", maintain_order=True)
    sums = runs.sum() if parts else pl.DataFrame()

    def total(column: pl.Series) -> pl.Series:
        if (name := column.name) in parts:
            return sums[f"{name} 0"] + sums[f"{name} 1"]
        edges = pairwise(accumulate(counts, initial=0))
        return pl.Series([math.fsum(column[first:last].to_list()) for first, last in edges], dtype=pl.Float64)

    return [total(column).alias(column.name) for column in columns]


def _split(values: pl.Series, longest: int) -> tuple[pl.Series, pl.Series] | None:
    """Each value's upper and lower digits. Either half has so few that a run of them adds up without rounding.

    None if the values are too unlike in size for that, or are not all ordinary amounts.
    """
    low, high = values.min(), values.max()
    if not (isinstance(low, float) and isinstance(high, float) and math.isfinite(values.sum())) or low < 0:
        return None
    if high == 0:
        return values, values
    least = low or values.filter(values > 0).min()
    assert isinstance(least, float)
    bits, top = _DIGITS - 1 - longest.bit_length(), math.frexp(high)[1]
    if bits > _DIGITS - 2 or high > 1e200 or math.frexp(least)[1] - _DIGITS < top - 2 * bits:
        return None
    # Adding a number this large rounds the lower digits away.
    large = 1.5 * 2.0 ** (top - bits + _DIGITS - 1)
    upper = (values + large) - large
    return upper, values - upper
