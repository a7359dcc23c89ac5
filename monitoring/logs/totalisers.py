"""From a counter's readings to the amount in each row."""

import polars as pl

# A step this many times the busiest usual one is a replaced meter or a fault.
_IMPLAUSIBLE_JUMP = 10
# A fall is a rollover only if the step through zero is about an ordinary one.
_PLAUSIBLE_ROLLOVER = 2


def hourly_rates(frame: pl.DataFrame, name: str) -> tuple[pl.Series, pl.DataFrame]:
    """The rate in each row, null where it is not known, and each break's sheet, row and event."""
    reading, before = pl.col(name), pl.col(name).shift()
    hours = (pl.col("end") - pl.col("start")) / 3_600_000
    joined = pl.col("start") == pl.col("end").shift()
    step = reading - before
    rates = frame.select(pl.when(joined).then(step / hours)).to_series()
    busy = rates.filter(rates > 0).quantile(0.95, "lower") or 0
    wrapped = (step + 10 ** (before.log10().floor() + 1)) / hours
    fell = step < 0
    rolled = (fell & (wrapped <= _PLAUSIBLE_ROLLOVER * busy) & (reading < before / 2)).fill_null(False)
    # Climbing back from a dip would count the same gas twice.
    last_read = before.forward_fill()
    dipped = (reading < last_read) & ~rolled
    peak = pl.when(dipped).then(last_read).forward_fill().shift()
    steep = step / hours > _PLAUSIBLE_ROLLOVER * busy
    recovered = (dipped.shift() | steep) & (before < peak) & (reading >= peak) & ~rolled.shift()
    # So would a reading that was too high, which shows when the counter falls back into its step.
    landing = pl.when(dipped).then(reading).shift(-1).backward_fill()
    overshot = (dipped.shift(-1) | steep) & (before <= landing) & (landing < reading)
    event = (
        pl.when(rolled)
        .then(pl.lit("rolled over"))
        .when(fell)
        .then(pl.lit("fell"))
        .when(recovered | overshot | (step / hours > _IMPLAUSIBLE_JUMP * busy))
        .then(pl.lit("jumped"))
    )
    result = frame.select(
        "sheet",
        "row",
        event=pl.when(joined).then(event),
        rate=pl.when(joined).then(pl.when(rolled).then(wrapped).when(event.is_null()).then(step / hours)),
    )
    return result["rate"], result.select("sheet", "row", "event").drop_nulls()
