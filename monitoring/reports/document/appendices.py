"""The duties of the monitoring plan, and the files that bear on the period."""

from collections import defaultdict

from monitoring.plan.rows import DutyRow
from monitoring.reports.document.building_blocks import unless_empty
from monitoring.reports.document.instruments import bearing_on
from monitoring.reports.snapshot import Snapshot
from poa.documents import content as c

MOST_SHORTFALLS = 5


def duties(snapshot: Snapshot) -> c.Section:
    """Each duty stands once, and CPAs of which the same is said stand together."""
    outcomes: dict[str, dict[tuple[str, str], list[str]]] = defaultdict(lambda: defaultdict(list))
    for cpa in snapshot.cpas:
        for duty in cpa.duties:
            outcomes[duty.requirement][duty.label, _done(duty)].append(cpa.reference)
    rows: list[list[c.Text]] = []
    for requirement, found in outcomes.items():
        for place, ((status, done), references) in enumerate(found.items()):
            whose = _whose(references, len(snapshot.cpas))
            rows.append(["" if place else requirement, status, whose + done])
    columns = [c.Column("Duty", width=6), c.Column("Status", width=1.8), c.Column("What was done", width=7)]
    return c.Section(
        "Duties of the monitoring plan", [c.Table(columns, rows, caption="Duties, and what was done")]
    )


def _whose(references: list[str], cpas: int) -> str:
    """What follows is said of each CPA by itself, and is never their sum."""
    if len(references) == cpas:
        return "At each CPA: " if cpas > 1 else ""
    return f"{'At each of ' if len(references) > 1 else ''}{', '.join(references)}: "


def _done(duty: DutyRow) -> str:
    more = len(duty.shortfalls[MOST_SHORTFALLS:])
    return " ".join([duty.summary, *duty.shortfalls[:MOST_SHORTFALLS], *[f"And {more} more."] * bool(more)])


def files(snapshot: Snapshot) -> c.Section:
    instruments = [(site, row) for cpa in snapshot.cpas for site in cpa.sites for row in site.instruments]
    certificates = {calibration.certificate_id for _, row in instruments for calibration in row.calibrations}
    bearing = {
        calibration.certificate_id for site, row in instruments for calibration in bearing_on(row, site.span)
    }
    cited = {
        file.path: file
        for file in (*snapshot.uploads, *snapshot.evidence)
        if file.evidence_id in bearing or file.evidence_id not in certificates
    }
    rows = [
        [
            file.name,
            file.description or ("Uploaded data" if file.folder == "uploads" else ""),
            file.sha256[:16],
        ]
        for file in cited.values()
    ]
    columns = [
        c.Column("File", width=5),
        c.Column("What it is", width=5),
        c.Column("SHA-256 begins", width=2.4),
    ]
    table = c.Table(columns, rows, caption="Original uploads and evidence", empty="No files are cited.")
    note = "The workbook gives each hash in full, and each instrument's calibrations outside the period."
    return c.Section("Files cited", [unless_empty(table), *[c.Paragraph(note, small=True)] * bool(rows)])
