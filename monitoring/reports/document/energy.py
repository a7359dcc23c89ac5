"""What a CPA's power and heat earned, beside its methane."""

import math
from collections.abc import Iterator

from calculations.formatting import listed, number, percent, tonnes
from calculations.methodologies.ams_i import equations
from calculations.methodologies.ams_i.conditions import MOST_ELECTRIC_MW, MOST_THERMAL_MW
from cpas.design.energy_uses import greatest_capacity
from cpas.design.history import History
from cpas.write_up.lines import adjustment_in
from monitoring.reports.document.building_blocks import Workings, figures, words
from monitoring.reports.snapshot import CpaPart
from poa.documents import content as c

_BASELINES = {
    "BE_export": "Power exported",
    "BE_on_site": "Power on site",
    "BE_heat": "Heat",
    "ER_I": "Reductions",
}
_LIMIT = (equations.HELD, equations.NEEDED, equations.WITHIN_GAS)


def energy_results(cpa: CpaPart, workings: Workings) -> Iterator[c.Block]:
    claiming = [(site, result) for site, result in cpa.site_results if "ER_I" in result.values]
    yield c.Paragraph(
        f"Power and heat are claimed under {listed(cpa.energy)}. Their baseline never enters the minimum of the "
        "methane part, which bears every project emission. A month without a reading earns nothing for it."
    )
    if not claiming:
        yield c.Paragraph("No power or heat was recorded in this period.")
        return
    labels = [f"{site.name}, {cpa.label_of(result)}" for site, result in claiming]
    terms = [name for name in _BASELINES if name == "ER_I" or any(own.values[name] for _, own in claiming)]
    amounts = [[result.values[name] for name in terms] for _, result in claiming]
    names = [_BASELINES[name] for name in terms]
    taken = [adjustment_in(workings[result.id].trace, equations.ADJUSTMENT) for _, result in claiming]
    if any(taken):
        names.insert(-1, "Downward adjustment")
        for own, adjustment in zip(amounts, taken, strict=True):
            own.insert(-1, adjustment)
    total = ["Total", *(tonnes(math.fsum(column)) for column in zip(*amounts, strict=True))]
    yield c.Table(
        [*words("Site and year"), *figures(*names)],
        [[label, *map(tonnes, own)] for label, own in zip(labels, amounts, strict=True)],
        total if len(amounts) > 1 else None,
        "Baselines of power and heat, tCO₂e",
    )
    rows = []
    for label, (_, result) in zip(labels, claiming, strict=True):
        lines = {line.term.symbol: line.value for line in workings[result.id].trace.equations}
        held, needed, share = (lines[term.symbol] for term in _LIMIT)
        rows.append([label, number(held / 1000, 0), number(needed / 1000, 0), percent(share)])
    headings = figures("Held by the gas (GJ)", "Needed by the claim (GJ)", "Share credited")
    yield c.Table([*words("Site and year"), *headings], rows, caption="The limit set by the gas")


def capacity_limit(cpa: CpaPart, workings: Workings) -> c.Paragraph:
    dossiers = (workings[result.id].dossier for _, result in cpa.site_results)
    stages = (site for dossier in dossiers for _, site in History(dossier.changes).stretches(dossier.span))
    electric, thermal = greatest_capacity(stages)
    return c.Paragraph(
        f"Power and heat are limited by capacity, not by tonnes: to {MOST_ELECTRIC_MW} MW electric, or "
        f"{MOST_THERMAL_MW} MW thermal with each electric MW counted as 3. This CPA had {number(electric)} MW "
        f"electric and {number(thermal)} MW thermal."
    )
