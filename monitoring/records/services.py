"""The one way in for monthly figures, whether from a form, a file or the API."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from calculations.refusal import Refusal
from cpas.design.access import herds_kept_by, sites_kept_by
from cpas.design.models import Site
from cpas.design.services import lock_sites
from monitoring.records import signed
from monitoring.records.citing import origin_of
from monitoring.records.effects import all_effects_of, effects_of
from monitoring.records.grain import GIVEN_COLUMNS, READING_COLUMNS
from monitoring.records.models import Record, Statement
from monitoring.records.origins import files_of
from monitoring.records.signals import records_changed
from monitoring.records.submissions import EARLIEST, Effect, Submission
from poa.accounts.models import User
from poa.audit import services as audit
from poa.audit.models import AuditEntry

__all__ = ["EARLIEST", "Effect", "Submission", "effects_of", "save_records", "withdraw_statements"]

_AT_ONCE = 500


@transaction.atomic
def save_records(user: User, submissions: Sequence[Submission], reason: str = "") -> list[Record]:
    """All or nothing. Gives the records made: none where nothing differs from what stands."""
    _check_keeper(user, submissions)
    lock_sites({submission.site.pk for submission in submissions})
    effects = all_effects_of(submissions, by=str(user))
    if problems := list(_problems(effects, reason)):
        raise Refusal(*problems)
    _keep(user, [effect for effect in effects if effect.changes or effect.testimonies])
    made = [(effect, _successor(user, effect, reason)) for effect in effects if effect.changes]
    return _announced(user, _saved(user, made))


@transaction.atomic
def withdraw_statements(
    user: User, upload_id: int, months: Sequence[Submission], reason: str
) -> list[Record]:
    """Each of the upload's `months` becomes what its other sources say."""
    _check_keeper(user, months)
    lock_sites({month.site.pk for month in months})
    effects = all_effects_of(months, without=upload_id)
    _keep(user, effects)
    Statement.objects.filter(upload=upload_id).update(
        withdrawn_at=timezone.now(), withdrawn_by=user, withdrawn_because=reason
    )
    made = []
    for effect in effects:
        origins = effect.current.origins if effect.current else {}
        cited = {
            name for name in origins if any(cell.upload == upload_id for cell in files_of(origins[name]))
        }
        if effect.changes or cited:
            made.append((effect, _successor(user, effect, reason, cited)))
    return _announced(user, _saved(user, made))


def _check_keeper(user: User, submissions: Sequence[Submission]) -> None:
    herds = {(submission.herd.pk, submission.site.pk) for submission in submissions if submission.herd}
    sites = {submission.site.pk for submission in submissions if not submission.herd}
    own_herds = herds_kept_by(user).filter(pk__in=[herd for herd, _ in herds]).values_list("pk", "farm__site")
    if herds - set(own_herds) or sites - set(
        sites_kept_by(user).filter(pk__in=sites).values_list("pk", flat=True)
    ):
        raise PermissionDenied("You do not keep the records of this herd or site.")


def _problems(effects: Sequence[Effect], reason: str) -> Iterator[str]:
    seen = set()
    for effect in effects:
        submission = effect.submission
        if submission.key in seen:
            yield f"{submission} is given twice."
        seen.add(submission.key)
        for name, cause in effect.objections():
            yield f"{submission}: {GIVEN_COLUMNS[name].label if name in GIVEN_COLUMNS else name} {cause}."
    if not reason.strip() and (corrected := [effect.submission for effect in effects if effect.corrections]):
        yield f"This changes figures that are already recorded ({corrected[0]}). Give the reason for the correction."


def _keep(user: User, effects: Sequence[Effect]) -> None:
    rows = [
        (Statement.of(*effect.submission.key[:2], testimony), testimony)
        for effect in effects
        for testimony in (*effect.earlier, *effect.testimonies)
        if testimony.cells or not effect.testimonies
    ]
    Statement.objects.bulk_create([row for row, _ in rows])
    for row, testimony in rows:
        # No record holds a meter's readings, and a first one makes no record at all.
        if row.has_readings and testimony.is_typed:
            readings = {
                name: {str(cell.as_reading(row.month).day): cell.value for cell in testimony.cells[name]}
                for name in testimony.cells.keys() & READING_COLUMNS
            }
            audit.record(user, "recorded", row, after=readings)


def _successor(user: User, effect: Effect, reason: str, cited_anew: set[str] | None = None) -> Record:
    submission, current, values = effect.submission, effect.current, effect.merged
    changes, corrections = effect.changes, effect.corrections
    origins = dict(current.origins if current else {})
    for name, figure in (effect.after.figures if effect.after else {}).items():
        if name in changes or name in (cited_anew or ()):
            origins[name] = origin.stored() if (origin := origin_of(name, figure)) else {}
            values[name] = figure.value
    return Record(
        site=submission.site,
        herd=submission.herd,
        month=submission.month,
        values=values,
        origins={name: origins[name] for name in values if origins.get(name)},
        days=effect.days,
        supersedes=current,
        reason=reason.strip() if corrections or cited_anew else "",
        entered_by=user,
    )


def _saved(user: User, made: Sequence[tuple[Effect, Record]]) -> list[Record]:
    replaced, now = [effect.current for effect, _ in made if effect.current], timezone.now()
    for record in replaced:
        record.superseded_at = now
    for start in range(0, len(replaced), _AT_ONCE):
        keys = [record.pk for record in replaced[start : start + _AT_ONCE]]
        Record.objects.filter(pk__in=keys).update(superseded_at=now)
    records = Record.objects.bulk_create([record for _, record in made], _AT_ONCE)
    audit.record_all([_audit_entry(user, effect, record) for effect, record in made])
    return records


def _audit_entry(user: User, effect: Effect, record: Record) -> AuditEntry:
    changes = effect.changes
    before = {name: effect.old[name] for name in changes if name in effect.old}
    action = "corrected" if effect.corrections else "recorded"
    return audit.entry_of(user, action, record, before=before or None, after=changes, reason=record.reason)


def _announced(user: User, records: list[Record]) -> list[Record]:
    years: dict[Site, set[int]] = defaultdict(set)
    for record in records:
        years[record.site].add(record.month.year)
    for site, touched in years.items():
        records_changed.send(Record, site=site, years=touched)
    signed.tell_staff(user, records)
    return records
