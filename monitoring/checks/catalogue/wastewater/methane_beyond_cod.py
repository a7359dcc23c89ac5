from collections.abc import Iterator

from calculations.formatting import number
from calculations.methodologies.ams_iii_h.equations import POTENTIAL, cod_removed_tonnes
from calculations.methodologies.biogas import DENSITY
from monitoring.checks.facts import Facts
from monitoring.checks.mending import EARNED
from monitoring.checks.registry import Observation, Occurrence, check


@check(
    "More methane than the COD removed can give",
    f"A tonne of COD gives at most {POTENTIAL.value:g} t of methane. Check the units of the gas, the flow and the "
    "COD, and whether anything but wastewater enters the digester. Gas held over from an earlier month can be "
    "accepted with its records.",
    stake=EARNED,
    plain=(
        "There is more gas than the wastewater could give",
        "Check that gas and wastewater are in cubic metres, COD in mg/l, and each is the month's own figure.",
    ),
)
def methane_beyond_cod(facts: Facts) -> Iterator[Observation]:
    calculation, occurrences = facts.assembly.calculation, []
    months = {month.label: month for month in calculation.case.intervals if month.wastewater and month.earns}
    if not months:
        return
    records = {row.span.start: f"record:{row.id}" for row in facts.plant.rows}
    for piece in facts.assembly.pieces:
        for name in (entry["name"] for entry in piece.entries if entry["name"] in months):
            terms = calculation.outcome.months[name]
            methane = max(terms["produced"], terms["sent"]) * DENSITY.value
            removed = sum(map(cod_removed_tonnes, months[name].wastewater))
            if methane > removed * POTENTIAL.value:
                text = (
                    f"{name}: the gas held {number(methane, 1)} t of methane, but the {number(removed, 1)} t of "
                    f"COD that the digester removed can give {number(removed * POTENTIAL.value, 1)} t at most."
                )
                occurrences.append(Occurrence(piece.span, text, records.get(piece.month, "records")))
    yield Observation("site", facts.site.name, occurrences, tonnes=facts.earned_in(occurrences))
