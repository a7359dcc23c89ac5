"""A CPA's sites as built, its deviations, and where it is metered."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import NamedTuple

from calculations.formatting import MISSING, day, month, number, tonnes
from calculations.formatting import span as span_text
from calculations.months import month_ordinal
from cpas.design.activities import ACTIVITIES
from cpas.design.calendar import whole_month
from cpas.design.coordinates import format_point
from cpas.design.diagrams import metering_points, project_diagram
from cpas.design.items import SiteDesign
from cpas.write_up.plant import technical_description
from monitoring.assembly.dossier import Dossier
from monitoring.assembly.months import Status
from monitoring.reports.document import gas, without_data
from monitoring.reports.document.building_blocks import (
    FileOf,
    Workings,
    design_document_of,
    designs_in,
    unless_empty,
    words,
    written,
)
from monitoring.reports.document.instruments import instrument_table, late_calibration_note
from monitoring.reports.document.unmonitored import unmonitored
from monitoring.reports.snapshot import CpaPart, DesignChange, FindingPart, SitePart, SiteResult
from poa.documents import content as c

_KINDS = {
    Status.METER_OFF: "Meter off",
    Status.PART_MONTH: "Part of a month",
    Status.MISSING: "Not reported",
    Status.GIVEN_UP: "Days given up",
    Status.INCOMPLETE: "Record incomplete",
    Status.PARTIAL: "Some figures missing",
}
# A site's and a combustion device's fields that say how it is monitored.
_OF_THE_PLAN = frozenset(
    {
        "produced_metered",
        "energy_metered_apart",
        "gas_basis",
        "atmospheric_kpa",
        "methane_method",
        "fills_gaps",
    }
    | {"methane_accuracy_percent", "flow_accuracy_percent", "export_accuracy_percent", "land_measured"}
    | {"logged", "tool", "counting", "records_handling", "cod_method"}
)
_CORRECTIONS, _PLAN, _DESIGN = "Correction", "Permanent change to the monitoring plan", "Change to the design"


class Deviation(NamedTuple):
    kind: str
    month: date
    days: float
    note: str


def sections(cpa: CpaPart, workings: Workings, file_of: FileOf = lambda _: None) -> list[c.Section]:
    designs = [(site, _last_design(site, workings)) for site in cpa.sites]
    return [
        c.Section("Implementation", _implementation(cpa, designs)),
        c.Section("Deviations and post-registration changes", _deviations(file_of, cpa, workings)),
        c.Section("Monitoring system", [block for design in designs for block in _meters(cpa, *design)]),
    ]


def deviations_in(result: SiteResult, dossier: Dossier) -> Iterator[Deviation]:
    own = {record.month: record for record in dossier.records if record.herd_id is None}
    ran = {first: record.values.get("operating_days") for first, record in own.items()}
    for row in result.months:
        # A period may end on the last day that has been sent.
        if (kind := _KINDS.get(row.status)) and (row.status != Status.PART_MONTH or row.days_without_data):
            yield Deviation(kind, row.month, row.days_without_data, " ".join(row.notes))
        # Of a part of a month, only what must have fallen inside it is known.
        sent = len(own[row.month].days.get("operating_days", ())) if row.month in own else 0
        known = row.days - (whole_month(row.month).days - sent if sent else 0)
        if (days := ran.get(row.month)) is not None and days < known - 1e-6:
            of = f"the {sent} days sent" if sent else f"the month's {whole_month(row.month).days} days"
            yield Deviation(
                "Plant stopped", row.month, known - days, f"The digester ran on {number(days)} of {of}."
            )


def _last_design(site: SitePart, workings: Workings) -> SiteDesign:
    return designs_in(workings[site.results[-1].id].dossier)[-1]


def _implementation(cpa: CpaPart, designs: list[tuple[SitePart, SiteDesign]]) -> list[c.Block]:
    facts = [
        ("Implementer", cpa.implementer),
        ("CPA-DD", design_document_of(cpa)),
        ("Methodology", "; ".join(cpa.methodologies)),
        ("Days in this report", f"{span_text(*cpa.span)} ({number(cpa.span.days)} days)"),
        ("Responsible manager", cpa.responsible_manager or "Not yet named"),
    ]
    main = ACTIVITIES.main(cpa.rules)
    farms = [
        [
            site.name,
            farm.name,
            format_point((farm.latitude, farm.longitude)),
            "\n".join(f"{source.owner_name}: {main.size_of(source)}" for source in main.sources_at(farm)),
        ]
        for site, design in designs
        for farm in design.farms
    ]
    milestones = [[site.name, *(day(when) for _, when in site.milestones)] for site in cpa.sites]
    return [
        c.Parameters(facts),
        *written(cpa.texts["implementation"]),
        c.Table(
            words(
                "Site",
                main.place_noun.capitalize(),
                "Latitude, longitude",
                f"{main.source_noun.capitalize()}s as designed on {day(cpa.end)}",
            ),
            farms,
            caption=f"Sites and {main.places_noun}",
        ),
        c.Table(
            words("Site", *(label for label, _ in cpa.sites[0].milestones)), milestones, caption="Milestones"
        ),
        *(technical_description(design, f"on {day(site.end)}") for site, design in designs),
    ]


def _deviations(file_of: FileOf, cpa: CpaPart, workings: Workings) -> list[c.Block]:
    gaps = [row for site in cpa.sites for row in _gaps(site, workings)]
    gaps += (
        [site.name, cpa.label_of(result), "Not recorded", MISSING, f"{parameter.description}. {instead}"]
        for site, result, parameter, instead, _ in unmonitored(cpa, workings)
    )
    columns = words("Site", "When", "Kind", "Days", "Detail")
    temporary = [
        unless_empty(
            c.Table(
                columns,
                gaps,
                caption="Temporary deviations",
                empty="No month lacks its record, and no plant stopped.",
            )
        ),
        *without_data.charges(cpa, workings),
        *gas.unlogged_flares(file_of, cpa, workings),
        *written(cpa.texts["deviations"]),
    ]
    return [
        c.Section("Temporary deviations", temporary),
        c.Section("Post-registration changes", _changes(cpa, workings)),
        c.Section("Data checks", _findings(file_of, cpa, gas.record_needed([cpa], workings))),
    ]


def _changes(cpa: CpaPart, workings: Workings) -> list[c.Block]:
    rows: list[list[c.Text]] = [
        [
            _kind_of(cpa, change, workings[site.results[-1].id].dossier),
            f"{site.name}, from {day(change.holds_from)} (version {change.version})",
            "\n".join([change.what, *change.differences]),
            change.reason,
        ]
        for site in cpa.sites
        for change in site.design_changes
    ]
    if not rows:
        return [
            c.Paragraph(
                "No correction, change to the start of crediting, permanent change to the monitoring plan or change to "
                "the design applies to this period. The CPA-DD lists any that holds only from a later day."
            )
        ]
    headings = words("Kind", "Where and when", "Change", "Reason")
    rest = "None of any other kind applies to this period, and the start of crediting has not changed."
    return [c.Table(headings, rows, caption="Post-registration changes"), c.Paragraph(rest, small=True)]


def _kind_of(cpa: CpaPart, change: DesignChange, dossier: Dossier) -> str:
    if change.version == 1:
        return "Planned in the design as included"
    made = [logged for logged in dossier.changes if logged.version == change.version]
    names = {name for logged in made for name in logged.after}
    if names and names <= _OF_THE_PLAN:
        return _PLAN
    is_from_the_start = change.holds_from <= cpa.crediting.start
    return (
        _CORRECTIONS if is_from_the_start and all(logged.action == "change" for logged in made) else _DESIGN
    )


def _gaps(site: SitePart, workings: Workings) -> Iterator[list[c.Text]]:
    """Months that follow one another with the same deviation share a row."""
    found = [
        deviation
        for result in site.results
        for deviation in deviations_in(result, workings[result.id].dossier)
    ]

    def run_of(numbered: tuple[int, Deviation]) -> tuple[str, str, int]:
        place, each = numbered
        return each.kind, each.note, month_ordinal(each.month) - place

    for (kind, note, _), run in groupby(enumerate(found), run_of):
        months = [values for _, values in run]
        when = " to ".join(dict.fromkeys([month(months[0].month), month(months[-1].month)]))
        yield [site.name, when, kind, number(round(math.fsum(month.days for month in months), 2)), note]


def _findings(file_of: FileOf, cpa: CpaPart, flare_record: str) -> list[c.Block]:
    def title(finding: FindingPart) -> str:
        return finding.title.replace(gas.HOURLY, flare_record)

    def why(finding: FindingPart) -> str:
        file = file_of(finding.evidence_id)
        evidence = f" Evidence: {file.name}" if file else ""
        return f"{finding.reason}{evidence}\n{finding.closed_by}, {day(finding.closed_on)}"

    accepted: list[list[c.Text]] = [
        [
            [c.Bold(title(finding)), f"\n{finding.about}, {finding.when}. {finding.detail}"],
            tonnes(finding.tonnes),
            why(finding),
        ]
        for finding in cpa.findings
        if finding.status == "accepted"
    ]
    columns = [
        c.Column("Data check", width=6),
        c.Column("tCO₂e at stake", width=1.5),
        c.Column("Why accepted", width=5),
    ]
    still_open = Counter(title(finding) for finding in cpa.findings if finding.status == "open")
    empty = "No data check has been accepted yet." if still_open else "No data check had to be accepted."
    blocks = [unless_empty(c.Table(columns, accepted, caption="Accepted data checks", empty=empty))]
    if resolved := sum(finding.status == "resolved" for finding in cpa.findings):
        blocks.append(
            c.Paragraph(f"Data checks resolved at their cause: {resolved}. The workbook lists them.")
        )
    if still_open:
        titles = (text + f" ({count} times)" * (count > 1) for text, count in still_open.items())
        blocks.append(c.Note(f"{'. '.join(titles)}.", "Still open, and blocking the signature", warning=True))
    return blocks


def _meters(cpa: CpaPart, site: SitePart, design: SiteDesign) -> list[c.Block]:
    key: list[c.Inline] = []
    for point in metering_points(design, cpa.rules):
        key += [c.Bold(point.tag), f" {point.text}. "]
    caption = f"{site.name}: line diagram with the metering points, as designed on {day(site.end)}"
    return [
        c.Figure(project_diagram(design, cpa.rules), caption),
        c.Paragraph(key, small=True),
        instrument_table(site),
        *late_calibration_note(site),
    ]
