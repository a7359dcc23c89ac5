"""The cover, Part I and the appendices, around a chapter for each CPA."""

from calculations.formatting import day, number, tonnes
from calculations.formatting import span as span_text
from cpas.design.activities import ACTIVITIES
from cpas.write_up.plant import sectoral_scopes
from monitoring.reports.document import (
    appendices,
    implementation,
    measurements,
    methods,
    papers,
    reductions,
    standards,
)
from monitoring.reports.document.building_blocks import (
    Workings,
    design_document_of,
    unless_empty,
    words,
    written,
)
from monitoring.reports.document.parameters import FixedParameters
from monitoring.reports.document.summary import summary
from monitoring.reports.snapshot import CpaPart, Snapshot
from poa.documents import content as c

NO_OFFICIAL_FORM = (
    "This report follows the outline of a CDM monitoring report. It is not an official form of the UNFCCC "
    "or of any other standard. Dates are dd/mm/yyyy, and both ends of a period are included."
)


def report(snapshot: Snapshot, workings: Workings) -> c.Document:
    running = [cpa for cpa in snapshot.cpas if cpa.sites]
    fixed = FixedParameters(running, workings)
    chapters = [
        _chapter(snapshot, cpa, workings, fixed, place > 0) for place, cpa in enumerate(snapshot.cpas)
    ]
    shared = [
        methods.rules_applied(running, workings),
        c.Section("Fixed parameters that the CPAs share", [fixed.shared()]),
        *methods.methodologies(running, workings),
    ]
    return c.Document(
        "Monitoring report",
        [
            summary(snapshot, workings),
            c.Section("The programme", [*_programme(snapshot), *(shared if running else [])], label="Part I"),
            c.Section("The component projects", chapters, label="Part II", new_page=True),
        ],
        subtitle=snapshot.programme.name,
        author=snapshot.programme.managing_entity,
        cover=list(cover(snapshot)),
        cover_note=f"{NO_OFFICIAL_FORM} {snapshot.caution}".strip(),
        header=f"Monitoring report, {span_text(*snapshot.span)}",
        footer=f"{snapshot.programme.name} · {version_text(snapshot)}",
        draft=snapshot.signature is None,
        appendices=[appendices.duties(snapshot), appendices.files(snapshot)],
    )


def version_text(snapshot: Snapshot) -> str:
    return f"Version {snapshot.version}" + ("" if snapshot.signature else ", draft")


def cover(snapshot: Snapshot) -> list[tuple[str, str]]:
    programme, signature = snapshot.programme, snapshot.signature
    references = ", ".join(cpa.reference for cpa in snapshot.cpas)
    vintages = "; ".join(
        f"{year}: {number(credits_of_year)}" for year, credits_of_year in snapshot.credits_by_year.items()
    )
    rows = [
        ("Programme reference", programme.reference),
        ("Managing entity", programme.managing_entity),
        ("Host Party", programme.host_country),
        ("Standard", standards.standards_text(snapshot)),
        ("Report", version_text(snapshot)),
        ("Monitoring period", f"{span_text(*snapshot.span)} ({number(snapshot.span.days)} days)"),
        (
            "CPAs covered",
            references if len(snapshot.cpas) <= 8 else f"{len(snapshot.cpas)}, listed in Part I",
        ),
        ("CPA-DD", design_document_of(snapshot.cpas[0]) if len(snapshot.cpas) == 1 else ""),
        ("Methodologies", standards.methodologies_text(snapshot)),
        ("Sectoral scope", sectoral_scopes(cpa.rules for cpa in snapshot.cpas)),
        (
            "Reductions claimed" if signature else "Reductions to be claimed",
            f"{number(snapshot.credits)} tCO₂e",
        ),
        ("By vintage, tCO₂e", vintages),
        ("From methane", f"{number(snapshot.methane_credits)} tCO₂e" if snapshot.has_energy else ""),
        ("From power and heat", f"{number(snapshot.energy_credits)} tCO₂e" if snapshot.has_energy else ""),
        ("Estimate for the same days", f"{tonnes(snapshot.estimate)} tCO₂e"),
        ("Prepared by", f"{snapshot.prepared_by}, {day(snapshot.prepared_on)}"),
        ("Signed by", f"{signature.name}, {day(signature.at.date())}" if signature else "Not signed"),
    ]
    return [(label, text) for label, text in rows if text]


