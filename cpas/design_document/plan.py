"""The parameters that a CPA's design makes it monitor, and what its plan says of each."""

from collections.abc import Iterator

from calculations.formatting import listed
from calculations.methodologies.declarations import Parameter
from cpas.design.history import burners_for
from cpas.design.items import SiteDesign
from cpas.design_document.activities import DESCRIBED
from cpas.design_document.subject import Subject
from cpas.write_up.practice import is_called_for

PREFIX = "monitor:"
# An estimate has factors too, but they are not corrections to readings.
CORRECTION = "correction"

_GAS_BASIS = "The calculation takes the volume at 20 °C and 101.325 kPa."
_METHANE = {
    "continuous": "a continuous analyser",
    "sampled": "periodic readings at 90/10 precision",
    "default": "the default of 60%, without measurement",
}
_WORKED_OUT = "works it out from the monitored figures, by the equations of this document"
_BY_THE_MANAGER = {
    CORRECTION: "keeps the register of instruments and samples from which each correction follows",
    "rated_power": "compares the site's list of equipment with the rating plates at each inspection",
    "layout": "compares it with the design at each inspection",
    "regulations": "reviews them each year",
    "developed_values": "collects the herd's records of breeding stock and feed each year",
    **dict.fromkeys(("flare_emissions", "electricity_emissions", "fuel_emissions"), _WORKED_OUT),
}


def required_parameters(subject: Subject) -> list[Parameter]:
    """Those that the estimate uses, and those that only monitoring needs."""
    symbols, also = subject.symbols, set(_needed_ex_post(subject))
    return [
        parameter
        for parameter in subject.rules.parameters
        if parameter.monitored
        and subject.workings
        and (
            parameter.key in also
            or not symbols.isdisjoint(parameter.lines)
            or (
                not parameter.lines
                and parameter.key != "developed_values"
                and is_called_for(parameter, subject.stages)
            )
        )
    ]


def _needed_ex_post(subject: Subject) -> Iterator[str]:
    yield from ("operating_days", "gas_temperature", "gas_pressure", CORRECTION)
    for activity in DESCRIBED.of_any(subject.stages, subject.rules):
        yield from activity.monitored(subject)
    for site in subject.stages:
        if site.supply == "metered":
            yield from ("electricity", "rated_power")
        if site.land_measured:
            yield from ("applied", "applied_nitrogen")
        if any(burner.engine_efficiency_percent for burner in burners_for(site, "energy")):
            yield "generated"


def starting_entry(subject: Subject, parameter: Parameter) -> str:
    if parameter.key in ("gas_burnt", "gas_produced", "methane_fraction", "gas_temperature", "gas_pressure"):
        ways: dict[str, list[str]] = {}
        for site in subject.latest:
            ways.setdefault(_at_the_gas_line(site, parameter.key), []).append(site.name)
        return " ".join(way if len(ways) == 1 else f"{listed(names)}: {way}" for way, names in ways.items())
    manager = subject.programme.managing_entity
    own = {
        "soil_application": "record the date, field and method of spreading digestate, in an entry for each batch, "
        "or one for a month of daily spreading",
        "running": "read each engine's and boiler's hour meter daily, and record the month's hours",
        "flare_efficiency": "keep the record of each flare's flame, temperature and flow",
    }
    for activity in DESCRIBED.of_any(subject.stages, subject.rules):
        own |= activity.operators_do
    if parameter.key in own:
        return f"The operators {own[parameter.key]}. {manager} checks the figures against other records."
    if parameter.key in _BY_THE_MANAGER:
        return f"{manager} {_BY_THE_MANAGER[parameter.key]}."
    if parameter.columns:
        return f"The operators enter it in the monthly records, which {manager} checks."
    return f"{manager} establishes it from its source, and reviews it for each monitoring report."


def _at_the_gas_line(site: SiteDesign, key: str) -> str:
    if key == "methane_fraction":
        return f"From {_METHANE[site.methane_method]}."
    if key == "gas_burnt":
        shared = not site.energy_metered_apart and burners_for(site, "flare") and burners_for(site, "energy")
        return f"Metered {'for the flare and energy together' if shared else 'at each combustion device'}. {_GAS_BASIS}"
    if key == "gas_produced":
        how = (
            "Metered at the digester's outlet."
            if site.produced_metered
            else "Taken as the gas sent to the combustion devices."
        )
        return f"{how} {_GAS_BASIS}"
    if site.gas_basis == "actual":
        return "Measured beside the flow meter, and recorded with the volume."
    return "Measured within the flow meter, which reports a normalised volume."


def entry_for(subject: Subject, parameter: Parameter) -> str:
    passage = subject.passages.get(PREFIX + parameter.key)
    return passage.text if passage else starting_entry(subject, parameter)


def lacking(subject: Subject) -> list[Parameter]:
    """Required parameters of which staff have adopted no entry, or one that the design has since outgrown."""
    return [
        parameter
        for parameter in required_parameters(subject)
        if (passage := subject.passages.get(PREFIX + parameter.key)) is None
        or not passage.starts_as(starting_entry(subject, parameter))
    ]
