"""A preview of records as its page shows it. It is plain data, so that a job can make that of a large file."""

from typing import Any, TypedDict

from django.template.loader import render_to_string

from monitoring.intake.models import Upload
from monitoring.intake.records_preview import names_in, preview_of
from monitoring.intake.usual import MOST_OWNERS, comparisons_of

PREVIEW = "intake.preview"
MOST_SHOWN = 200


class ShownPreview(TypedDict, total=False):
    # Each name's key, kind and parts. While there are any, there is nothing else.
    unknown: list[tuple[str, str, list[str]]]
    # All that stands above the form, as HTML.
    body: str
    seal: str
    is_new: bool
    has_errors: bool
    has_corrections: bool
    has_matched_names: bool
    # What stopped the job that was last asked to import it.
    not_imported: list[str]


def show_preview(upload_id: int, revision: int) -> ShownPreview | None:
    """None if the upload has moved on."""
    ready = Upload.objects.filter(pk=upload_id, revision=revision, step=Upload.Step.READY)
    upload = ready.select_related("uploaded_by", "original", "site__cpa").first()
    return shown_of(upload) if upload else None


def shown_of(upload: Upload) -> ShownPreview:
    names = names_in(upload)
    if names.unknown:
        return {"unknown": [(key, kind, parts) for key, (kind, parts) in names.unknown.items()]}
    preview = preview_of(upload, names.owners)
    comparisons = comparisons_of(preview.effects)
    is_new = bool(preview.new or preview.corrected or preview.has_new_readings)
    context: dict[str, Any] = {
        "upload": upload,
        "preview": preview,
        "is_new": is_new,
        "comparisons": comparisons,
        "oddities": [warning for comparison in comparisons for warning in comparison.warnings],
        "has_more_owners": len(comparisons) == MOST_OWNERS,
        "corrections": preview.corrections[:MOST_SHOWN],
        "most_shown": MOST_SHOWN,
    }
    return {
        "body": render_to_string("intake/preview_body.html", context),
        "seal": preview.seal,
        "is_new": is_new,
        "has_errors": bool(preview.errors),
        "has_corrections": bool(preview.corrected),
        "has_matched_names": bool(preview.renamed or preview.left_out),
        "not_imported": upload.outcome.get("not_imported", []),
    }
