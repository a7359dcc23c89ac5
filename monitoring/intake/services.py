"""An upload's way from a file to records or logs, and receipts."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from datetime import date

from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone

from calculations.formatting import day
from calculations.refusal import Refusal
from calculations.tools.gas import Meter
from cpas.design.access import farms_of, sites_kept_by
from cpas.design.models import Farm, Site
from cpas.design.services import lock_sites
from monitoring.files import limits
from monitoring.files.grid import shown
from monitoring.files.mapping import Mapping
from monitoring.files.opening import is_workbook, other_format
from monitoring.intake.models import Receipt, Source, Upload, uploads_of
from monitoring.intake.recipe import Recipe, RecipePart
from monitoring.intake.records_preview import preview_of
from monitoring.intake.upload_reading import OUTCOME_VERSION, Reading, senders_of
from monitoring.meters.preparing import PreparedLog
from monitoring.meters.services import receive_log
from monitoring.records.effects import months_of_upload
from monitoring.records.services import Submission, save_records, withdraw_statements
from poa.accounts.access import RECORDERS, require_role
from poa.accounts.models import User
from poa.audit import services as audit
from poa.audit import withdrawal
from poa.evidence.models import StoredFile, sha256_of
from poa.evidence.services import attach, row_of, safe_name, write_ahead
from poa.jobs.services import enqueue
from poa.site.outages import Outage

READ, CONFIRM = "intake.read", "intake.confirm"
MOST_WARNINGS = 200
QUICK_BYTES = 50_000
# More monthly records than this are previewed and saved by a job.
QUICK_RECORDS = 300
Step = Upload.Step


class Outdated(Refusal):
    """What the person saw is no longer what stands."""


def receive(user: User, name: str, data: bytes | File, site: Site | None = None) -> Upload:
    """Keeps the original, and queues its reading."""
    upload = arrival(user, name, data, site, Recipe())
    write_ahead(data)
    with transaction.atomic():
        _queue(keep(upload))
    return upload


def arrival(user: User, name: str, data: bytes | File, site: Site | None, recipe: Recipe) -> Upload:
    """An upload of which nothing is saved yet. `keep` saves it, after `write_ahead` has its file."""
    require_role(user, RECORDERS)
    if site:
        _check_site(user, site)
    name, file = safe_name(name), data if isinstance(data, File) else ContentFile(data)
    limits.check_size(name, file.size, limits.FILE_BYTES)
    original = StoredFile(sha256=sha256_of(file), size=file.size)
    stored_recipe = recipe.model_dump(mode="json")
    return Upload(original=original, name=name, uploaded_by=user, site=site, stored_recipe=stored_recipe)


@transaction.atomic
def keep(upload: Upload) -> Upload:
    upload.original = row_of(upload.original)
    upload.save()
    audit.record(upload.uploaded_by, "uploaded", upload, after={"sha256": upload.original.sha256})
    return upload


def read(upload_id: int, is_unattended: bool = False) -> None:
    upload = Upload.objects.select_related("uploaded_by", "original", "site__cpa").get(pk=upload_id)
    if upload.step != Step.READING:
        return
    reading = Reading(upload, upload.recipe)
    step = reading.advance(is_unattended)
    Upload.objects.filter(pk=upload.pk, revision=upload.revision, step=Step.READING).update(
        step=step,
        site=upload.site,
        outcome=reading.outcome,
        stored_recipe=reading.recipe.model_dump(mode="json"),
    )


def read_unkept(upload: Upload, data: bytes) -> None:
    """For a program's file, so that the transaction that imports it has no reading to do."""
    reading = Reading(upload, upload.recipe, data=data)
    upload.step = reading.advance(is_unattended=upload.recipe.kind == "log")
    # As the database would give it back.
    upload.outcome = json.loads(json.dumps(reading.outcome))
    upload.stored_recipe = reading.recipe.model_dump(mode="json")


