from django.db.models import QuerySet
from django.utils import timezone

from calculations.formatting import day
from monitoring.intake.models import Upload
from poa.accounts.models import User
from poa.pages.search import Hit, Rows, register_search


def _uploads(_: User) -> QuerySet[Upload]:
    return Upload.ever.select_related("uploaded_by").defer(*Upload.BULKY)


def _upload(upload: Upload) -> Hit:
    sent = f"sent by {upload.uploaded_by} on {day(timezone.localdate(upload.uploaded_at))}"
    return Hit(upload.name, upload.get_absolute_url(), f"{upload.state} · {sent}")


register_search(
    "uploads", "Files of records and logs", Rows(_uploads, ("name",), _upload, are_many=True), order=60
)
