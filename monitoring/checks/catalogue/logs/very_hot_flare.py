import math
from collections.abc import Iterator

from calculations.formatting import month as month_text
from calculations.tools.flaring import ENCLOSED_FLARES, VERY_HOT_C
from cpas.design.flares import allowed_tool
from monitoring.checks.facts import Facts
from monitoring.checks.mending import with_errors
from monitoring.checks.registry import Observation, Occurrence, check


@check(
    "The flare ran above 700 °C",
    "So hot an exhaust can mean that gas is still burning beyond the flare. Check the gas and air supply, or "
    "accept this with the maker's specification.",
    stake="How far the result moves if the flare destroyed nothing in these hours.",
)
def very_hot_flare(facts: Facts) -> Iterator[Observation]:
    designs = facts.designs if facts.dossier.logs else ()
    flares = {
        burner.id: burner
        for _, design in designs
        for burner in design.burners
        if burner.kind in ENCLOSED_FLARES and allowed_tool(burner, facts.rules) == 1
    }
    for flare in flares.values():
        occurrences, errors = [], []
        is_ever_hot = (facts.reduction.hours_of(str(flare.id))["flare_temp_c"] > VERY_HOT_C).any()
        for month in facts.span.months() if is_ever_hot else ():
            hours = facts.reduction.hours_of(str(flare.id), month)
            if (hot := hours.filter(hours["flare_temp_c"] > VERY_HOT_C)).height:
                text = f"{month_text(month.start)}: {hot.height} hours averaged above {VERY_HOT_C} °C."
                occurrences.append(Occurrence(month, text, f"log:{flare.id}:{month.start:%Y-%m}"))
                destroyed = math.fsum(hours["destroyed_m3"])
                errors.append((month, math.fsum(hot["destroyed_m3"]) / destroyed if destroyed else 0))
        mend = with_errors(["flare_efficiency_percent"], errors, direction=-1)
        yield Observation(flare.ref, flare.name, occurrences, mend=mend)
