"""A methodology's parameter offers options. These are the words for the one that a CPA takes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from calculations.defaults.citing import citation, table_of
from calculations.defaults.systems import SYSTEMS
from calculations.formatting import listed, number
from calculations.methodologies.declarations import Parameter
from calculations.old_names import moved_names
from calculations.tools.sampling import samples_needed
from cpas.design.history import burners_for, herds_of, routes_of
from cpas.design.items import HerdDesign, SiteDesign
from cpas.write_up.flares import flare_frequency, flare_method
from cpas.write_up.places import Practice
from cpas.write_up.values import CALCULATED, is_amount

WEIGHT_SPREAD = DRY_MATTER_SPREAD = 0.2
MONTHLY_WEIGHINGS = samples_needed(1, WEIGHT_SPREAD)
MEASURED = frozenset({"record", "log", "sample", "register"})
_PUBLISHED = frozenset({"default", "constant", "override"})


Words = str | Callable[[Practice], str]


def as_applied(parameter: Parameter, practice: Practice) -> Parameter:
    def words(table: dict[str, Words], declared: str) -> str:
        found = table.get(parameter.key, declared)
        return (found if isinstance(found, str) else found(practice)) or declared

    source, method = words(_SOURCES, parameter.source), words(_METHODS, parameter.method)
    kinds = practice.kinds
    if kinds and kinds <= _PUBLISHED and not parameter.columns:
        tables = (
            "The source given with the value" if v.is_override else table_of(v.source)
            for v in practice.values
            # This weight only restates the unit of the IPCC's nitrogen rate.
            if v.term.symbol != "W_{default,N}"
        )
        source = "; ".join(dict.fromkeys(map(_without_cell, tables)))
    elif kinds == {CALCULATED}:
        source = "Calculated"
    if "override" in kinds and not parameter.columns:
        replaced = "The default is replaced, for the reason given with the value."
        method = replaced if kinds == {"override"} else f"{method} Where marked: {replaced.lower()}"
    frequency = words(_FREQUENCIES, parameter.frequency)
    has_monthly_rates = kinds == {"record"} and not any(is_amount(value.term) for value in practice.values)
    if has_monthly_rates and parameter.key not in _FREQUENCIES:
        frequency = "Monthly"
    if (
        practice.is_reported
        and kinds == {"design"}
        and parameter.columns
        and parameter.key != "flare_efficiency"
    ):
        method, frequency = (
            "No month has a record of it, so the design's value applies.",
            "None in this period",
        )
    return replace(
        parameter,
        source=source,
        method=method,
        frequency=frequency,
        qa_qc=words(_QUALITY, parameter.qa_qc),
        purpose=words(_PURPOSES, parameter.purpose),
        comment=parameter.comment if parameter.key in _COMMENTED else "",
    )


def is_called_for(parameter: Parameter, sites: Sequence[SiteDesign]) -> bool:
    """False if it belongs to an option that none of these designs takes."""
    herds = [herd for site in sites for herd in herds_of(site)]
    routes = (route for herd in herds for route in routes_of(herd, "project"))
    stages = {SYSTEMS[system].kind for route in routes for system in route.systems}
    taken = {
        ("urinary_energy", "ash", "energy_density"): any(herd.solids == "diet" for herd in herds),
        ("solids",): any(herd.solids in _SOLIDS for herd in herds),
        ("aerobic_share",): "aerobic" in stages,
        ("sludge_mcf",): bool(stages - {"digester"}) or any(herd.stores for herd in herds),
        ("applied", "applied_nitrogen"): any(site.land_measured for site in sites),
        ("manure_dry_matter",): any(herd.solids in ("wet", "volume") for herd in herds),
        ("generated",): any(burner.engine_efficiency_percent for site in sites for burner in site.burners),
        ("running",): any(burners_for(site, "energy") for site in sites),
        ("fuel_emissions",): any(site.fuels for site in sites),
        ("export_factor",): any(site.expected_export_mwh is not None for site in sites),
        ("baseline_electricity_factor",): any(site.baseline_mwh_1 is not None for site in sites),
    }
    return next((is_taken for keys, is_taken in taken.items() if parameter.key in keys), True)


def is_normalised(sites: Sequence[SiteDesign]) -> bool:
    """Every gas meter corrects for temperature and pressure by itself."""
    return bool(sites) and all(site.gas_basis != "actual" for site in sites)


def _without_cell(source: str) -> str:
    return source.partition(": ")[0].partition(" (")[0]


def _basis(site: SiteDesign) -> str:
    if site.gas_basis == "20":
        return "The meters report volume at 20 °C and 101.325 kPa."
    read = "the recorded temperature and pressure" if site.gas_basis == "actual" else f"{site.gas_basis} °C"
    return f"Volumes are converted from {read} to 20 °C and 101.325 kPa."


def _gas_burnt(practice: Practice) -> str:
    def metered(site: SiteDesign) -> str:
        names = listed(burner.name for burner in site.burners)
        shared = not site.energy_metered_apart and len(site.burners) > 1
        return f"Metered for {names}{' together' if shared else ''}. {_basis(site)}" if names else ""

    logged = " A log's flow is multiplied by the methane content, and enters as m³ of methane."
    return practice.by_site(metered) + logged * ("log" in practice.kinds)


def _gas_produced(site: SiteDesign) -> str:
    if site.produced_metered:
        return f"Metered at the digester's outlet. {_basis(site)}"
    return "The outlet has no meter, so it is the sum of the gas sent to the combustion devices."


def _gas_frequency(practice: Practice) -> str:
    weekly = (
        ". The manual has each week's total written on the daily sheet, which stays with the paper records"
    )
    return _gas_readings(practice) + weekly * practice.rules.totals_gas_weekly


def _gas_readings(practice: Practice) -> str:
    ways = {"record": "totalled each month", "log": "logged"}
    found = [text for kind, text in ways.items() if kind in practice.kinds]
    if len(found) > 1:
        return "Continuous; logged on the days given, and otherwise totalled each month"
    return f"Continuous, {found[0]}" if found else "Continuous, read daily and totalled each month"


def _methane(practice: Practice) -> str:
    ways = {
        "continuous": "Measured as methane by a continuous analyser. The plan takes the means that the analyser itself "
        "records, by the day or the month, and no spot reading. A month's figure is the mean over its days.",
        "sampled": "Measured as methane in periodic readings, whose mean must meet 90/10.",
        "default": "Not measured: the default of 60% applies.",
    }
    lowered = " It is lowered by the analyser's stated accuracy." * practice.rules.deducts_accuracy
    is_estimated = not practice.is_reported and all(
        site.methane_method != "default" for site in practice.sites
    )
    is_cited = any("60% in AMS-III.D" in citation(value.source) for value in practice.values)
    is_borrowed = is_estimated and is_cited and not practice.rules.name.startswith("AMS-III.D")
    return practice.by_site(lambda site: ways[site.methane_method]) + lowered + _BORROWED * is_borrowed


def _methane_quality(practice: Practice) -> str:
    ways = {site.methane_method for site in practice.sites}
    if ways == {"default"}:
        return "None is needed for the default."
    calibrated = (
        "The analyser is calibrated, and its accuracy in the working range meets the monitoring plan."
    )
    return calibrated if ways == {"continuous"} else ""


def _conditions(site: SiteDesign) -> str:
    if site.gas_basis != "actual":
        return "Measured within the flow meter, which reports a normalised volume."
    gauge = f" The site's air pressure, {number(site.atmospheric_kpa)} kPa, is added to the gauge reading."
    return "Read beside the flow meter." + gauge * (site.atmospheric_kpa is not None)


def _handling(practice: Practice) -> str:
    if practice.is_reported:
        return "Recorded by herd and month." + " Other months take the design's value." * (
            "design" in practice.kinds
        )
    recorded, designed = (
        "Recorded for each herd and month.",
        "The design's value, until a month records another.",
    )
    return practice.by_herd(lambda herd: recorded if herd.records_handling else designed)


def _weight(practice: Practice) -> str:
    if not practice.is_reported:
        return (
            f"Each month, at least {MONTHLY_WEIGHINGS} animals of each herd, picked by chance, are weighed and their "
            "mean is recorded. The sampling plan's animals are weighed apart from these, as a check."
        )
    recorded = (
        "The mean of each herd's monthly weighing. The farm's book has the single weights and their number; "
        "“Sampling” gives the precision of the monthly means, and the separate sample that checks them."
    )
    ways = {"record": recorded, "sample": "The mean of a sample."}
    return " ".join(text for kind, text in ways.items() if kind in practice.kinds)


def _counted_how_often(herd: HerdDesign) -> str:
    """By the equations of ACM0010."""
    if herd.counting == "produced":
        return "Monthly, as in equation 5.a"
    return "Daily, averaged each month as in equation 5.b"


def _cod_frequency(practice: Practice) -> str:
    ways = {
        "monthly": "One composite sample a month",
        "sampled": "Samples over the year, which must meet 90/10",
    }
    return practice.by_stream(lambda stream: ways[stream.cod_method])


_BORROWED = " The 60% is borrowed from AMS-III.D as a usual content of digester gas, for the estimate alone."
_COUNTING = {
    "average": "The mean of the daily stock in the herd register, without animals that died. These animal-days "
    "equal the days alive × the animals produced, so neither of those is recorded apart.",
    "produced": "Animals produced × days on the farm / days in the period.",
}
_SOLIDS = {
    "default": "The published daily rate × the days of operation.",
    "weight": "The published daily rate, scaled by the herd's weight, × the days of operation.",
    "diet": "The daily rate from the feed intake × the days of operation.",
}
_MANURE = {
    "dry": "The dry weight is recorded for each herd.",
    "wet": "Weighed for each herd, and multiplied by its dry matter.",
    "volume": "Measured by volume for each herd, and multiplied by its density and dry matter.",
}
_NITROGEN = {
    "diet": "Nitrogen eaten less nitrogen kept, by annex 2 of ACM0010.",
    "published": "A published rate for the animal.",
    "weight": "The IPCC's rate, scaled by the herd's weight, by annex 2 of ACM0010.",
}
_SUPPLY = {
    "metered": "Metered for all the project's equipment.",
    "unmetered": "Not metered: the equipment is taken to run at its rated power all the time.",
    "own": "None is bought. Any that a month records is charged.",
}
_REMOVAL = {
    "records": "From a year's records.",
    "campaign": "From a campaign of measurements of 10 days or more.",
}
_FOR_THE_ANIMAL = "The published value for the animal and region."
_GWP = "The value that the CPA's rules set for the date of the reduction."
_DESIGN = "The CPA's design"
_LOADS = "The record of each load"
_OF_THE_GAS = ("gas_temperature", "gas_pressure")

_SOURCES: dict[str, Words] = {
    **dict.fromkeys(("truck_factor", "truck_load", "distance", "engine_efficiency"), _DESIGN),
    **dict.fromkeys(("default_weight", "default_solids", "default_nitrogen"), _DESIGN),
    **dict.fromkeys(("manure", "carried", "composted", "sludge", "applied"), _LOADS),
    "leakage": lambda practice: practice.by_symbol({"LF": practice.rules.leak_source}),
    "fuel_factor": "The fuel's calorific value, CO₂ factor and density, as cited with each",
    "developed_values": "Breeders' certificates, and feed records",
    "digestibility": "The analysis of the ration",
    **dict.fromkeys(
        ("air_temperature", "warm_share"),
        lambda practice: practice.by_site(lambda site: site.temperature_source),
    ),
    "fuel": "The site's fuel records",
    "flare_efficiency": "The flaring tool, and the flare's records",
    "methane_fraction": lambda practice: practice.by_site(
        lambda site: "The methodology's default" if site.methane_method == "default" else "A gas analyser"
    ),
    "electricity": lambda practice: practice.by_site(
        lambda site: "An electricity meter" if site.supply == "metered" else _DESIGN
    ),
    "gas_produced": lambda practice: (
        "" if any(site.produced_metered for site in practice.sites) else "Flow meters"
    ),
}
_METHODS: dict[str, Words] = {
    "gwp_ch4": _GWP,
    "gwp_n2o": _GWP,
    "baseline_share": "Set in the design for each herd and baseline system.",
    "default_solids": _FOR_THE_ANIMAL,
    "potential": _FOR_THE_ANIMAL,
    "baseline_mcf": "Chosen by the baseline system and the site's climate.",
    "grid_factor": "The grid's combined margin. Power made from the site's own biogas counts as zero.",
    "grid_losses": "The tool's default.",
    "fuel_factor": "Calorific value × CO₂ factor.",
    "leakage": lambda practice: practice.by_symbol(
        {
            "LF_{B0}": "A share of the maximum methane-producing potential of the solids that reach the digester.",
            "LF": "A share of the methane produced, by the digester's construction. The default is that of "
            f"{practice.rules.leak_source or 'the methodology'}.",
            "CFE_{ww}": "The larger of a tenth of the modelled methane and 5% of the methane produced.",
        }
    ),
    "digestate": lambda practice: practice.by_site(
        lambda site: f"By TOOL14. The digestate is {site.digestate}." * bool(site.digestate)
    ),
    "wastewater_corrections": lambda practice: practice.by_symbol(
        {
            "UF_{BL}": "One factor lowers the baseline for the model's uncertainty.",
            "UF_{campaign}": "Another lowers it again, since the COD removed comes from a campaign.",
            "UF_{PJ}": "The factor above 1 raises project emissions.",
        }
    ),
    "baseline_removal": lambda practice: practice.by_stream(lambda stream: _REMOVAL[stream.baseline_basis]),
    "sludge_factors": "The disposal site's factor is chosen by its type. The others are fixed.",
    "boiler_efficiency": "Full efficiency, which credits least.",
    "captive_factor": "The tool's default.",
    "digester_leakage": "The methodology's default.",
    "baseline_electricity_factor": "The factor that the methodology sets for the baseline's supply.",
    "urinary_energy": "The typical value for the animal.",
    "animals": lambda practice: practice.by_herd(
        lambda herd: _COUNTING[herd.counting] * (herd.solids in _SOLIDS)
    ),
    "solids": lambda practice: practice.by_herd(lambda herd: _SOLIDS.get(herd.solids, "")),
    "manure": lambda practice: practice.by_herd(lambda herd: _MANURE.get(herd.solids, "")),
    "nitrogen": lambda practice: practice.by_herd(lambda herd: _NITROGEN[herd.nitrogen]),
    "weight": _weight,
    "project_share": _handling,
    "storage_share": _handling,
    "applied": "The amount of each batch is recorded.",
    "gas_burnt": _gas_burnt,
    "gas_produced": lambda practice: practice.by_site(_gas_produced),
    "methane_fraction": _methane,
    "gas_temperature": lambda practice: practice.by_site(_conditions),
    "gas_pressure": lambda practice: practice.by_site(_conditions),
    "flare_efficiency": flare_method,
    "electricity": lambda practice: practice.by_site(lambda site: _SUPPLY[site.supply]),
}
_FREQUENCIES: dict[str, Words] = {
    "gas_burnt": _gas_frequency,
    "gas_produced": _gas_frequency,
    "flare_efficiency": flare_frequency,
    "methane_fraction": lambda practice: practice.by_site(
        lambda site: {"continuous": "Continuous", "sampled": "Periodic", "default": "None"}[
            site.methane_method
        ]
    ),
    **dict.fromkeys(("cod_in", "cod_digested", "cod_out"), _cod_frequency),
    **dict.fromkeys(_OF_THE_GAS, lambda practice: "Continuous" * is_normalised(practice.sites)),
    **dict.fromkeys(
        ("weight", "storage_interval"), lambda practice: "Monthly" * ("sample" not in practice.kinds)
    ),
    "animals": lambda practice: practice.by_herd(_counted_how_often) * practice.rules.uses("land"),
    "regulations": "Yearly",
}
_QUALITY: dict[str, Words] = {
    **dict.fromkeys(
        _OF_THE_GAS, lambda practice: "It is calibrated with the flow meter." * is_normalised(practice.sites)
    ),
    "methane_fraction": _methane_quality,
    "digester_leakage": lambda practice: (
        "None is needed for the default." * practice.kinds.isdisjoint({"design", "override"})
    ),
}
_PURPOSES: dict[str, Words] = {
    "digestate": lambda practice: practice.by_site(
        lambda site: "Project emissions" if site.digestate_on_site else "Leakage"
    ),
}
# Any other comment only says when the parameter is needed.
_COMMENTED = frozenset(
    {"baseline_share", "storage_interval", "storage_dry_matter", "rated_power", "operating_days"}
    | {"digester_share", "aerobic_share", "effluent"}
)


moved_names(__name__, efficiency_without_a_log="cpas.write_up.flares:efficiency_without_a_log")
