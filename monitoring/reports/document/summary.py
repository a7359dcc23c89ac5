"""The report's first page: what is claimed, month by month, and what a verifier should look at."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from calculations.defaults.wastewater import WARM_MONTH_C
from calculations.formatting import counted, month, number, percent, tonnes
from calculations.formatting import span as span_text
from cpas.write_up.lines import before_rounding, rounded
from monitoring.reports.document.building_blocks import Workings, figures, words
from monitoring.reports.document.gas import record_needed
from monitoring.reports.document.sampling import recorded_in
from monitoring.reports.document.unmonitored import EXPORT_FACTOR, TRUCK_LOAD, unmonitored
from monitoring.reports.document.without_data import at_efficiency_zero
from monitoring.reports.snapshot import CpaPart, Snapshot
from poa.documents import content as c
from poa.figures import BarChart, Series

_SPLIT = (
    "Methane earned {methane} tCO₂e, and power and heat {energy}. Only their sum is rounded down. The cover rounds "
    "methane down and gives the rest of the claim to power and heat, whose figure can therefore be up to "
    "a tonne higher there for each vintage."
)
_STAND_INS = {EXPORT_FACTOR: "the programme's standing grid factor", TRUCK_LOAD: "the design's truck load"}
_BELOW_ZERO = (
    "A month is below zero where its project emissions exceed what it earned{}. It lowers the year's total."
)


def summary(snapshot: Snapshot, workings: Workings) -> c.Section:
    sites = sum(len(cpa.sites) for cpa in snapshot.cpas)
    share = percent(snapshot.reductions / snapshot.estimate, 0) if snapshot.estimate > 0 else ""
    against = f", which is {share} of the estimate" if share else ""
    text: list[c.Inline] = [
        "This report claims ",
        c.Bold(f"{number(snapshot.credits)} tCO₂e"),
        f" for {span_text(*snapshot.span)}, from {counted(len(snapshot.cpas), 'CPA')} "
        f"with {counted(sites, 'digester')}. "
        f"Before limits and rounding, reductions were {before_rounding(snapshot.reductions)} tCO₂e{against}.",
    ]
    blocks: list[c.Block] = [c.Paragraph(text)]
    if sites:
        blocks.append(c.Figure(_chart(snapshot.cpas), "Reductions by month"))
        blocks += _below_zero(snapshot, workings)
    blocks.append(_achieved(snapshot))
    if snapshot.has_energy:
        energy = math.fsum(vintage.energy for cpa in snapshot.cpas for vintage in cpa.vintages)
        split = _SPLIT.format(methane=tonnes(snapshot.reductions - energy), energy=tonnes(energy))
        blocks.append(c.Paragraph(split, small=True))
    if points := list(_points(snapshot, workings)):
        blocks += [c.Paragraph(c.Bold("Points for the verifier")), c.Bullets(points)]
    return c.Section("Summary", blocks, numbered=False)


def _below_zero(snapshot: Snapshot, workings: Workings) -> list[c.Block]:
    causes = set()
    for result in snapshot.results:
        for row in (row for row in result.months if row.reductions < 0):
            lines = workings[result.id].trace.lines
            is_cold = any(
                line.term.symbol == "f_{warm}" and not line.value and line.scope[0] in row.entries
                for line in lines
                if line.scope
            )
            cold = f"a month that averages {WARM_MONTH_C} °C or less has no baseline for its treatment"
            causes.add("time without data earns nothing" if row.days_without_data else cold * is_cold)
    reasons = " and ".join(sorted(filter(None, causes)))
    return [c.Paragraph(_BELOW_ZERO.format(reasons and f": {reasons}"), small=True)] if causes else []


def _chart(cpas: Sequence[CpaPart]) -> BarChart:
    achieved: dict[date, float] = defaultdict(float)
    expected: dict[date, float] = defaultdict(float)
    for result in (result for cpa in cpas for _, result in cpa.site_results):
        for row in result.months:
            achieved[row.month] += row.reductions
            expected[row.month] += (row.estimate or 0) if result.estimate else 0
    months = sorted(achieved)
    return BarChart(
        "Reductions by month",
        [month(first) for first in months],
        [Series("Achieved", [achieved[first] for first in months])],
        unit="tCO₂e",
        estimate=Series("Estimate", [expected[first] for first in months]),
    )


def _achieved(snapshot: Snapshot) -> c.Table:
    rows = [
        [
            cpa.reference,
            span_text(*vintage.span),
            number(vintage.gwp_ch4),
            tonnes(vintage.estimate),
            before_rounding(vintage.reductions),
            number(vintage.credits),
        ]
        for cpa in snapshot.cpas
        for vintage in cpa.vintages
    ]
    total = [
        "Total",
        "",
        "",
        tonnes(snapshot.estimate),
        before_rounding(snapshot.reductions),
        number(snapshot.credits),
    ]
    columns = [*words("CPA", "Vintage"), *figures("GWP of methane", "Estimate", "Reductions", "Claimed")]
    return c.Table(columns, rows, total, "Reductions by CPA and vintage, tCO₂e")


def _points(snapshot: Snapshot, workings: Workings) -> Iterator[str]:
    corrected = {deduction.result_id for deduction in snapshot.deductions}
    cpas = snapshot.cpas
    unlogged = math.fsum(found.tonnes for cpa in cpas for found in cpa.flare_deviations)
    months = (row for cpa in cpas for _, result in cpa.site_results for row in result.months)
    lacking = rounded(math.fsum(row.days_without_data for row in months))
    unmet = sum(count for _, count in snapshot.unmet_duties)
    spared = math.fsum(
        at_efficiency_zero(cpa, result, workings[result.id]) for cpa in cpas for _, result in cpa.site_results
    )
    flare = f"; with its flare at 0, not the design's efficiency, it would emit {tonnes(spared)} tCO₂e more"
    record = record_needed((cpa for cpa in cpas if cpa.flare_deviations), workings)
    resting: dict[str, float] = defaultdict(float)
    unrecorded = {cpa.id: list(unmonitored(cpa, workings)) for cpa in cpas}
    for own in (own for found in unrecorded.values() for own in found if own.tonnes):
        resting[_STAND_INS[own.parameter.key]] += own.tonnes
    stakes = "".join(f"; {tonnes(amount)} tCO₂e rest on {what}" for what, amount in resting.items())
    still_open = {cpa.id: sum(finding.status == "open" for finding in cpa.findings) for cpa in cpas}
    points = {
        f"Data checks that are still open, and block the signature ({sum(still_open.values())})": [
            cpa for cpa in cpas if still_open[cpa.id]
        ],
        f"Time without data, which earns nothing ({lacking} digester-days{flare * bool(spared)})": [
            cpa
            for cpa in cpas
            if any(row.days_without_data for _, result in cpa.site_results for row in result.months)
        ],
        f"A flare is credited without {record}, for {tonnes(unlogged)} tCO₂e": [
            cpa for cpa in cpas if cpa.flare_deviations
        ],
        "Readings are corrected for late calibration": [
            cpa for cpa in cpas if any(result.id in corrected for _, result in cpa.site_results)
        ],
        f"Some parameters of the monitoring plan were not recorded (see “Temporary deviations”){stakes}": [
            cpa for cpa in cpas if unrecorded[cpa.id]
        ],
        "The mean of some monthly records lies outside the interval of their samples": [
            cpa for cpa in cpas if any(own.is_outside for own in recorded_in(cpa, workings))
        ],
        "Some gas counts as vented": [
            cpa
            for cpa in cpas
            if any(row.vented_m3 for _, result in cpa.site_results for row in result.months)
        ],
        "The design has changed": [cpa for cpa in cpas if any(site.design_changes for site in cpa.sites)],
        f"The monitoring plan has {unmet} unmet {'duty' if unmet == 1 else 'duties'}": [
            cpa for cpa, _ in snapshot.unmet_duties
        ],
        "Above the estimate": [cpa for cpa in cpas if cpa.excess],
        "Negative amounts are carried into the next period": [cpa for cpa in cpas if cpa.carried_forward],
    }
    for text, found in points.items():
        if found:
            yield f"{text}: {', '.join(cpa.reference for cpa in found)}." if len(cpas) > 1 else f"{text}."
