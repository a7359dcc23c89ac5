"""What no methodology allows in a case: two ways to one quantity, half a pair, shares that cannot be."""

import math
from collections.abc import Iterator, Sequence

from calculations.case.parsing import Entry
from calculations.case.parts import TOLERANCE, Caution, by_its_keys, one_of, only_with, together
from calculations.case.schema import Biogas, Case, Interval, MonthlyCase, Stream


def contradictions(case: Case, intervals: Sequence[Interval] | None = None) -> Iterator[str]:
    """`intervals` are those to look into, where the others are known to be sound."""
    if isinstance(case, MonthlyCase):
        if math.fsum(month.days.value for month in case.months) > 366 + TOLERANCE:
            yield "months: their days add up to more than 366"
        if len({month.name for month in case.months}) < len(case.months):
            yield "months: two have the same name"
    for interval in case.intervals if intervals is None else intervals:
        yield from _in_interval(interval, monitored=isinstance(case, MonthlyCase))


def unlikely_values(entries: Sequence[Entry]) -> Iterator[Caution]:
    for _, path, value, quantity in entries:
        if quantity and not quantity.likely[0] <= value.value <= quantity.likely[1]:
            low, high = quantity.likely
            yield Caution(
                path,
                f"{value.value:g} is unlikely; {low:g} to {high:g} is usual here "
                f"({quantity.description}, {quantity.unit}). Check it, and keep the evidence.",
            )


def idle_values(case: Case) -> Iterator[Caution]:
    for interval in case.intervals:
        for herd in interval.herds:
            yield from herd.idle_values()
        for stream in interval.biogas.burnt:
            if stream.methane_fraction and not stream.m3:
                yield stream.caution(
                    "methane_fraction", "is not used, as this stream gives no volume of biogas"
                )
        if interval.displaced:
            yield from interval.displaced.idle_values()


def _in_interval(interval: Interval, monitored: bool) -> Iterator[str]:
    if interval.operating_days.value > interval.days.value + TOLERANCE:
        yield f"{interval.place('operating_days')}: cannot be more than the {interval.days.value:g} days"
    for herd in interval.herds:
        yield from herd.contradictions(monitored)
    for stream in interval.wastewater:
        yield from stream.contradictions()
    if interval.displaced:
        yield from interval.displaced.contradictions()
    yield from _in_biogas(interval.biogas)
    yield from one_of(interval.electricity, "consumed_mwh", "rated_mw")
    for fuel in interval.fuels:
        yield from one_of(fuel, "tonnes", "litres")
        yield from together(fuel, "litres", "density_kg_per_m3")
        yield from one_of(fuel, "tco2_per_tonne", "carbon_fraction", "ncv_gj_per_tonne")
        yield from together(fuel, "ncv_gj_per_tonne", "tco2_per_tj")
    if energy := interval.baseline_energy:
        yield from together(energy, "electricity_mwh", "electricity_tco2_per_mwh")
        yield from together(energy, "exported_mwh", "grid_tco2_per_mwh")
        yield from together(energy, "heat_mj", "heat_tco2_per_mj")
    if interval.land:
        yield from together(interval.land, "applied_kg", "applied_n_fraction")


def _in_biogas(biogas: Biogas) -> Iterator[str]:
    yield from by_its_keys(biogas, _biogas_keys)
    if pressure := biogas.pressure_kpa:
        air = biogas.atmospheric_kpa.value if biogas.atmospheric_kpa else 0
        if pressure.value + air <= 0:
            yield f"{biogas.place('pressure_kpa')}: an absolute pressure must be more than 0"
    for stream in biogas.burnt:
        yield from by_its_keys(stream, _stream_keys)
        if stream.use == "flare" and stream.generated_mwh:
            yield f"{stream.place('generated_mwh')}: a flare generates no electricity"
        sent, destroyed = stream.methane_m3, stream.destroyed_m3
        if sent and destroyed and destroyed.value > sent.value * (1 + TOLERANCE):
            yield f"{stream.place('destroyed_m3')}: cannot be more than methane_m3"


def _biogas_keys(biogas: Biogas) -> Iterator[str]:
    yield from one_of(biogas, "produced_m3", "produced_methane_m3", required=False)
    yield from together(biogas, "gas_temp_c", "pressure_kpa")
    yield from only_with(biogas, "atmospheric_kpa", "pressure_kpa")


def _stream_keys(stream: Stream) -> Iterator[str]:
    yield from one_of(stream, "m3", "generated_mwh", "methane_m3")
    yield from together(stream, "generated_mwh", "engine_efficiency")
    yield from together(stream, "methane_m3", "destroyed_m3")
    yield from one_of(stream, "efficiency", "destroyed_m3", required=False)