def read_if_quick(upload: Upload) -> None:
    """A short text file, or a picture sent by mistake, need not wait behind a worker's report."""
    # The upload is saved and its job queued, so an outage only means that the worker will read it.
    with suppress(Outage):
        with upload.original.open() as file:
            start = file.read(8)
        if other_format(start) or (upload.original.size <= QUICK_BYTES and not is_workbook(start)):
            read(upload.pk)


@transaction.atomic
def revise(
    user: User,
    upload: Upload,
    change: Callable[[Recipe], Recipe | None],
    site: Site | None = None,
    reread: bool = True,
) -> None:
    """`change` alters the recipe, or gives another. Refused if the upload has moved on since it was loaded."""
    stored = _locked(user, upload)
    if stored.closed_at or stored.revision != upload.revision:
        raise Outdated("This upload has moved on since that page was opened. Here is where it stands.")
    recipe = stored.recipe
    stored.stored_recipe = (change(recipe) or recipe).model_dump(mode="json")
    stored.revision += 1
    if site:
        _check_site(stored.uploaded_by, site)
        stored.site = site
    if reread:
        stored.step = Step.READING
        _queue(stored)
    stored.save()


@transaction.atomic
def confirm(user: User, upload: Upload, seal: str | None = None, reason: str = "") -> Upload:
    """All or nothing, and only once. `seal` is that of the preview which the person saw."""
    stored = _locked(user, upload)
    if stored.step in (Step.IMPORTED, Step.UNCHANGED):
        return stored
    if stored.step != Step.READY or stored.revision != upload.revision or needs_reading_again(stored):
        raise Outdated("This upload has moved on since that page was opened, so nothing was imported.")
    changed = (
        _add_logs(user, stored) if stored.recipe.kind == "log" else _add_records(user, stored, seal, reason)
    )
    _remember(stored)
    _close(user, stored, Step.IMPORTED if changed else Step.UNCHANGED, reason)
    return stored


def is_slow_to_confirm(upload: Upload) -> bool:
    """The database is asked, since a large file's outcome takes seconds to load."""
    large = {"outcome__version": OUTCOME_VERSION, f"outcome__rows__{QUICK_RECORDS}__isnull": False}
    return upload.step == Step.READY and Upload.objects.filter(pk=upload.pk, **large).exists()


@transaction.atomic
def confirm_later(user: User, upload: Upload, seal: str, reason: str = "") -> None:
    """A job does as `confirm` does, or leaves what stopped it in the outcome's `not_imported`."""
    stored = _locked(user, upload)
    if stored.step != Step.READY or stored.revision != upload.revision:
        raise Outdated("This upload has moved on since that page was opened, so nothing was imported.")
    if Upload.objects.filter(pk=upload.pk, outcome__has_key="not_imported").exists():
        del stored.outcome["not_imported"]
        stored.save(update_fields=["outcome"])
    asked = {"user_id": user.pk, "revision": upload.revision, "seal": seal, "reason": reason}
    enqueue(
        CONFIRM, key=f"{upload.pk}:{upload.revision}", scope=upload.job_scope, upload_id=upload.pk, **asked
    )


def confirm_as_asked(upload_id: int, user_id: int, revision: int, seal: str, reason: str) -> None:
    waiting = Upload.objects.filter(pk=upload_id, revision=revision, step=Step.READY)
    if not (upload := waiting.first()):
        return
    try:
        confirm(User.objects.get(pk=user_id), upload, seal, reason)
    except (Refusal, PermissionDenied) as error:
        if isinstance(error, Outage):
            raise
        problems = error.problems if isinstance(error, Refusal) else [str(error)]
        waiting.update(outcome=upload.outcome | {"not_imported": problems[:MOST_WARNINGS]})


def needs_reading_again(upload: Upload) -> bool:
    """Its preview was made by a release that added each file up by itself."""
    is_ready = upload.step == Step.READY and upload.recipe.kind == "records"
    return is_ready and upload.outcome["version"] < OUTCOME_VERSION


@transaction.atomic
def withdraw_upload(user: User, upload: Upload, reason: str) -> None:
    """Its months become what their other sources say. The file stays, and so does any signed report that holds it."""
    stored = _locked(user, upload)
    if not stored.withdrawn and not stored.can_be_withdrawn:
        raise Refusal("Only a file of records that has been imported can be withdrawn here.")
    withdrawal.withdraw(user, stored, reason)
    withdraw_statements(user, stored.pk, months_of(stored), stored.withdrawal_reason)


