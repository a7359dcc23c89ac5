"""From a log's rows to methane sent and destroyed, hour by hour."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import polars as pl

from calculations.refusal import Refusal
from calculations.tools.flaring import VERY_HOT_C, Burner
from calculations.tools.flaring_rules import HOUR_MS, MINUTE_MS, conditions, readings_needed, with_efficiency
from calculations.tools.gas import LOWEST_ABSOLUTE_KPA, Meter, dry_share
from calculations.tools.reference_conditions import METHANE_T_PER_M3
from monitoring.logs.substitution import with_substitutes
from monitoring.logs.sums import exact_sums

# A long log is judged in runs of whole hours, of about this many rows and at most this many hours.
ROWS_IN_A_RUN = 135_000
_HOURS_IN_A_RUN = 50_000
_RUNS_AT_ONCE = 2
_VOLUMES = ("biogas_m3", "methane_m3", "destroyed_m3")


@dataclass(frozen=True)
class Gap:
    start: datetime
    end: datetime
    # True if the monitoring plan's rule filled it.
    substituted: bool = False

    @property
    def minutes(self) -> float:
        return (self.end - self.start).total_seconds() / 60


@dataclass(frozen=True)
class Reduction:
    """`hours` has a row for each clock hour with a recorded moment. docs/meter-logs.md lists its columns."""

    hours: pl.DataFrame
    gaps: list[Gap]
    warnings: list[str]

    def totals(self) -> dict[str, float]:
        return totals(self.hours)


class Reduced(NamedTuple):
    """A Reduction whose gaps, of which there may be millions, are a frame of `start`, `end` and `substituted`."""

    hours: pl.DataFrame
    gaps: pl.DataFrame
    warnings: list[str]


def totals(hours: pl.DataFrame) -> dict[str, float]:
    """Of any selection of hours, such as a month."""
    biogas, methane, destroyed = (math.fsum(hours[name].to_list()) for name in _VOLUMES)
    return {
        "biogas_m3": biogas,
        "methane_t": methane * METHANE_T_PER_M3,
        "destroyed_t": destroyed * METHANE_T_PER_M3,
        "methane_m3": methane,
        "destroyed_m3": destroyed,
        "efficiency": destroyed / methane if methane else 0.0,
        "recorded_hours": math.fsum(hours["recorded_minutes"].to_list()) / 60,
    }


def reduce_log(frame: pl.DataFrame, meter: Meter, burner: Burner, *, substitute: bool = False) -> Reduction:
    """`frame` is a Log's frame, or several merged. Volumes come out at reference conditions.

    If it has the column `has_methane`, so do the hours, and an hour with rows of both kinds comes twice.
    """
    hours, gaps, warnings = reduced(frame, meter, burner, substitute=substitute)
    return Reduction(hours, [Gap(*gap) for gap in gaps.iter_rows()], warnings)


def reduced(frame: pl.DataFrame, meter: Meter, burner: Burner, *, substitute: bool = False) -> Reduced:
    warnings: list[str] = []
    rows = frame.with_columns(pl.col("start", "end").dt.epoch("ms"), substituted=False)
    rows = rows.with_columns(coarse=(pl.col("interval_s") > burner.step_seconds) & burner.is_flare)
    if "source" not in rows.columns:
        rows = rows.with_columns(source=pl.lit(0, pl.UInt32))
    rows = _with_readings(rows, meter, burner, warnings)
    if substitute:
        rows = with_substitutes(rows)
    is_recorded = ~pl.any_horizontal("spoilt", pl.col("flow_m3h", "methane_percent").is_null())
    rows = rows.with_columns(is_recorded=is_recorded)
    gaps = _gaps(rows)

    def judge(run: pl.DataFrame) -> tuple[pl.DataFrame, bool, int]:
        run = run if run["is_recorded"].all() else run.filter("is_recorded")
        run = _with_volumes(_cut(run, burner), meter, burner)
        judged = with_efficiency(run, burner)
        hours = _by_hour_and_kind(judged) if "has_methane" in run.columns else _by_hour(judged)
        return hours, run["coarse"].any(), int((run["flare_temp_c"] > VERY_HOT_C).sum())

    runs = list(_runs(rows))
    with ThreadPoolExecutor(_RUNS_AT_ONCE) as pool:
        parts, are_coarse, very_hot = zip(*(pool.map if runs[1:] else map)(judge, runs), strict=True)
    hours = pl.concat(parts, rechunk=True)
    return Reduced(hours, gaps, warnings + _flare_warnings(burner, any(are_coarse), sum(very_hot)))


def _runs(rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """No rule looks beyond a clock hour, so a row that lies across the edge of a run is simply cut there."""
    starts, ends = rows["start"], rows["end"]
    if rows.is_empty() or not (starts.is_sorted() and ends.is_sorted()):
        yield rows
        return
    first, edge = 0, starts[0]
    while first < rows.height:
        began = max(edge, starts[first])
        last = first + ROWS_IN_A_RUN if rows.height - first > 1.5 * ROWS_IN_A_RUN else rows.height - 1
        reached = min(max(starts[last], ends[last] - 1), began + _HOURS_IN_A_RUN * HOUR_MS)
        edge = (max(reached, began) // HOUR_MS + 1) * HOUR_MS
        run = rows[first : starts.search_sorted(edge, "left")]
        is_cut = run["start"][0] < began or run["end"][-1] > edge
        yield run.with_columns(pl.col("start", "end").clip(began, edge)) if is_cut else run
        first = ends.search_sorted(edge, "right")


def _with_readings(rows: pl.DataFrame, meter: Meter, burner: Burner, warnings: list[str]) -> pl.DataFrame:
    """Brings in the meter's fixed figures, and spoils each row that lacks a reading that it needs."""
    state = ["gas_temp_c", "pressure_kpa"] if meter.needs_conditions else []
    for name in ("methane_percent", *state):
        if (figure := getattr(meter, name)) is None:
            continue
        # A figure stands in for a missing instrument, never for a failed one.
        alike = (
            "instruments"
            if "instruments" in rows.columns
            else "lacks"
            if "lacks" in rows.columns
            else "source"
        )
        fitted = pl.col(name).is_not_null().any().over(alike) if name in rows.columns else None
        if fitted is None or not rows.select(fitted.all()).item():
            warnings.append(f"The log has no {name}, so the given figure of {figure:g} was used.")
        given = pl.lit(float(figure))
        rows = rows.with_columns(
            (given if fitted is None else pl.when(fitted).then(name).otherwise(given)).alias(name)
        )
    always = [(name,) for name in ("methane_percent", *state)]
    if_fine = [] if rows["coarse"].all() else readings_needed(burner)
    if absent := [names for names in always + if_fine if not set(names) & set(rows.columns)]:
        raise Refusal(*(f"The log has no {' or '.join(names)} column, which is needed." for names in absent))
    spoilt = [pl.col(name).is_null() for name in state]
    for names in if_fine:
        blanks = [pl.col(name).is_null() for name in names if name in rows.columns]
        spoilt.append(pl.all_horizontal(blanks) & ~pl.col("coarse"))
    if state:
        too_low = rows.select(meter.absolute_kpa(pl.col("pressure_kpa")) < LOWEST_ABSOLUTE_KPA).to_series()
        if too_low.sum() > rows.height / 2:
            raise Refusal(
                f"The pressure is mostly below {LOWEST_ABSOLUTE_KPA:g} kPa, so it cannot be absolute. "
                "Describe the meter as reading gauge pressure, with the air pressure at the site."
            )
        if too_low.any():
            warnings.append(f"Rows unrecorded for an impossibly low pressure: {too_low.sum():,}.")
            spoilt.append(pl.lit(too_low))
    return rows.with_columns(spoilt=pl.any_horizontal("spoilt", *spoilt))


