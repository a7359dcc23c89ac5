"""What a flare keeps while its thermocouple is out of calibration.

Efficiency hangs on limits, so a small error can be the difference between 90% and nothing. An hour keeps its
credit only if its log shows that every reading would be inside the limits even when wrong by the error.
"""

import math
from datetime import timedelta

import polars as pl

from calculations.tools.flaring import HOT_C
from cpas.design.calendar import Span
from cpas.design.flares import allowed_tool
from cpas.design.items import BurnerDesign
from cpas.design.models import Site
from monitoring.meters.gathering import has_logs_or_tests, readings, reduction_for
from monitoring.meters.windows import moments


def share_in_doubt(site: Site, flare: BurnerDesign, piece: Span, uncovered: Span, error: float) -> float:
    """Of the methane that the flare destroyed in `piece`, a month or part of one, which holds `uncovered`."""
    if not has_logs_or_tests(site):
        return uncovered.days / piece.days
    hours = reduction_for(site, piece).hours_of(str(flare.id))
    if not (destroyed := math.fsum(hours["destroyed_m3"])):
        return uncovered.days / piece.days
    hours = hours.filter(pl.col("hour").is_between(*moments(uncovered), closed="left"))
    in_doubt = hours.filter(~pl.col("hour").is_in(_safe_hours(site, flare, uncovered, error)))
    return round(math.fsum(in_doubt["destroyed_m3"]) / destroyed, 12)


def _safe_hours(site: Site, flare: BurnerDesign, span: Span, error: float) -> list[object]:
    rows = readings(site, str(flare.id), span)
    if rows is None or "flare_temp_c" not in rows.columns:
        return []
    lowest, highest = pl.col("flare_temp_c") * (1 - error), pl.col("flare_temp_c") * (1 + error)
    is_safe = (lowest >= (flare.temp_low_c or 0)) & (highest <= (flare.temp_high_c or 0))
    if allowed_tool(flare, site.cpa.rules) == 1:
        is_safe &= lowest > HOT_C
    touched = pl.concat(
        rows.select(hour=moment.dt.truncate("1h"), is_safe=is_safe.fill_null(False))
        for moment in (pl.col("start"), pl.col("end") - timedelta(milliseconds=1))
    )
    return touched.group_by("hour").agg(pl.col("is_safe").all()).filter("is_safe")["hour"].to_list()
