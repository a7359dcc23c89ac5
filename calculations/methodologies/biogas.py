"""Methane produced, sent to combustion and destroyed: the same in every methodology."""

from typing import NamedTuple

from calculations.case.schema import Biogas, Stream
from calculations.expressions.nodes import Expr, Named, Term, limited_ratio, maximum, total, within
from calculations.methodologies.period import Lines, Period
from calculations.tools.energy import TONNES
from calculations.tools.reference_conditions import METHANE_T_PER_M3, reference_factor

DENSITY = Term("D_{CH4}", "t/m³", "Density of methane at 20 °C and 101.325 kPa").fixed(
    METHANE_T_PER_M3, "Set by the methodology"
)
METHANE_NCV = Term("NCV_{CH4}", "MJ/m³", "Net calorific value of methane").fixed(
    35.9, "Set by the methodology"
)
FULL_DESTRUCTION = Term("FE", "fraction", "Share of the methane that a combustion device destroys").fixed(
    1, "Gas for energy that is metered apart from the flare"
)

TO_REFERENCE = Term("f_{ref}", "", "Conversion of metered gas to 20 °C and 101.325 kPa")
FROM_OUTPUT = Term("V_{CH4,engine}", "m³", "Methane burnt, from the engine's output", "12")
SENT = Term("V_{CH4,burnt}", "m³", "Methane sent to combustion")
PRODUCED = Term("V_{CH4,produced}", "m³", "Methane produced")
BALANCE = Term("f_{balance}", "fraction", "Scaling where more methane was burnt than produced")
PE_FLARE = Term("PE_{flare}", TONNES, "Methane that combustion did not destroy")


class Gas(NamedTuple):
    """One interval's methane, in m³."""

    produced: Named
    sent: Named
    destroyed: Expr
    unburnt: Expr
    # What each stream of `burnt` was sent, in their order.
    by_stream: tuple[Expr, ...] = ()


def gas_of(biogas: Biogas) -> Gas:
    factor = _to_reference(biogas)
    streams = [_stream(stream, biogas, factor) for stream in biogas.burnt]
    sent, destroyed, unburnt = zip(*streams, strict=True) if streams else ((), (), ())
    burnt = SENT(total(sent, "s"))
    produced = biogas.produced_methane_m3 or burnt
    if biogas.produced_m3:
        produced = _methane(biogas.produced_m3, factor, biogas.need("methane_fraction"))
    return Gas(PRODUCED(produced), burnt, total(destroyed, "s"), total(unburnt, "s"), sent)


def credited(methane: Expr, biogas: Biogas) -> Expr:
    """Gas from other sources cannot raise the metered limit, though what it emits still counts."""
    return biogas.credited_share * methane if biogas.credited_share else methane


def balance(period: Period) -> Named:
    produced = period.total("produced", PRODUCED, earning_only=True)
    burnt = period.total("sent", SENT, earning_only=True)
    return BALANCE(limited_ratio(produced, burnt))


def share_of_methane(period: Period, share: Expr, months: list[Lines], gwp: Expr) -> Expr:
    produced, burnt = (period.over_months([lines[name] for lines in months]) for name in ("produced", "sent"))
    return share * gwp * DENSITY * maximum(produced, burnt)


def flare_emissions(gas: Gas, gwp: Expr) -> Named:
    return PE_FLARE(gwp * DENSITY * gas.unburnt)


def methane_from_output(stream: Stream) -> Named:
    with within(stream.name):
        return FROM_OUTPUT(
            stream.need("generated_mwh") * 3600 / (METHANE_NCV * stream.need("engine_efficiency"))
        )


def _stream(stream: Stream, biogas: Biogas, factor: Named | None) -> tuple[Expr, Expr, Expr]:
    """Methane sent, destroyed and left unburnt."""
    if stream.methane_m3:
        destroyed = stream.need("destroyed_m3")
        return stream.methane_m3, destroyed, stream.methane_m3 - destroyed
    if stream.m3:
        sent = _methane(stream.m3, factor, stream.methane_fraction or biogas.need("methane_fraction"))
    else:
        sent = methane_from_output(stream)
    efficiency = stream.need("efficiency") if stream.use == "flare" else stream.efficiency or FULL_DESTRUCTION
    return sent, sent * efficiency, sent * (1 - efficiency)


def _methane(volume: Expr, factor: Named | None, fraction: Expr) -> Expr:
    return (volume * factor if factor else volume) * fraction


def _to_reference(biogas: Biogas) -> Named | None:
    if not biogas.pressure_kpa:
        return None
    absolute = biogas.pressure_kpa + biogas.atmospheric_kpa if biogas.atmospheric_kpa else biogas.pressure_kpa
    return TO_REFERENCE(reference_factor(biogas.need("gas_temp_c"), absolute))