def months_of(upload: Upload) -> list[Submission]:
    taken = {(site, herd, date.fromisoformat(month)) for site, herd, month, *_ in upload.taken}
    return months_of_upload(upload.pk, taken)


@transaction.atomic
def set_aside(user: User, upload: Upload) -> None:
    """Nothing of it is imported. The original stays."""
    stored = _locked(user, upload)
    if not stored.closed_at:
        stored.summary = "Nothing was imported."
        _close(user, stored, Step.SET_ASIDE)


def import_file(
    user: User,
    name: str,
    data: bytes,
    site: Site | None = None,
    point: str | None = None,
    meter: Meter | None = None,
    mapping: Mapping | None = None,
    reason: str = "",
) -> Upload:
    """Every step in one call, for scripts. A log needs `site`, `point` and `meter`. Anything left to ask is refused."""
    upload = arrival(user, name, data, site, recipe_given(point, meter, mapping))
    write_ahead(data)
    read(keep(upload).pk, is_unattended=bool(point))
    upload.refresh_from_db()
    return import_unattended(upload, reason)


def mark_refused(upload: Upload, problems: list[str]) -> None:
    """Of a program's file that a job could not import. A person can still take it up on its page."""
    unmoved = Upload.objects.filter(pk=upload.pk, revision=upload.revision, closed_at=None)
    outcome = {name: part for name, part in upload.outcome.items() if name != "rows"}
    unmoved.update(step=Step.REFUSED, outcome=outcome | {"errors": problems})


def recipe_given(point: str | None, meter: Meter | None, mapping: Mapping | None) -> Recipe:
    part = RecipePart(mapping=mapping or Mapping(), point=point or "", meter=asdict(meter) if meter else None)
    return Recipe(kind="log" if point else None, parts=[part], is_begun=bool(point or mapping))


def import_unattended(upload: Upload, reason: str) -> Upload:
    """Of an upload that has been read and kept. Anything left to ask is refused."""
    name = upload.name
    if upload.step == Step.COLUMNS:
        unsure = (
            suggestion
            for suggestion in upload.outcome["suggestions"]
            if suggestion["confidence"] not in ("confirmed", "standard")
        )
        raise Refusal(
            f"{name}: {upload.get_step_display().lower()}. Use the standard headers, or upload one such file on the "
            f"pages, whose answers then hold. Not settled: {', '.join(shown(reading['header']) for reading in unsure)}."
        )
    if upload.step != Step.READY:
        asked = (
            upload.outcome.get("question", {}).get("problem")
            or f"{name}: {upload.get_step_display().lower()}."
        )
        raise Refusal(*upload.outcome.get("errors", [asked]))
    alike = Upload.ever.filter(original=upload.original_id, step__in=(Step.IMPORTED, Step.UNCHANGED))
    if (last := alike.defer(*Upload.BULKY).first()) and last.withdrawn:
        raise Refusal(f"{name}: was withdrawn. To bring it back, upload it on the web and confirm it there.")
    return confirm(upload.uploaded_by, upload, reason=reason)


@transaction.atomic
def add_receipt(user: User, farm: Farm, month: date, picture: File, description: str = "") -> Receipt:
    _check_farm(user, farm)
    lock_sites([farm.site_id])
    evidence = attach(user, picture, scope=farm.audit_scope, description=description)
    # A slow line tempts people to send twice.
    if sent := farm.receipts.filter(month=month, evidence__stored=evidence.stored).first():
        return sent
    return audit.save(user, Receipt(farm=farm, month=month, evidence=evidence))


@transaction.atomic
def withdraw_receipt(user: User, receipt: Receipt, reason: str) -> None:
    """Later reports leave it out. Its file stays, and so does any signed report that holds it."""
    _check_farm(user, receipt.farm)
    lock_sites([receipt.farm.site_id])
    receipt.refresh_from_db()
    # A slow line tempts people to press twice.
    if not receipt.withdrawn:
        withdrawal.withdraw(user, receipt, reason)


