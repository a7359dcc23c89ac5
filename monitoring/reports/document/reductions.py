"""A CPA's equations and results, its comparison with the estimate, and its limit."""

import math
from collections import defaultdict
from collections.abc import Sequence

from calculations.formatting import MISSING, number, percent, tonnes
from calculations.formatting import span as span_text
from calculations.totals import in_parts
from cpas.write_up.lines import adjustment_in, before_rounding, rounded
from monitoring.assembly.dossier import Dossier
from monitoring.assembly.part_months import share_within
from monitoring.reports.document.building_blocks import (
    Workings,
    figures,
    label_of,
    unless_empty,
    words,
    written,
)
from monitoring.reports.document.energy import capacity_limit, energy_results
from monitoring.reports.document.papers import source_of_estimate
from monitoring.reports.snapshot import CpaPart, Deduction
from poa.documents import content as c

_SIDES = {"ER_{baseline}": "baseline", "ER_{metered}": "metered"}
_EMISSIONS = ("BE_", "PE_", "LE_", "MD_")
_ENERGY = {
    "energy_m3": "Biogas to engines and boilers (m³)",
    "generated_mwh": "Electricity generated (MWh)",
    "exported_mwh": "Electricity sent to the grid (MWh)",
}


def sections(cpa: CpaPart, workings: Workings, deductions: Sequence[Deduction]) -> list[c.Section]:
    calculation: list[c.Block] = [
        *_results(cpa, workings),
        *([c.Section("Power and heat", list(energy_results(cpa, workings)))] if cpa.energy else []),
        c.Section("Deductions for late calibration", _late(cpa, deductions)),
        c.Section("Credits by vintage", _vintages(cpa)),
    ]
    return [
        c.Section("Calculation of emission reductions", calculation),
        c.Section("Comparison with the estimate", _comparison(cpa)),
        c.Section(
            "Small-scale limit", [*_limit(cpa), *([capacity_limit(cpa, workings)] if cpa.energy else [])]
        ),
        *([] if cpa.energy else [c.Section("Energy displaced", _energy(cpa, workings))]),
    ]


def _results(cpa: CpaPart, workings: Workings) -> list[c.Block]:
    parts = {"ER_III": "From methane", "ER_I": "From power and heat"} if cpa.energy else {}
    headings = {"BE": "Baseline", "PE": "Project", "LE": "Leakage", **parts, "ER": "Reductions"}
    amounts = [{name: in_parts(result.values)[name] for name in headings} for _, result in cpa.site_results]
    adjustments = [adjustment_in(workings[result.id].trace) for _, result in cpa.site_results]
    if any(adjustments):
        headings = dict(
            [*list(headings.items())[:3], ("adjustment", "Downward adjustment"), *list(headings.items())[3:]]
        )
        amounts = [own | {"adjustment": taken} for own, taken in zip(amounts, adjustments, strict=True)]
    rows = [
        [label_of(cpa, *pair), *(tonnes(own[name]) for name in headings)]
        for pair, own in zip(cpa.site_results, amounts, strict=True)
    ]
    total = ["Total", *(tonnes(math.fsum(own[name] for own in amounts)) for name in headings)]
    columns = [*words("Site and year"), *figures(*headings.values())]
    sides = []
    meanings: dict[str, str] = {}
    for site, result in cpa.site_results:
        lines = {
            _SIDES[line.term.symbol]: line
            for line in workings[result.id].trace.equations
            if line.term.symbol in _SIDES
        }
        meanings |= {side: line.term.description.lower() for side, line in lines.items()}
        sides.append(
            [
                label_of(cpa, site, result),
                *(tonnes(lines[side].value) for side in _SIDES.values()),
                result.explanation,
            ]
        )
    text = f"The baseline side is {meanings['baseline']}; the metered side is {meanings['metered']}."
    both = [
        c.Column("Site and year", width=3),
        c.Column("Baseline side", width=1.7),
        c.Column("Metered side", width=1.7),
        c.Column("Which sets the result", width=6),
    ]
    return [
        c.Table(columns, rows, total if len(rows) > 1 else None, "Emissions and reductions, tCO₂e"),
        *_sources(cpa, workings),
        c.Paragraph(text),
        c.Table(both, sides, caption="Both sides of the minimum, tCO₂e"),
    ]


