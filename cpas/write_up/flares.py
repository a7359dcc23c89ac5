"""The words for how a CPA finds its flares' efficiency."""

from calculations.formatting import number, percent
from calculations.methodologies.declarations import Methodology
from calculations.tools import flaring
from cpas.design.flares import allowed_tool, within_limits
from cpas.design.history import burners_for
from cpas.design.items import BurnerDesign
from cpas.write_up.places import Practice, by_place

_ENERGY_METERED = {
    True: "Gas for energy is metered apart, and counts as destroyed in full.",
    False: "Gas for energy is not metered apart, so it has the flare's efficiency.",
}


def _planned_flare(flare: BurnerDesign, rules: Methodology) -> str:
    tool = allowed_tool(flare, rules)
    best, minutes = percent(within_limits(flare, tool).best_efficiency), flaring.MINUTES_NEEDED
    limits = "inside the maker's limits of temperature and flow"
    if flare.kind == "open":
        lit = f" for at least {minutes} minutes" * (tool == 1)
        rule = f"{best} with a flame{lit}, and otherwise 0"
    elif tool == 1:
        rule = (
            f"0 unless the exhaust is above {flaring.HOT_C} °C for more than {minutes} minutes; then {best} if the "
            f"whole hour is recorded and {limits}, and {percent(flaring.OUTSIDE_LIMITS_EFFICIENCY)} if not. An hour "
            f"that averages above {flaring.VERY_HOT_C} °C keeps its efficiency, and raises a data check"
        )
    else:
        rule = f"{best} with a flame and {limits}, and otherwise 0"
    return (
        f"The default of version {tool} of the flaring tool, for each {'clock hour' if tool == 1 else 'minute'}: "
        f"{rule}. Unrecorded minutes count as not burning."
    )


def efficiency_without_a_log(flare: BurnerDesign, rules: Methodology) -> float | None:
    """In percent. None if such a month earns nothing."""
    if flare.logged or flare.efficiency_percent is None or not flare.evidence_id:
        return None
    best = within_limits(flare, allowed_tool(flare, rules)).best_efficiency
    return min(flare.efficiency_percent, best * 100)


def _planned_deviation(flare: BurnerDesign, rules: Methodology) -> str:
    entered = efficiency_without_a_log(flare, rules)
    return (
        f"A month with only a total takes {number(entered)}% only if it is accepted as a deviation."
        if entered
        else ""
    )


def flare_method(practice: Practice) -> str:
    flares = [flare for site in practice.sites for flare in burners_for(site, "flare")]
    planned = by_place((flare.name, _planned_flare(flare, practice.rules)) for flare in flares)
    deviation = by_place((flare.name, _planned_deviation(flare, practice.rules)) for flare in flares)
    parts = [planned, deviation] if not practice.is_reported else []
    if practice.is_reported and flares:
        parts += [f"On logged days: {planned[0].lower()}{planned[1:]}"] * ("log" in practice.kinds)
        if _has_unlogged_flare(practice):
            parts.append(
                "On days without a log the flare has the efficiency shown. Above 0, that is a deviation."
            )
    if any(burners_for(site, "energy") for site in practice.sites):
        parts.append(
            by_place(
                (site.name, _ENERGY_METERED[site.energy_metered_apart])
                for site in practice.sites
                if burners_for(site, "energy")
            )
        )
    return " ".join(filter(None, parts))


def _has_unlogged_flare(practice: Practice) -> bool:
    return any(value.term.symbol == "FE" and value.kinds != {"constant"} for value in practice.values)


def flare_frequency(practice: Practice) -> str:
    if not practice.is_reported:
        return "Continuous"
    if not _has_unlogged_flare(practice):
        return "Continuous"
    return "Continuous on logged days only" if "log" in practice.kinds else "Not logged in this period"
