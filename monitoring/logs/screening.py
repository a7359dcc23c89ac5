"""Readings that cannot be true: error codes, and those far beyond their series or their device."""

import polars as pl

# What 16-bit and 32-bit registers, and displays full of nines, show for a failed sensor.
WIDE_CODES = (65535, 65534, 32767, 32768, 6553.5, 3276.7, 9999, 9999.9, 99999, 999999, 2**31 - 1, 2**32 - 1)
# These can be true readings, so they are judged only beside all of a meter's others.
_NARROW_CODES = {
    "flow_m3h": (999, 999.9, 999.99, 655.35, 327.67, 888.8, 6999, 7999),
    "methane_percent": (99, 99.9, 99.99),
    "flare_temp_c": (999, 999.9, 1372, 1999),
    "gas_temp_c": (-40, -50, 85, 99.9),
}
# How far below and above its median a steady quantity may stray for a moment.
_BANDS = {"methane_percent": (100, 35), "gas_temp_c": (50, 50), "pressure_kpa": (2000, 60)}
RATES = ("flow_m3h", "power_kw")

_NEAR = 0.1
_FAR = 8
_FAR_AMONG_FEW = 100
_FAR_AMONG_SOME = 15
_FEW, _SOME = 5, 10
_SUSTAINED_ROWS = 4
BEYOND_CAPACITY = 5
_VARIES = (pl.col("value").min() != pl.col("value").max()).over("run")


def error_codes(values: pl.Series, codes: tuple[float, ...]) -> list[float]:
    """Those of the codes that occur, with no ordinary reading near them."""
    low, high = values.min(), values.max()
    if not (isinstance(low, float) and isinstance(high, float)):
        return []
    # Few logs reach as far as any code, and their ends are far quicker found than a code.
    if not (reached := [float(code) for code in codes if not (code < low or code > high)]):
        return []
    is_code = values.is_in(reached)
    if not is_code.any():
        return []
    others = values.filter(~is_code)
    found = values.filter(is_code).unique().sort()
    return [code for code in found if not ((others - code).abs() <= _NEAR * abs(code)).any()]


def far_beyond(rows: pl.DataFrame, name: str) -> pl.Series | None:
    """Which of a column's readings are unlike all the rest. None if there is none."""
    values = rows[name]
    if values.null_count() == len(values):
        return None
    far = _far_rates(rows, name) if name in RATES else _outside_band(values, name) if name in _BANDS else None
    codes = error_codes(values, _NARROW_CODES.get(name, ()))
    if len(values) - values.null_count() <= _SOME:
        # A short log cannot show that a round figure is out of place.
        codes = [code for code in codes if not code.is_integer()]
    # A figure that never moves may be typed in, and is then no code.
    if codes and values.min() != values.max():
        far = values.is_in(codes) if far is None else far | values.is_in(codes)
    return far.fill_null(False) if far is not None and far.any() else None


def beyond_capacity(rows: pl.DataFrame, name: str, capacity: float) -> pl.Series:
    far = pl.col(name) > BEYOND_CAPACITY * capacity
    if "counted" in rows.columns:
        # A counter with a coarse last digit gives a whole tick to one short row.
        hours = (pl.col("end") - pl.col("start")).dt.total_milliseconds() / 3_600_000
        far &= ~pl.col("counted").fill_null(False) | (pl.col(name) * hours > capacity)
    return rows.select(far.fill_null(False)).to_series()


def _far_rates(rows: pl.DataFrame, name: str) -> pl.Series | None:
    values = rows[name]
    moving = values > 0
    # A meter's noise while the burner is out says nothing of its usual flow.
    for switch in ("flame", "running"):
        if switch in rows.columns and (lit := moving & (rows[switch] > 0)).sum() > 1:
            moving = lit
    usual = _quantile(values.filter(moving), 0.5)
    high = (values > _FAR * usual).fill_null(False)
    if not usual or not high.any():
        return None
    ordinary = values.filter(moving & ~high)
    runs = pl.DataFrame({"value": values, "run": high.rle_id()}).filter(high)
    value = pl.col("value")
    is_lasting = pl.len().over("run") >= _SUSTAINED_ROWS
    is_lasting &= _VARIES | (value <= _FAR_AMONG_FEW * usual)
    is_common = runs.height * 20 >= len(ordinary) and runs["value"].n_unique() >= _FEW
    real = runs if is_common else runs.filter(is_lasting)
    peak = max(_quantile(ordinary, 0.95), _quantile(real["value"], 0.5))
    count = len(ordinary)
    return values > peak * (_FAR if count >= _SOME else _FAR_AMONG_SOME if count >= _FEW else _FAR_AMONG_FEW)


def _outside_band(values: pl.Series, name: str) -> pl.Series | None:
    below, above = _BANDS[name]
    low, high = values.min(), values.max()
    if isinstance(low, float) and isinstance(high, float) and high - low < min(below, above):
        return None
    usual = _quantile(values, 0.5)
    far = ~values.is_between(usual - below, usual + above).fill_null(True)
    if len(values) - values.null_count() < _FEW or not far.any():
        return None
    runs = pl.DataFrame({"value": values, "run": far.rle_id()}).filter(far)
    is_lasting = (pl.len().over("run") >= _SUSTAINED_ROWS) & _VARIES
    # Steady for longer than a glitch, it is how the gas really was.
    is_lasting |= pl.len().over("run") * 10 >= max(len(values), 10 * _SUSTAINED_ROWS)
    return far.clone().scatter(far.arg_true(), runs.select(~is_lasting).to_series())


def _quantile(values: pl.Series, share: float) -> float:
    found = values.quantile(share, "lower")
    return found if isinstance(found, float) else 0.0