def _sources(cpa: CpaPart, workings: Workings) -> list[c.Block]:
    """Each yearly term of the equations in Part I, over all the CPA's sites."""
    amounts: dict[tuple[str, str], list[float]] = defaultdict(list)
    for _, result in cpa.site_results:
        trace = workings[result.id].trace
        terms = {line for name, line in trace.results.items() if name not in ("BE", "PE", "LE")}
        for line in trace.equations:
            if not line.scope and line.value and line in terms and line.term.symbol.startswith(_EMISSIONS):
                amounts[line.term.symbol, line.term.description].append(line.value)
    rows: list[list[c.Text]] = [
        [c.Maths(symbol), meaning, tonnes(math.fsum(values))] for (symbol, meaning), values in amounts.items()
    ]
    columns = [c.Column("Term", width=2), c.Column("Source", width=8), c.Column("tCO₂e", "right", 2)]
    return [c.Table(columns, rows, caption="Terms of the equations in Part I")] if rows else []


def _late(cpa: CpaPart, deductions: Sequence[Deduction]) -> list[c.Block]:
    by_result = {deduction.result_id: deduction for deduction in deductions}
    found = [
        (site, result, by_result[result.id]) for site, result in cpa.site_results if result.id in by_result
    ]
    if not found:
        return [c.Paragraph("No reading was corrected for late calibration.")]
    text = (
        "From the day on which a calibration fell due until it was made, readings are corrected by the larger of "
        "the permissible error and the error found, in the direction that lowers reductions: upwards where the "
        "reading adds to project emissions. A month takes the share of the correction that its uncovered days bear "
        "to all its days. A correction on the side of the minimum that does not set the result may cost nothing."
    )
    rows = [
        [
            label_of(cpa, site, result),
            *(
                number(value, 3)
                for value in (result.reductions + late.tonnes, late.tonnes, result.reductions)
            ),
        ]
        for site, result, late in found
    ]
    columns = [*words("Site and year"), *figures("As read", "Late-calibration deduction", "Reductions")]
    blocks: list[c.Block] = [c.Paragraph(text), c.Table(columns, rows, caption="Deductions, tCO₂e")]
    for site, result, late in found:
        for instrument in late.instruments:
            readings = [
                [
                    reading.month,
                    f"{reading.label} ({reading.unit})" if reading.unit else reading.label,
                    *map(number, (reading.raw, reading.factor, reading.corrected)),
                ]
                for reading in instrument.readings
            ]
            cost = f"alone it takes off {number(instrument.tonnes, 3)} tCO₂e"
            caption = f"{instrument.name} at {label_of(cpa, site, result)}: {cost}"
            headings = [*words("Month", "Reading"), *figures("As read", "Factor", "Corrected")]
            blocks.append(unless_empty(c.Table(headings, readings, caption=caption, empty=f"{caption}.")))
    return blocks


def _over_issue(cpa: CpaPart) -> list[c.Block]:
    text = (
        f"The amount brought forward includes {number(cpa.over_issued)} credits that were issued for an earlier "
        "period before its report was corrected, and have not been cancelled."
    )
    return [c.Paragraph(text)] if cpa.over_issued else []


def _vintages(cpa: CpaPart) -> list[c.Block]:
    rows = [
        [
            span_text(*vintage.span),
            before_rounding(vintage.reductions),
            *(
                tonnes(value)
                for value in (
                    vintage.cap,
                    vintage.brought_forward,
                    vintage.carried_forward,
                )
            ),
            number(vintage.credits),
        ]
        for vintage in cpa.vintages
    ]
    headings = figures("Reductions", "Limit", "Negative amount brought forward", "Carried forward", "Claimed")
    total = ["Total", before_rounding(cpa.reductions), "", "", "", number(cpa.credits)]
    if cpa.energy:
        headings[:0] = figures("From methane", "From power and heat")
        for row, vintage in zip(rows, cpa.vintages, strict=True):
            row[1:1] = tonnes(vintage.methane), tonnes(vintage.energy)
        energy = math.fsum(vintage.energy for vintage in cpa.vintages)
        total[1:1] = tonnes(cpa.reductions - energy), tonnes(energy)
    return [
        c.Table(
            [*words("Vintage"), *headings],
            rows,
            total if len(rows) > 1 else None,
            "From reductions to credits, tCO₂e",
        ),
        *_over_issue(cpa),
    ]


