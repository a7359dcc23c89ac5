"""A snapshot's three documents. Only workers import this, since it loads the typesetter."""

from collections.abc import Callable, Iterable

from cpas.estimates.case_data import months_without_data
from monitoring.meters.gathering import reduction_of
from monitoring.reports import manifest
from monitoring.reports.document.building_blocks import Worked
from monitoring.reports.document.report import report
from monitoring.reports.flare_hours import flare_hours
from monitoring.reports.snapshot import Snapshot
from monitoring.reports.workbook import workbook
from monitoring.results.models import Result
from poa.documents.content import Attachment
from poa.documents.pdf import render_pdf
from poa.documents.word import render_docx

# Told the stage, and the share of the work that is done.
Progress = Callable[[str, float], None]


def render(
    snapshot: Snapshot, results: Iterable[Result], progress: Progress = lambda *_: None
) -> dict[str, bytes]:
    """By extension. A signed PDF is PDF/A-3, and carries the workbook."""
    workings = {result.pk: _worked(result) for result in results}
    progress("Writing the workbook", 0.05)
    xlsx = workbook(snapshot, workings, reduction_of)
    progress("Writing the Word file", 0.2)
    document = report(snapshot, workings)
    docx = render_docx(document)
    progress("Typesetting the PDF", 0.4)
    attached = Attachment(manifest.WORKBOOK, xlsx, "The calculation, with live formulas")
    return {
        "pdf": render_pdf(document, attachments=[attached] if snapshot.signature else []),
        "docx": docx,
        "xlsx": xlsx,
    }


def _worked(result: Result) -> Worked:
    hours = flare_hours(result.dossier, reduction_of)
    return Worked(result.dossier, result.trace, months_without_data(result.case), result.case, hours)
