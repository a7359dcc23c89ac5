"""Sending a workbook, having a worker check it, and having it imported as previewed."""

from contextlib import ExitStack

from django.core.files import File
from django.db import transaction

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.setup.bundle import MOST_MB, Bundle
from monitoring.setup.importing import ReadWorkbook, import_as_previewed, preview, read_ahead
from monitoring.setup.models import SetupImport
from monitoring.setup.progress import reporting
from poa.accounts.access import STAFF, require_role
from poa.accounts.models import User
from poa.audit import services as audit
from poa.audit.approval import fingerprint, refuse_if_changed
from poa.evidence.services import row_of, safe_name, write_ahead
from poa.jobs.services import enqueue, pending
from poa.site.outages import Outage

WORK = "setup.work"
Status = SetupImport.Status


def send_workbook(user: User, file: File) -> SetupImport:
    require_role(user, STAFF)
    name = safe_name(file.name or "")
    limits.check_size(name, file.size, MOST_MB * limits.MB)
    Bundle(file, name)
    written = write_ahead(file)
    with transaction.atomic():
        sent = SetupImport.objects.create(name=name, stored=row_of(written), user=user)
        audit.record(user, "sent the set-up workbook", sent, after={"sha256": sent.stored.sha256})
        return _queue(sent, Status.CHECKING)


@transaction.atomic
def check_again(user: User, sent: SetupImport) -> SetupImport:
    require_role(user, STAFF)
    sent = _locked(sent.pk)
    if sent.status == Status.IMPORTED or (sent.is_under_way and pending(sent.job_scope).exists()):
        raise Refusal(f"This workbook is {sent.get_status_display().lower()}.")
    sent.user, sent.preview = user, None
    return _queue(sent, Status.CHECKING)


@transaction.atomic
def request_import(user: User, sent: SetupImport, seen: str | None = None) -> SetupImport:
    require_role(user, STAFF)
    sent = _locked(sent.pk)
    refuse_if_changed(seen, fingerprint(sent.preview), "The preview")
    if sent.status != Status.CHECKED or not (outcome := sent.outcome):
        raise Refusal(f"This workbook is {sent.get_status_display().lower()}.")
    if outcome.errors:
        raise Refusal("It has errors. Correct them, and send the workbook again.")
    if sent.user != user:
        raise Refusal(f"It was checked with the rights of {sent.user}. Check it again yourself first.")
    return _queue(sent, Status.IMPORTING)


def work_on(import_id: int) -> None:
    """The outcome is stored with the import itself, so a second run finds nothing to do."""
    sent = SetupImport.objects.defer("preview").get(pk=import_id)
    if not sent.is_under_way:
        return
    with ExitStack() as open_files:
        try:
            bundle = Bundle(open_files.enter_context(sent.stored.open_checked()), sent.name)
            # Before the transaction, which on SQLite keeps every other writer waiting.
            read: ReadWorkbook | Refusal = read_ahead(bundle)
        except Refusal as refusal:
            read = refusal
        _go_through(import_id, read)


def _go_through(import_id: int, read: ReadWorkbook | Refusal) -> None:
    with reporting(import_id) as progress, transaction.atomic():
        sent = _locked(import_id)
        if not sent.is_under_way:
            return
        try:
            if not (sent.user.is_active and sent.user.is_programme_staff):
                raise Refusal(f"{sent.user} may no longer import anything.")
            if isinstance(read, Refusal):
                raise read
            if sent.status == Status.IMPORTING and sent.outcome:
                import_as_previewed(sent.user, read, sent.outcome, progress)
                sent.status = Status.IMPORTED
            else:
                sent.preview = preview(sent.user, read, progress).model_dump(mode="json")
                sent.status = Status.CHECKED
        except Outage:
            # A full disk is a refusal too, but no fault of the workbook.
            raise
        except Refusal as refusal:
            sent.status, sent.problem = Status.STOPPED, str(refusal).replace("\0", "")
        sent.save()


def _locked(import_id: int) -> SetupImport:
    return SetupImport.objects.select_for_update(no_key=True).get(pk=import_id)


def _queue(sent: SetupImport, status: str) -> SetupImport:
    sent.status, sent.problem = status, ""
    sent.save()
    enqueue(WORK, key=str(sent.pk), scope=sent.job_scope, import_id=sent.pk)
    return sent
