"""What no methodology allows in a case: two ways to one quantity, half a pair, shares that cannot be."""

import math
from collections.abc import Iterator, Sequence

from calculations.case.parsing import Entry
from calculations.case.schema import Biogas, Case, Herd, Interval, MonthlyCase, Part, Route, Storage

# Shares typed as decimals rarely sum exactly.
TOLERANCE = 1e-9

_MEASURED = ("manure_dry_tonnes", "manure_wet_tonnes", "manure_m3")


def contradictions(case: Case) -> Iterator[str]:
    if isinstance(case, MonthlyCase):
        if math.fsum(month.days.value for month in case.months) > 366 + TOLERANCE:
            yield "months: their days add up to more than 366"
        if len({month.name for month in case.months}) < len(case.months):
            yield "months: two have the same name"
    for interval in case.intervals:
        yield from _in_interval(interval, monitored=isinstance(case, MonthlyCase))


def unlikely_values(entries: Sequence[Entry]) -> Iterator[str]:
    for _, path, value, quantity in entries:
        if quantity and not quantity.likely[0] <= value.value <= quantity.likely[1]:
            low, high = quantity.likely
            yield (
                f"{path}: {value.value:g} is unlikely; {low:g} to {high:g} is usual here "
                f"({quantity.description}, {quantity.unit}). Check it, and keep the evidence."
            )


def idle_values(case: Case) -> Iterator[str]:
    for herd in (herd for interval in case.intervals for herd in interval.herds):
        if herd.weight_kg and not (herd.vs_default_weight_kg or herd.nex_default_weight_kg):
            yield f"{herd.place('weight_kg')}: is not used, as this herd has no default to scale by weight"
    for stream in (stream for interval in case.intervals for stream in interval.biogas.burnt):
        if stream.methane_fraction and not stream.m3:
            yield f"{stream.place('methane_fraction')}: is not used, as this stream gives no volume of biogas"


def _in_interval(interval: Interval, monitored: bool) -> Iterator[str]:
    if interval.operating_days.value > interval.days.value + TOLERANCE:
        yield f"{interval.place('operating_days')}: cannot be more than the {interval.days.value:g} days"
    for herd in interval.herds:
        yield from _in_herd(herd)
        # Monitoring may well show a smaller share; the baseline then shrinks with it.
        if not monitored and _shares(herd.project) < _shares(herd.baseline) - TOLERANCE:
            yield (
                f"{herd.place('project')}: the shares sum to {_shares(herd.project):g}, less than the "
                f"baseline's {_shares(herd.baseline):g}; the baseline counts only manure that the project "
                "accounts for"
            )
    yield from _in_biogas(interval.biogas)
    yield from _one_of(interval.electricity, "consumed_mwh", "rated_mw")
    for fuel in interval.fuels:
        yield from _one_of(fuel, "tonnes", "litres")
        yield from _together(fuel, "litres", "density_kg_per_m3")
        yield from _one_of(fuel, "tco2_per_tonne", "carbon_fraction", "ncv_gj_per_tonne")
        yield from _together(fuel, "ncv_gj_per_tonne", "tco2_per_tj")
    if energy := interval.baseline_energy:
        yield from _together(energy, "electricity_mwh", "electricity_tco2_per_mwh")
        yield from _together(energy, "exported_mwh", "grid_tco2_per_mwh")
        yield from _together(energy, "heat_mj", "heat_tco2_per_mj")
    if interval.land:
        yield from _together(interval.land, "applied_kg", "applied_n_fraction")


def _in_herd(herd: Herd) -> Iterator[str]:
    yield from _one_of(herd, "vs_kg_per_day", "vs_diet", *_MEASURED)
    yield from _one_of(herd, "animals", "produced", "animal_days", *_MEASURED)
    yield from _together(herd, "produced", "days_alive")
    yield from _together(herd, "manure_m3", "manure_density")
    yield from _one_of(herd, "nex_kg_per_year", "nex_diet", required=False)
    yield from _only_with(herd, "svs", *_MEASURED)
    yield from _only_with(herd, "dry_matter", "manure_wet_tonnes", "manure_m3")
    yield from _only_with(herd, "vs_default_weight_kg", "vs_kg_per_day")
    yield from _only_with(herd, "vs_epa_kg_per_day", "vs_default_weight_kg")
    yield from _together(herd, "vs_epa_kg_per_day", "vs_epa_weight_kg")
    yield from _only_with(herd, "nex_default_weight_kg", "nex_kg_per_year")
    if herd.vs_kg_per_day:
        yield from _only_with(herd, "weight_kg", "vs_default_weight_kg", "nex_default_weight_kg")
    for key in ("baseline", "project", "storage"):
        if (shares := _shares(getattr(herd, key))) > 1 + TOLERANCE:
            yield f"{herd.place(key)}: the shares sum to {shares:g}, which is more than all the manure"


def _in_biogas(biogas: Biogas) -> Iterator[str]:
    yield from _one_of(biogas, "produced_m3", "produced_methane_m3", required=False)
    yield from _together(biogas, "gas_temp_c", "pressure_kpa")
    yield from _only_with(biogas, "atmospheric_kpa", "pressure_kpa")
    air = biogas.atmospheric_kpa.value if biogas.atmospheric_kpa else 0
    if biogas.pressure_kpa and biogas.pressure_kpa.value + air <= 0:
        yield f"{biogas.place('pressure_kpa')}: an absolute pressure must be more than 0"
    for stream in biogas.burnt:
        yield from _one_of(stream, "m3", "generated_mwh", "methane_m3")
        yield from _together(stream, "generated_mwh", "engine_efficiency")
        yield from _together(stream, "methane_m3", "destroyed_m3")
        yield from _one_of(stream, "efficiency", "destroyed_m3", required=False)
        if stream.use == "flare" and stream.generated_mwh:
            yield f"{stream.place('generated_mwh')}: a flare generates no electricity"
        sent, destroyed = stream.methane_m3, stream.destroyed_m3
        if sent and destroyed and destroyed.value > sent.value * (1 + TOLERANCE):
            yield f"{stream.place('destroyed_m3')}: cannot be more than methane_m3"


def _shares(routes: Sequence[Route | Storage]) -> float:
    return math.fsum(route.share.value for route in routes)


def _given(part: Part, keys: Sequence[str]) -> list[str]:
    return [key for key in keys if getattr(part, key) is not None]


def _one_of(part: Part, *keys: str, required: bool = True) -> Iterator[str]:
    given = _given(part, keys)
    if len(given) > 1:
        yield f"{part.place(given[0])}: it and {given[1]} are two ways to one quantity; give only one"
    elif required and not given:
        yield f"{part.place(keys[0])}: is missing; give it, or {' or '.join(keys[1:])}"


def _only_with(part: Part, key: str, *partners: str) -> Iterator[str]:
    if getattr(part, key) is not None and not _given(part, partners):
        yield f"{part.place(partners[0])}: is missing, and {key} means nothing without it"


def _together(part: Part, first: str, second: str) -> Iterator[str]:
    yield from _only_with(part, first, second)
    yield from _only_with(part, second, first)