def _gaps(rows: pl.DataFrame) -> pl.DataFrame:
    first, last = (pl.Series([edge], dtype=pl.Int64) for edge in (rows["start"].min(), rows["end"].max()))
    kept = rows.select("start", "end", "substituted")
    kept = kept if rows["is_recorded"].all() else kept.filter(rows["is_recorded"])
    ends, starts = pl.concat([first, kept["end"]]), pl.concat([kept["start"], last])
    is_gap = (starts > ends).fill_null(False)
    gaps = pl.DataFrame({"start": ends.filter(is_gap), "end": starts.filter(is_gap)})
    gaps = gaps.with_columns(substituted=False)
    if kept["substituted"].any():
        run = (pl.col("start") != pl.col("end").shift()).fill_null(True).cum_sum().alias("run")
        filled = kept.filter("substituted").group_by(run).agg(pl.col("start").min(), pl.col("end").max())
        gaps = pl.concat([gaps, filled.select("start", "end", substituted=True)]).sort("start")
    return gaps.with_columns(pl.col("start", "end").cast(pl.Datetime("ms")))


def _cut(rows: pl.DataFrame, burner: Burner) -> pl.DataFrame:
    """Cuts rows where they cross a clock hour, or a minute where the tool judges minutes."""
    fine = burner.step_seconds * 1000 if burner.is_flare else HOUR_MS
    size = pl.when("coarse").then(HOUR_MS).otherwise(fine) if rows["coarse"].any() else pl.lit(fine)
    rows, step = rows.with_columns(step=pl.col("start") // size), pl.col("step")
    if rows.select((pl.col("end") > (step + 1) * size).any()).item():
        rows = rows.with_columns(step=pl.int_ranges(step, (pl.col("end") - 1) // size + 1)).explode("step")
        rows = rows.with_columns(pl.col("start", "end").clip(step * size, (step + 1) * size))
    return rows.with_columns(ms=pl.col("end") - pl.col("start"), hour=pl.col("start") // HOUR_MS)


def _with_volumes(rows: pl.DataFrame, meter: Meter, burner: Burner) -> pl.DataFrame:
    hours = pl.col("ms") / HOUR_MS
    pressure = pl.col("pressure_kpa")
    state = pl.col("gas_temp_c"), meter.absolute_kpa(pressure) if meter.needs_conditions else pressure
    biogas = pl.col("flow_m3h") * hours * meter.to_reference(*state)
    if meter.needs_drying:
        biogas *= dry_share(*state).clip(0, 1)
    volumes = {"biogas_m3": biogas, "methane_m3": biogas * pl.col("methane_percent") / 100}
    if "exhaust_methane_m3h" in rows.columns:
        volumes["exhaust_methane_m3"] = pl.col("exhaust_methane_m3h") * hours
    if "flare_temp_c" not in rows.columns:
        rows = rows.with_columns(flare_temp_c=pl.lit(None, pl.Float64))
    kept: tuple[str, ...] = ("start", "ms", "hour", "step", "coarse", "substituted", "flare_temp_c")
    kept += ("source", "sheet", "row")
    kept += ("has_methane",) if "has_methane" in rows.columns else ()
    return rows.lazy().select(*kept, **volumes, **conditions(burner, rows.columns)).collect()


def _by_hour_and_kind(rows: pl.DataFrame) -> pl.DataFrame:
    kinds = rows["has_methane"].unique().sort(descending=True).to_list() or [True]
    parts = [rows.filter(has_methane=kind) for kind in kinds] if len(kinds) > 1 else [rows]
    hours = pl.concat(
        _by_hour(part).with_columns(has_methane=kind) for kind, part in zip(kinds, parts, strict=True)
    ).sort("hour", maintain_order=True)
    if len(kinds) == 1:
        return hours
    is_whole = pl.col("recorded_minutes").sum().over("hour") >= 60
    return hours.with_columns(pl.when(~is_whole | (pl.col("reason") != "unrecorded")).then("reason"))


def _by_hour(rows: pl.DataFrame) -> pl.DataFrame:
    def minutes(name: str) -> pl.Expr:
        return pl.when(pl.col(f"{name}_known") > 0).then((pl.col(name) / MINUTE_MS).round(6)).alias(name)

    ms, temp = pl.col("ms"), pl.col("flare_temp_c")
    counted = {
        "flame_minutes": pl.col("lit"),
        "hot_minutes": pl.col("hot"),
        "within_limits_minutes": pl.col("temp_ok") & pl.col("flow_ok"),
        "credited_minutes": pl.col("efficiency") > 0,
    }
    # Polars is far quicker at a plain sum for each hour than at any arithmetic within one.
    rows = rows.with_columns(
        *((ms * condition).alias(name) for name, condition in counted.items()),
        hour=rows["hour"].set_sorted() if rows["hour"].is_sorted() else "hour",
        destroyed_m3=pl.col("methane_m3") * pl.col("efficiency"),
        degree_ms=temp * ms,
        measured_ms=ms * temp.is_not_null(),
    )
    hours = rows.group_by("hour", maintain_order=True).agg(
        pl.col(*counted, "degree_ms", "measured_ms").sum(),
        pl.col(*counted).count().name.suffix("_known"),
        count=pl.len(),
        ms=ms.sum(),
        lowest=pl.col("efficiency").min(),
        highest=pl.col("efficiency").max(),
        reason=pl.col("reason").drop_nulls().first(),
        substituted=pl.col("substituted").any(),
    )
    lasts = hours["count"].cum_sum() - 1
    firsts = lasts + 1 - hours["count"]
    hours = hours.select(
        "hour",
        "count",
        "lowest",
        "highest",
        (ms / MINUTE_MS).round(6).alias("recorded_minutes"),
        *map(minutes, counted),
        flare_temp_c=(pl.col("degree_ms") / pl.col("measured_ms")).fill_nan(None).round(3),
        reason=pl.col("reason").cast(pl.String),
        substituted="substituted",
        source=rows["source"].gather(firsts),
        sheet=rows["sheet"].gather(firsts).cast(pl.String),
        first_row=rows["row"].gather(firsts),
        last_source=rows["source"].gather(lasts),
        last_row=rows["row"].gather(lasts),
    )
    volumes = [rows[name] for name in _VOLUMES]
    entered = [(rows["destroyed_m3"] * rows["coarse"]).alias("entered_m3")] if rows["coarse"].any() else []
    sums = exact_sums(volumes + entered, rows["hour"], hours["count"])
    hours = hours.with_columns(entered_m3=0.0).with_columns(sums)
    ratio = (pl.col("destroyed_m3") / pl.col("methane_m3")).fill_nan(0)
    hours = hours.with_columns(
        hour=(pl.col("hour") * HOUR_MS).cast(pl.Datetime("ms")),
        efficiency=pl.when(pl.col("lowest") == pl.col("highest")).then("lowest").otherwise(ratio),
        reason=pl.coalesce("reason", pl.when(pl.col("recorded_minutes") < 60).then(pl.lit("unrecorded"))),
    )
    leading = ("hour", "recorded_minutes", *_VOLUMES, "efficiency")
    return hours.select(*leading, pl.exclude(*leading, "count", "lowest", "highest"))


def _flare_warnings(burner: Burner, is_coarse: bool, very_hot: int) -> list[str]:
    warnings = []
    if is_coarse:
        entered = burner.entered_efficiency
        warnings.append(
            f"Tool v{burner.tool} needs a reading every {'minute' if burner.tool == 4 else 'hour'} or less. "
            + "Where the log is coarser, "
            + (
                "the efficiency is 0 until one is entered."
                if entered is None
                else f"the entered {entered:g} was used."
            )
        )
    if burner.enclosed and burner.tool == 1 and very_hot:
        warnings.append(
            f"Readings of the flare above {VERY_HOT_C} °C: {very_hot:,}. Check its gas and air supply."
        )
    return warnings
