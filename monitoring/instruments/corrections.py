"""What the register does to a site's readings: late calibration, and methane on the wrong basis."""

from collections.abc import Iterator, Sequence
from typing import Any

from calculations.formatting import day, number
from calculations.formatting import span as span_text
from calculations.tools.calibration import Uncovered
from calculations.tools.gas import dry_share
from cpas.design.calendar import Span
from cpas.design.history import History, Item, herds_of
from cpas.design.models import Site
from monitoring.assembly.dossier import Correction, Dossier
from monitoring.instruments.models import GAS_FLOWS, Instrument, Measures
from monitoring.instruments.points import ENCLOSED, GAS_VOLUMES, columns_read
from monitoring.instruments.register import instruments_of

# Where a month has no figure: a warm digester at Botswana's altitude, which holds much vapour.
WARM_GAS_C = 40
THIN_AIR_KPA = 88

# Only these can move the result one way. All others are tried both ways.
_DIRECTIONS: dict[str, Any] = {Measures.POWER_IN: 1, Measures.POWER_OUT: -1, Measures.FLARE_TEMPERATURE: -1}


def corrections_for(site: Site, history: History, dossier: Dossier) -> dict[str, list[Correction]]:
    instruments = instruments_of(site)
    late = [
        correction
        for instrument in instruments
        for uncovered in instrument.uncovered(dossier.span)
        for span, design in history.stretches(Span(uncovered.start, uncovered.end))
        for correction in _late(instrument, uncovered, span, design)
    ]
    return {"corrections": [*late, *_for_vapour(instruments, history, dossier)]}


def late_group(instrument: Instrument) -> str:
    return f"late:{instrument.pk}"


def vapour_group(instrument: Instrument) -> str:
    return f"vapour:{instrument.pk}"


def _late(instrument: Instrument, uncovered: Uncovered, span: Span, design: Item) -> Iterator[Correction]:
    kind = next((burner.kind for burner in design.burners if burner.id == instrument.burner_id), None)
    columns, error = columns_read(instrument, kind), uncovered.error
    ending = f"calibrated on {day(uncovered.closed_by.on)}" if uncovered.closed_by else "not yet calibrated"
    text = f"{instrument} had no valid calibration, {span_text(*span)} ({ending})"
    if instrument.measures == Measures.FLARE_TEMPERATURE:
        # Efficiency hangs on a threshold, so a small error can be the difference between 90% and nothing.
        columns, error = columns if kind in ENCLOSED else (), 1.0
        text += ", so the flare is not shown to have been hot"
    elif columns in (("gas_temp_c",), ("pressure_kpa",)) and design.gas_basis != "actual":
        columns = GAS_VOLUMES
        text += ", and the meters correct their volumes with it"
    elif columns == (GAS_VOLUMES[1],) and not design.energy_metered_apart:
        columns = ("flared_m3", "energy_m3")
    herds = [herd.id for herd in herds_of(design) if herd.farm.id == instrument.farm_id]
    for herd_id in (herds if instrument.farm_id else [None]) if columns else ():
        yield Correction(
            group=late_group(instrument),
            columns=columns,
            herd_id=herd_id,
            start=span.start,
            end=span.end,
            error=error,
            direction=_DIRECTIONS.get(instrument.measures),
            text=text,
            ref=instrument.ref,
        )


def on_another_basis(instruments: Sequence[Instrument], span: Span) -> Iterator[tuple[Instrument, Span]]:
    """Each analyser, with the days from the first to the last on which a flow meter had the other basis."""
    flows = [each for each in instruments if each.measures in GAS_FLOWS]
    for analyser in (each for each in instruments if each.measures == Measures.METHANE):
        shared = (
            span.overlap(analyser.installed).overlap(flow.installed)
            for flow in flows
            if flow.basis != analyser.basis
        )
        if spans := [each for each in shared if each.days]:
            yield analyser, Span(min(each.start for each in spans), max(each.end for each in spans))


def _for_vapour(
    instruments: Sequence[Instrument], history: History, dossier: Dossier
) -> Iterator[Correction]:
    for analyser, span in on_another_basis(instruments, dossier.span):
        recorded = {each.month: each.values for each in dossier.records if each.herd_id is None}
        for month in span.months():
            temperature = recorded.get(month.start.replace(day=1), {}).get("gas_temp_c", WARM_GAS_C)
            pressure = history.on(month.start).atmospheric_kpa or THIN_AIR_KPA
            yield Correction(
                group=vapour_group(analyser),
                columns=("methane_percent",),
                start=month.start,
                end=month.end,
                error=_vapour_share(temperature, pressure),
                text=f"{analyser} measures on a {analyser.basis} basis and the gas flow does not, so the "
                f"water in saturated gas at {number(temperature)} °C and {number(pressure)} kPa",
                ref=analyser.ref,
            )


def _vapour_share(temperature_c: float, absolute_kpa: float) -> float:
    return round(min(1.0, 1 - float(dry_share(temperature_c, absolute_kpa))), 5)