def _programme(snapshot: Snapshot) -> list[c.Block]:
    programme = snapshot.programme
    feedstocks = " or ".join(sorted({ACTIVITIES.main(cpa.rules).feedstock_in_full for cpa in snapshot.cpas}))
    about = (
        f"{programme.managing_entity} manages {programme.name} in {programme.host_country}. In this report, "
        f"each component project activity (CPA) recovers methane from {feedstocks} and destroys it. "
        f"{standards.gwp_sentence(snapshot)}"
    )
    return [
        c.Section(
            "Description", [c.Paragraph(about), *written(programme.description), *papers.library(snapshot)]
        ),
        c.Section("CPAs covered", [_covered(snapshot)]),
        c.Section("Management system", _management(snapshot)),
        *(
            [c.Section(f"Changes from version {snapshot.version - 1}", _changes(snapshot))]
            if snapshot.changes
            else []
        ),
    ]


def _covered(snapshot: Snapshot) -> c.Table:
    rows: list[list[c.Text]] = [
        [
            [c.Bold(cpa.reference), f"\n{cpa.title}"],
            "\n".join(cpa.methodologies),
            design_document_of(cpa),
            day(cpa.included_on) if cpa.included_on else "Not yet included",
            span_text(*cpa.crediting.span),
            span_text(*cpa.span),
        ]
        for cpa in snapshot.cpas
    ]
    columns = words("CPA", "Methodology", "CPA-DD", "Included on", "Crediting period", "Days in this report")
    return c.Table(columns, rows, caption="CPAs in this report")


def _management(snapshot: Snapshot) -> list[c.Block]:
    text = (
        "Operators send their records month by month. Every original file is kept under its SHA-256 hash, a "
        "correction supersedes a value without deleting it, and each change is written to a hash-chained audit "
        "log. A report is signed by the responsible manager, who is not its preparer. Appendix A shows whether "
        "each duty of the monitoring plan was met. The workbook that comes with this report holds every "
        f"equation as a live formula. The calculation engine is Kraal's, version {snapshot.engine_version}."
    )
    blocks = [*written(snapshot.programme.management_system), c.Paragraph(text)]
    if signature := snapshot.signature:
        rows = [
            (
                "Signed by",
                f"{signature.name}, {day(signature.at.date())} at {signature.at:%H:%M} (UTC{signature.at:%z})",
            ),
            (
                "Audit log at signing",
                f"Entry {number(signature.audit_position)}, hash\n{signature.audit_head}",
            ),
        ]
        blocks.append(c.Parameters(rows))
    return blocks


def _changes(snapshot: Snapshot) -> list[c.Block]:
    blocks: list[c.Block] = [
        c.UserText(snapshot.reason),
        c.Paragraph(f"This version replaces the one whose hash is\n{snapshot.replaces}"),
    ]
    for change in snapshot.changes:
        rows = [[step.where, step.what, number(step.tonnes, 3)] for step in change.steps]
        caption = f"{change.reference}: from {number(change.before)} to {number(change.after)} tCO₂e claimed"
        total = ["Difference", "", number(change.difference, 3)]
        columns = [c.Column("Where", width=3), c.Column("Change", width=8), c.Column("tCO₂e", "right", 2)]
        empty = f"{change.reference}: no figure has changed."
        blocks.append(unless_empty(c.Table(columns, rows, total if rows else None, caption, empty)))
        if change.also:
            blocks.append(c.Paragraph(f"Also changed: {'; '.join(change.also)}."))
        if change.knock_on:
            blocks.append(c.Note(change.knock_on, "Effect on a later period", warning=True))
    return blocks


def _chapter(
    snapshot: Snapshot, cpa: CpaPart, workings: Workings, fixed: FixedParameters, new_page: bool
) -> c.Section:
    if not cpa.sites:
        nothing = c.Paragraph("None of its sites was in operation on these days, so it claims nothing.")
        return c.Section(f"{cpa.reference} {cpa.title}", [nothing], new_page=new_page)
    sections = [
        *standards.sections(cpa),
        *implementation.sections(cpa, workings, snapshot.file_of),
        c.Section("Parameters fixed ex ante", fixed.own(cpa)),
        *measurements.sections(cpa, workings, snapshot.file_of),
        *reductions.sections(cpa, workings, snapshot.deductions),
    ]
    return c.Section(f"{cpa.reference} {cpa.title}", sections, new_page=new_page)
