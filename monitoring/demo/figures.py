"""Invented monthly figures. Each is drawn from its own seed, so it is the same in every build."""

import csv
import math
from collections.abc import Iterable
from datetime import date
from functools import cache
from importlib.resources import files
from random import Random

from cpas.design.calendar import whole_month
from cpas.design.models import Herd, Site, Stream

Row = dict[str, str | float]

# A day's feed as a share of live weight, and the share of the herd that leaves in a month.
HUSBANDRY = {
    "dairy_cows": (0.029, 0.014),
    "other_cattle": (0.025, 0.11),
    "layers": (0.062, 0.07),
    "market_swine": (0.036, 0.19),
    "breeding_swine": (0.014, 0.035),
}
# Plants make a little less gas than their designers hope.
OF_EXPECTED_GAS = 0.95
MWH_EXPORTED_PER_M3 = 0.0017
# Gas of 60% methane holds 20 MJ, of which a boiler delivers about three quarters.
GJ_DELIVERED_PER_M3 = 0.015
# How far January's air is above the year's mean, and July's below.
SEASONAL_SWING_C = 5


def dice(*seed: object) -> Random:
    return Random(" ".join(map(str, seed)))


def herd_rows(site: Site, months: Iterable[date]) -> list[Row]:
    herds = Herd.objects.filter(farm__site=site).select_related("farm").prefetch_related("stores")
    return [_herd_row(herd, month) for month in months for herd in herds.order_by("pk")]


def site_rows(site: Site, months: Iterable[date]) -> list[Row]:
    return [_site_row(site, month) for month in months]


def records_heat(site: Site) -> bool:
    """Where heat is claimed, or where it shows that a boiler burnt its gas."""
    has_boiler = site.cpa.rules.monitors_output and site.burners.filter(kind="boiler").exists()
    return has_boiler or site.energy_uses.filter(use="heat").exists()


def _herd_row(herd: Herd, month: date) -> Row:
    draw, days = dice(herd.farm, herd, month), whole_month(month).days
    assert herd.animals and herd.weight_kg
    feed, turnover = HUSBANDRY[herd.animal]
    animals = round(herd.animals * draw.uniform(0.98, 1))
    sold = round(animals * turnover * draw.uniform(0.85, 1.15))
    died = round(sold * draw.uniform(0.04, 0.1))
    row: Row = {
        "month": f"{month:%Y-%m}",
        "farm": herd.farm.name,
        "herd": herd.name,
        "animals": animals,
        "weight_kg": round(herd.weight_kg * draw.uniform(0.98, 1.01), 1 if herd.weight_kg > 10 else 2),
        "bought": 0 if herd.animal == "market_swine" else sold + died,
        "born": sold + died if herd.animal == "market_swine" else 0,
        "sold": sold,
        "died": died,
        "feed_tonnes": round(animals * herd.weight_kg * feed * days / 1000 * draw.uniform(0.96, 1.04), 1),
        "manure_percent": 100,
    }
    for store in herd.stores.all():
        assert herd.dry_tonnes_per_year
        dry_tonnes = herd.dry_tonnes_per_year * days / 365 * draw.uniform(0.92, 1.01)
        row |= {
            "manure_wet_tonnes": round(dry_tonnes / store.dry_matter_percent * 100, 1),
            "dry_matter_percent": round(store.dry_matter_percent + draw.uniform(-0.7, 0.7), 1),
            "svs": round(draw.uniform(0.68, 0.72), 3),
            "storage_percent": 100,
            "storage_days": draw.choice((3, 4, 4, 5)),
        }
    return row | _sample_rows("herd").get((row["month"], herd.name), {})


