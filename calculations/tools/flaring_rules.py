"""The flaring tool's conditions, as Polars expressions on a log.

The log's rows are already cut so that none crosses the tool's step (an hour, or a minute). Each has `ms`,
its length; `hour`; `step`; and `coarse`, where the logger was too slow for the tool.
"""

from collections.abc import Callable, Collection

import polars as pl

from calculations.tools import flaring
from calculations.tools.flaring import Burner

MINUTE_MS = 60_000
HOUR_MS = 3_600_000

# Why an hour earned less than it could. The codes are stored.
REASONS = {
    "unrecorded": "Readings are missing",
    "no_flame": "There was no flame",
    "cold": "The flare was not above 500 °C for long enough",
    "temperature": "The flare's temperature was outside the maker's limits",
    "flow": "The flow was outside the maker's limits",
    "not_running": "The engine or boiler was not shown to run",
    "coarse": "The log is too coarse for the flaring tool, and no efficiency was entered",
}
_REASON = pl.Enum(list(REASONS))
_RUNNING_SIGNS = ("running", "power_kw")


def readings_needed(burner: Burner) -> list[tuple[str, ...]]:
    """For each entry, the log needs one of the columns."""
    if burner.kind == "engine":
        return [_RUNNING_SIGNS]
    needed: list[tuple[str, ...]] = [("flare_temp_c",)] if burner.enclosed else []
    return [*needed, ("flame",)] if burner.is_flare and (burner.tool == 4 or not burner.enclosed) else needed


def conditions(burner: Burner, columns: Collection[str]) -> dict[str, pl.Expr]:
    """Whether each row is lit, hot, and inside each limit. Null where the log does not say."""
    unknown = pl.lit(None, pl.Boolean)
    temp = pl.col("flare_temp_c") if "flare_temp_c" in columns else pl.lit(None, pl.Float64)
    signs = [name for name in (_RUNNING_SIGNS if burner.kind == "engine" else ("flame",)) if name in columns]
    # Where both a switch and a power reading exist, neither may deny that the engine ran.
    lit = pl.min_horizontal(pl.col(signs)) > 0 if signs else unknown
    temp_limits, flow_limits = (burner.temp_limits, burner.flow_limits) if burner.enclosed else (None, None)
    return {
        "lit": lit,
        "hot": temp > flaring.HOT_C,
        "temp_ok": temp.is_between(*temp_limits) if temp_limits else unknown,
        "flow_ok": pl.col("flow_m3h").is_between(*flow_limits) if flow_limits else unknown,
    }


def with_efficiency(rows: pl.DataFrame, burner: Burner) -> pl.DataFrame:
    """Adds `efficiency`, and the `reason` where it falls short. The rows carry their `conditions`."""
    best = pl.lit(burner.best_efficiency, pl.Float64)
    if burner.enclosed and "exhaust_methane_m3" in rows.columns:
        measured = 1 - pl.col("exhaust_methane_m3") / pl.col("methane_m3") - burner.height_deduction
        best = (
            pl.when(pl.col("exhaust_methane_m3").is_null())
            .then(best)
            .otherwise(measured.fill_nan(0).clip(0, 1))
        )
    if not burner.is_flare:
        faults = [(~_is("lit"), "not_running")] if burner.kind == "engine" else []
        return _judged(rows, faults, best)
    judge_finely = _by_minute if burner.tool == 4 else _by_hour
    if not rows["coarse"].any():
        return judge_finely(rows, burner, best)
    entered = burner.entered_efficiency
    # An entered efficiency still earns nothing for a row that shows the flare out or beyond its limits.
    coarse_faults = [
        (pl.lit(entered is None), "coarse"),
        *_faults(lambda name: ~pl.col(name).fill_null(True)),
    ]
    coarse = _judged(rows.filter("coarse"), coarse_faults, pl.lit(entered or 0.0, pl.Float64))
    fine = judge_finely(rows.filter(~pl.col("coarse")), burner, best)
    return pl.concat([fine, coarse]).sort("start")


def _is(name: str) -> pl.Expr:
    return pl.col(name).fill_null(False)


def _faults(failed: Callable[[str], pl.Expr]) -> list[tuple[pl.Expr, str]]:
    return [(failed("lit"), "no_flame"), (failed("temp_ok"), "temperature"), (failed("flow_ok"), "flow")]


def _judged(
    rows: pl.DataFrame, faults: list[tuple[pl.Expr, str]], best: pl.Expr, failing: pl.Expr | None = None
) -> pl.DataFrame:
    reason = pl.lit(None, _REASON)
    for fault, code in reversed(faults):
        reason = pl.when(fault).then(pl.lit(code, _REASON)).otherwise(reason)
    rows = rows.with_columns(reason=reason)
    efficiency = pl.when(pl.col("reason").is_null()).then(best).otherwise(0.0 if failing is None else failing)
    return rows.with_columns(efficiency=efficiency)


def _by_minute(rows: pl.DataFrame, burner: Burner, best: pl.Expr) -> pl.DataFrame:
    whole_minutes = (rows["ms"] == MINUTE_MS).all()
    faults = _faults(lambda name: ~_is(name) if whole_minutes else ~_is(name).all().over("step"))
    faults = faults if burner.enclosed else faults[:1]
    if not whole_minutes:
        faults.append((pl.col("ms").sum().over("step") < MINUTE_MS, "unrecorded"))
    return _judged(rows, faults, best)


def _by_hour(rows: pl.DataFrame, burner: Burner, best: pl.Expr) -> pl.DataFrame:
    def time_while(name: str) -> pl.Expr:
        return (pl.col("ms") * _is(name)).sum().over("step")

    recorded = pl.col("ms").sum().over("step")
    needed = flaring.MINUTES_NEEDED * MINUTE_MS
    if not burner.enclosed:
        return _judged(
            rows, [(recorded < needed, "unrecorded"), (time_while("lit") < needed, "no_flame")], best
        )
    rows = rows.with_columns(recorded=recorded, hot_enough=time_while("hot") > needed)
    faults = [
        (pl.col("recorded") <= needed, "unrecorded"),
        (~pl.col("hot_enough"), "cold"),
        *_faults(lambda name: ~_is(name).all().over("step"))[1:],
        (pl.col("recorded") < HOUR_MS, "unrecorded"),
    ]
    failing = pl.col("hot_enough") * pl.min_horizontal(best, flaring.OUTSIDE_LIMITS_EFFICIENCY)
    return _judged(rows, faults, best, failing).drop("recorded", "hot_enough")
