import math
from collections.abc import Iterator

from calculations.formatting import MISSING, day, tonnes
from calculations.totals import in_parts
from cpas.additionality.document import evidence_of
from cpas.design.calendar import whole_year
from cpas.design.models import DesignChange
from cpas.design.wording import Difference, differences_in
from cpas.design_document.parts.description import narrated
from cpas.design_document.parts.eligibility import is_assessed_in_full
from cpas.design_document.subject import Subject
from cpas.estimates.estimate import estimate
from cpas.inclusion.conditions import milestones_of
from cpas.standards.services import letters_for
from cpas.write_up.lines import adjustment_in
from poa.documents import content as c
from poa.evidence.models import Evidence


def appendices(subject: Subject, this_version: list[str]) -> Iterator[c.Section]:
    yield narrated(subject, "contact")
    if len(subject.sites) > 1:
        yield c.Section("The estimate by site", [_by_site(subject)])
    yield c.Section("Evidence", [_evidence(subject)])
    yield c.Section("Versions and changes", [_versions(subject, this_version), *_changes(subject)])


def _by_site(subject: Subject) -> c.Table:
    parts = {"ER_III": "From methane", "ER_I": "From power and heat"} if subject.rules.energy else {}
    headings = {
        "BE": "Baseline",
        "PE": "Project",
        "LE": "Leakage",
        "adjustment": "Downward adjustment",
        **parts,
        "ER": "Reductions",
    }
    years = sorted(
        (site for row in subject.table.rows for site in row.sites),
        key=lambda milestones: milestones.site.name,
    )
    labels = {year.span.start: row.label for row in subject.table.rows for year in row.sites}
    results = [
        in_parts(found.values) | {"adjustment": adjustment_in(found.trace)}
        for found in (year.estimate.calculation for year in years)
    ]
    if not any(result["adjustment"] for result in results):
        del headings["adjustment"]
    rows = [
        [year.site.name, labels[year.span.start], *(tonnes(result[name]) for name in headings)]
        for year, result in zip(years, results, strict=True)
    ]
    amounts = (c.Column(name, "right") for name in headings.values())
    return c.Table([c.Column("Site"), c.Column("Year"), *amounts], rows, caption="Each site and year (tCO₂e)")


def _evidence(subject: Subject) -> c.Table:
    ids = {
        proof.evidence_id
        for assessment in subject.assessed
        for found in assessment.judgements
        for proof in found.proofs
    }
    ids |= {burner.evidence_id for site in subject.stages for burner in site.burners if burner.evidence_id}
    ids |= {use.evidence_id for site in subject.stages for use in site.energy_uses if use.evidence_id}
    ids |= {found.pk for site in subject.sites if (found := milestones_of(site).evidence)}
    ids |= {file.pk for file in evidence_of(subject.cpa)} if is_assessed_in_full(subject) else set()
    ids |= {letter.evidence_id for letter in letters_for(subject.cpa)}
    ids |= {entry.evidence_id for entry in subject.cpa.standard_entries.all() if entry.evidence_id}
    ids |= {passage.evidence_id for passage in subject.passages.values() if passage.evidence_id}
    ids |= {site.evidence_id for site in subject.stages if site.evidence_id}
    files = Evidence.objects.filter(pk__in=ids).select_related("stored").order_by("pk")
    rows = [
        [file.name, file.description, f"{file.stored.sha256[:32]}\n{file.stored.sha256[32:]}"]
        for file in files
    ]
    columns = [c.Column("File", width=3), c.Column("Description", width=3), c.Column("SHA-256", width=4)]
    return c.Table(columns, rows, caption="Files that this document rests on", empty="No file is cited.")


def _versions(subject: Subject, this_version: list[str]) -> c.Table:
    issued = subject.cpa.design_documents.exclude(number=None).order_by("number")
    rows = [
        [str(version.number), day(version.made_on), str(version.design_version), version.note]
        for version in issued
    ]
    widths = {"Version": 1, "Date": 1.2, "Design version": 1.5, "Note": 5}
    columns = [c.Column(name, width=width) for name, width in widths.items()]
    return c.Table(columns, [*rows, this_version], caption="Versions of this document")


def _what_changed(change: DesignChange, differences: list[Difference]) -> str:
    altered = differences if change.action == "change" else []
    return "\n".join(
        [
            str(change),
            *(f"{difference.label}: {difference.before} → {difference.after}" for difference in altered),
        ]
    )


def _changes(subject: Subject) -> list[c.Block]:
    changes = list(DesignChange.objects.filter(site__cpa=subject.cpa, version__gt=1).exclude(holds_from=None))
    rows = [
        [str(change.version), day(change.holds_from), _what_changed(change, differences), change.reason]
        for change, differences in zip(changes, differences_in(changes), strict=True)
    ]
    rows += (
        [MISSING, day(entry.holds_from), "\n".join(entry.changes_in_words), entry.reason]
        for entry in subject.cpa.standard_entries.filter(after_inclusion=True)
    )
    widths = {"Design version": 1, "Holds from": 1.3, "Change": 5, "Reason": 3}
    columns = [c.Column(name, width=width) for name, width in widths.items()]
    if not rows:
        return [c.Paragraph("No post-registration change is recorded.")]
    revised = (
        "This version is revised for these changes, and its estimate follows them from their dates. Monitoring "
        "reports compare their results with the estimate of the design and rules as they were included."
    )
    return [
        c.Table(columns, rows, caption="Post-registration changes"),
        c.Paragraph(revised + _as_included(subject)),
    ]


def _as_included(subject: Subject) -> str:
    start, framework = subject.cpa.crediting_start, subject.cpa.framework.as_included()
    year = whole_year(start.year + ((start.month, start.day) != (1, 1)))
    histories = [site.history for site in subject.designs if site.history.changes[0].version == 1]
    found = [
        own
        for history in (histories if subject.has_estimate else ())
        if (own := estimate(history.as_included(), framework, year))
    ]
    total = tonnes(math.fsum(own.reductions for own in found))
    return f" For {year.start.year}, that is {total} tCO₂e before any yearly limit." * bool(found)