def _check_farm(user: User, farm: Farm) -> None:
    if not farms_of(user).filter(pk=farm.pk).exists():
        raise PermissionDenied("You do not keep the records of this farm.")


def _check_site(user: User, site: Site) -> None:
    if not (user.is_programme_staff or farms_of(user).filter(site=site).exists()):
        raise PermissionDenied("You do not keep the records of this site.")


def _queue(upload: Upload) -> None:
    enqueue(READ, key=str(upload.pk), scope=upload.job_scope, upload_id=upload.pk)


def _locked(user: User, upload: Upload) -> Upload:
    if not uploads_of(user).filter(pk=upload.pk).exists():
        raise PermissionDenied("This upload is someone else's.")
    return Upload.ever.select_for_update(no_key=True).defer("outcome").get(pk=upload.pk)


def _add_records(user: User, upload: Upload, seal: str | None, reason: str) -> bool:
    lock_sites({effect.submission.site.pk for effect in preview_of(upload).effects})
    preview = preview_of(upload)
    unknown = [
        f"{upload.name}: “{', '.join(names)}” is not a {kind} of yours."
        for kind, names in preview.unknown.values()
    ]
    if unknown or preview.errors:
        raise Refusal(*unknown, *preview.errors)
    if seal not in (None, preview.seal):
        raise Outdated(
            "Someone changed these records after you opened the preview, so nothing was imported. "
            "The preview now shows what the file would change: check it, and confirm again."
        )
    records = save_records(user, preview.submissions, reason)
    upload.taken, upload.outcome["warnings"] = preview.taken, preview.warnings[:MOST_WARNINGS]
    counts = (
        ("new", len(preview.new)),
        ("corrected", len(preview.corrected)),
        ("unchanged", preview.unchanged),
    )
    upload.summary = (
        f"Monthly records: {', '.join(f'{count:,} {what}' for what, count in counts if count) or 'none'}."
    )
    if preview.earlier and not records:
        sent = day(timezone.localtime(preview.earlier.uploaded_at))
        upload.summary = f"This file was already imported on {sent}, so nothing has changed."
    return bool(records) or preview.has_new_readings


def _add_logs(user: User, upload: Upload) -> bool:
    if not (upload.site and sites_kept_by(upload.uploaded_by).filter(pk=upload.site.pk).exists()):
        raise Refusal(
            "Another farm, or the programme's staff, keeps this digester's gas records. Send the log to them."
        )
    logs = [PreparedLog.model_validate(log) for log in upload.outcome["logs"]]
    added = []
    for log, stored in zip(logs, upload.outcome["logs"], strict=True):
        one, stored["warnings"] = receive_log(user, upload.site, upload.original, upload.name, log)
        added.append(one)
    new = [
        f"{outcome.log.rows:,} readings for {outcome.log.point_name}" for outcome in added if outcome.is_new
    ]
    upload.summary = (
        f"Meter log: {', '.join(new)}." if new else "This log was already imported, so nothing has changed."
    )
    return bool(new)


def _remember(upload: Upload) -> None:
    if upload.recipe.is_borrowed:
        return
    recipe = upload.recipe.for_next_file()
    for sender in senders_of(upload):
        if recipe.kind == "log" and sender.startswith("user"):
            # A metering point belongs to one site; the same logger elsewhere shares only its columns.
            recipe.parts = [RecipePart(mapping=recipe.parts[0].mapping)]
        Source.objects.update_or_create(
            fingerprint=recipe.fingerprint,
            sender=sender,
            defaults={"stored_recipe": recipe.model_dump(mode="json")},
        )


def _close(user: User, upload: Upload, step: Step, reason: str = "") -> None:
    upload.step, upload.closed_at = step, timezone.now()
    # The records now hold the rows, and the original can always be read again.
    upload.outcome.pop("rows", None)
    upload.save()
    action = "set aside" if step == Step.SET_ASIDE else "confirmed"
    audit.record(user, action, upload, after={"summary": upload.summary}, reason=reason)
