"""A logged flare's recorded hours in each month, by the efficiency that the flaring tool gave them."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import polars as pl

from calculations.tools.flaring import FLARES, VERY_HOT_C
from cpas.design.history import History
from monitoring.assembly.dossier import Dossier
from monitoring.meters.reduction import Reduction


class Tier(NamedTuple):
    hours: float
    # None unless all these hours have the same.
    efficiency: float | None


class FlareHours(NamedTuple):
    month: date
    flare: str
    full: Tier
    lowered: Tier
    at_zero: float
    # None where the log has no temperature.
    very_hot: float | None


def flare_hours(dossier: Dossier, reduction_of: Callable[[Dossier], Reduction]) -> list[FlareHours]:
    points = dict.fromkeys(point for day in dossier.logs for point in day.points if point.isdigit())
    burners = (History(dossier.changes).last_seen("burner", int(point)) for point in points)
    flares = [burner for burner in burners if burner and burner.kind in FLARES]
    if not flares:
        return []
    reduction = reduction_of(dossier)
    return [
        _classed(month.start, flare.name, hours)
        for month in dossier.span.months()
        for flare in flares
        if (hours := reduction.hours_of(str(flare.id), month)).height
    ]


def _classed(month: date, flare: str, hours: pl.DataFrame) -> FlareHours:
    earns, is_faultless = pl.col("efficiency").fill_null(0) > 0, pl.col("reason").is_null()
    has_temperature = hours["flare_temp_c"].count() > 0
    return FlareHours(
        month,
        flare,
        _tier(hours.filter(earns & is_faultless)),
        _tier(hours.filter(earns & ~is_faultless)),
        _tier(hours.filter(~earns)).hours,
        _tier(hours.filter(pl.col("flare_temp_c") > VERY_HOT_C)).hours if has_temperature else None,
    )


def _tier(hours: pl.DataFrame) -> Tier:
    found = hours["efficiency"].round(6).unique()
    return Tier(float(hours["recorded_minutes"].sum()) / 60, found[0] if len(found) == 1 else None)