def _site_row(site: Site, month: date) -> Row:
    draw, days = dice(site, month), whole_month(month).days
    assert site.expected_gas_m3 and site.expected_mwh
    # Digesters slow down in the southern winter.
    season = 1 + 0.07 * math.cos((month.month - 1) * math.pi / 6)
    produced = site.expected_gas_m3 * OF_EXPECTED_GAS * days / 365 * season * draw.uniform(0.97, 1.03)
    burnt, flared = produced * draw.uniform(0.988, 0.996), produced * draw.uniform(0.11, 0.19)
    row: Row = {
        "month": f"{month:%Y-%m}",
        "site": site.name,
        "operating_days": days,
        "produced_m3": round(produced, 1),
        "flared_m3": round(flared, 1),
        "energy_m3": round(burnt - flared, 1),
        "electricity_mwh": round(site.expected_mwh / 12 * draw.uniform(0.92, 1.08), 2),
    }
    if site.cpa.rules.uses("land"):
        own = dice(site, month, "effluent")
        row["ambient_temp_c"] = _air_temperature(site, month, own)
        row |= {
            "effluent_n_mg_l": own.randrange(1500, 1720, 10),
            "effluent_cod_mg_l": own.randrange(3900, 4400, 10),
        }
    if site.methane_method == Site.MethaneMethod.CONTINUOUS:
        row["methane_percent"] = round(draw.uniform(58.5, 62), 1)
    for fuel in site.fuels.all():
        row[f"{fuel.fuel}_litres"] = round(fuel.per_year / 12 * draw.uniform(0.85, 1.15))
    for leg in site.transport.all():
        row[f"{leg.cargo}_trucked_tonnes"] = round(leg.per_year * days / 365 * draw.uniform(0.93, 1.01), 1)
    if "manure_trucked_tonnes" in row:
        delivered = (float(herd["manure_wet_tonnes"]) for herd in herd_rows(site, [month]))
        row["manure_trucked_tonnes"] = round(math.fsum(delivered), 1)
    # Output follows the methane in the gas, and the plant's efficiency varies a little.
    strength = float(row.get("methane_percent", 60)) / 60 * dice(site, month, "output").uniform(0.975, 1.025)
    fuel_m3 = (burnt - flared) * strength
    if site.expected_export_mwh:
        row["exported_mwh"] = row["export_receipt_mwh"] = round(fuel_m3 * MWH_EXPORTED_PER_M3, 1)
    if site.cpa.rules.monitors_output and site.burners.filter(kind="engine").exists():
        row["generated_mwh"] = round(fuel_m3 * MWH_EXPORTED_PER_M3 * 1.1, 1)
    if site.energy_uses.exclude(use="heat").exists():
        generated = float(row["generated_mwh"])
        row["exported_mwh"] = row["export_receipt_mwh"] = round(generated * draw.uniform(0.63, 0.66), 1)
        row["on_site_mwh"] = round(generated * draw.uniform(0.28, 0.3), 1)
    if records_heat(site):
        row["heat_gj"] = round(fuel_m3 * GJ_DELIVERED_PER_M3, 1)
    for stream in Stream.objects.filter(farm__site=site):
        row |= _stream_row(stream, month)
    row |= _sample_rows("site").get((row["month"], site.name), {})
    running = dice(site, month, "hours").uniform(0.86, 0.93)
    row["energy_hours"] = round(float(row["operating_days"]) * 24 * running)
    return row | {"invoiced_mwh": round(float(row["electricity_mwh"]) * draw.uniform(0.99, 1.01), 2)}


def _stream_row(stream: Stream, month: date) -> Row:
    draw, share = dice(stream, month), whole_month(month).days / 365
    assert stream.cod_out_mg_l and stream.sludge_per_year
    return {
        "wastewater_m3": round(stream.m3_per_year * share * draw.uniform(0.92, 1.02)),
        "cod_in_mg_l": round(stream.cod_in_mg_l * draw.uniform(0.93, 1.05), -1),
        "cod_digested_mg_l": round(stream.cod_digested_mg_l * draw.uniform(0.94, 1.06), -1),
        "cod_out_mg_l": round(stream.cod_out_mg_l * draw.uniform(0.94, 1.06)),
        "sludge_dry_tonnes": round(stream.sludge_per_year * share * draw.uniform(0.7, 1.3), 1),
        "ambient_temp_c": _air_temperature(stream.design_site, month, draw),
    }


def _air_temperature(site: Site, month: date, draw: Random) -> float:
    # The coldest days come at the end of June.
    warmth = SEASONAL_SWING_C * math.cos((month.month - 0.5) * math.pi / 6)
    return round(site.temperature_c + warmth + draw.uniform(0, 0.2), 1)


@cache
def _sample_rows(kind: str) -> dict[tuple[str | float, str], Row]:
    """The dairy's year agrees with the sample files, so uploading them adds months and corrects none."""
    text = (files("monitoring.demo") / "samples" / f"{kind}-months.csv").read_text("utf-8")
    return {
        (row["month"], row[kind]): {
            name: float(row[name]) for name in row if name not in ("month", "farm", kind)
        }
        for row in csv.DictReader(text.splitlines())
    }