def _comparison(cpa: CpaPart) -> list[c.Block]:
    def row(label: str, expected: float, achieved: float) -> list[str]:
        share = (achieved - expected) / expected if expected > 0 else None
        return [label, tonnes(expected), tonnes(achieved), tonnes(achieved - expected), percent(share, 1)]

    rows = [row(span_text(*vintage.span), vintage.estimate, vintage.reductions) for vintage in cpa.vintages]
    columns = [*words("Days"), *figures("Estimate", "Achieved", "Difference", "Difference (%)")]
    blocks: list[c.Block] = [
        c.Paragraph(f"{source_of_estimate(cpa)} Both figures are before any yearly limit."),
        c.Table(
            columns,
            rows,
            row("Total", cpa.estimate, cpa.reductions) if len(rows) > 1 else None,
            "Achieved against the estimate, tCO₂e",
        ),
    ]
    if not cpa.excess:
        return [
            *blocks,
            c.Paragraph("Over the whole period there is no excess to explain."),
            *written(cpa.texts["excess"]),
        ]
    blocks.append(c.Paragraph(c.Bold(f"Reductions exceed the estimate by {tonnes(cpa.excess)} tCO₂e.")))
    return blocks + (
        written(cpa.texts["excess"]) or [c.Note("The excess is not yet explained.", warning=True)]
    )


def _limit(cpa: CpaPart) -> list[c.Block]:
    if cpa.yearly_cap is None:
        return [c.Paragraph(f"{cpa.methodology} is a large-scale methodology, so no yearly limit applies.")]
    text = (
        f"A small-scale CPA claims at most {number(cpa.yearly_cap)} tCO₂e from methane in a calendar year: "
        "pro rata for part of a year, and no more in a leap year, however many periods share it."
    )
    if not any(vintage.is_capped for vintage in cpa.vintages):
        return [c.Paragraph(f"{text} Each vintage is within its limit: see “Credits by vintage”.")]
    rows = [
        [
            span_text(*vintage.span),
            number(vintage.cap_days),
            tonnes(vintage.cap),
            tonnes(vintage.methane),
            "Above: the limit is claimed" if vintage.is_capped else "Within the limit",
        ]
        for vintage in cpa.vintages
    ]
    columns = [*words("Vintage"), *figures("Days counted", "Limit", "Uncapped reductions"), *words("Outcome")]
    return [c.Paragraph(text), c.Table(columns, rows, caption="The yearly limit, tCO₂e")]


def _energy(cpa: CpaPart, workings: Workings) -> list[c.Block]:
    text = (
        f"For information. What {cpa.methodology} credits for displaced energy is already in the baseline above."
        if cpa.rules.uses("baseline_energy")
        else "For information only: energy that biogas displaces earns no credit, and is in no figure above."
    )
    amounts = [
        (label_of(cpa, site, result), [_recorded(workings[result.id].dossier, name) for name in _ENERGY])
        for site, result in cpa.site_results
    ]
    given = [place for place in range(len(_ENERGY)) if any(values[place] for _, values in amounts)]
    rows = [
        [label, *(MISSING if (value := values[place]) is None else rounded(value) for place in given)]
        for label, values in amounts
        if any(values)
    ]
    headings = list(_ENERGY.values())
    columns = [*words("Site and year"), *figures(*(headings[place] for place in given))]
    caption = "Energy from biogas, as recorded"
    return [
        c.Paragraph(text),
        unless_empty(c.Table(columns, rows, caption=caption, empty="The monthly records show none.")),
    ]


def _recorded(dossier: Dossier, column: str) -> float | None:
    parts = [
        record.values[column] * share_within(record, column, dossier.span)
        for record in dossier.records
        if column in record.values
    ]
    return math.fsum(parts) if parts else None
