"""A file's readings in order of time, each time once. Column by column, so that no log is held twice."""

import polars as pl

from monitoring.files.grid import Grid
from monitoring.files.headers import LOG_COLUMNS


def in_order(columns: dict[str, pl.Series], grid: Grid, warnings: list[str]) -> pl.DataFrame:
    """It uses `columns` up."""
    if not _rises(columns["end"], strictly=True):
        if not _rises(columns["end"], strictly=False):
            order = columns["end"].to_frame().select(pl.arg_sort_by("end", maintain_order=True)).to_series()
            for name in columns:
                columns[name] = columns[name].gather(order)
            del order
        _drop_repeats(columns, grid, warnings)
    return pl.DataFrame([columns.pop(name) for name in list(columns)])


def _rises(ends: pl.Series, strictly: bool) -> bool:
    return bool((ends[1:] > ends[:-1] if strictly else ends[1:] >= ends[:-1]).all())


def _drop_repeats(columns: dict[str, pl.Series], grid: Grid, warnings: list[str]) -> None:
    """A copy with blanks agrees with a full one. Two different readings leave no way to choose."""

    def place(among: pl.Series) -> str:
        at = among.arg_max() or 0
        return grid.sheet(columns["sheet"][at]).place(columns["row"][at])

    is_repeat = (columns["end"] == columns["end"].shift()).fill_null(False)
    if not is_repeat.any():
        return
    warnings.append(
        f"{place(is_repeat)}: repeats an earlier time. Duplicate rows, not counted again: {is_repeat.sum():,}."
    )
    is_first = ~is_repeat
    is_shared = is_repeat | is_repeat.shift(-1, fill_value=False)
    times = is_first.filter(is_shared).cum_sum().alias("time").set_sorted()
    shared = is_shared.filter(is_first).arg_true()
    readings = [name for name in columns if name in LOG_COLUMNS]
    differ = pl.repeat(False, len(shared), eager=True)
    for name in columns:
        copies, columns[name] = columns[name].filter(is_shared), columns[name].filter(is_first)
        if name in readings:
            by_time = pl.DataFrame([times, copies]).group_by("time", maintain_order=True)
            spread = by_time.agg(low=pl.col(name).min(), high=pl.col(name).max())
            differ |= (spread["low"] != spread["high"]).fill_null(False)
            columns[name].scatter(shared, spread["high"])
    if differ.any():
        clashes = pl.repeat(False, len(columns["end"]), eager=True).scatter(shared.filter(differ), True)
        warnings.append(
            f"{place(clashes)}: its time has different readings. Times unrecorded for that: {differ.sum():,}."
        )
        for name in readings:
            columns[name] = columns[name].set(clashes, None)
