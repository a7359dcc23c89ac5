import json
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from django.db import models, transaction

from poa.accounts.models import User
from poa.audit import chain
from poa.audit.models import AuditEntry

Row = TypeVar("Row", bound=models.Model)


def record(
    user: User | None,
    action: str,
    target: models.Model,
    *,
    before: Any = None,
    after: Any = None,
    reason: str = "",
    scope: str = "",
) -> AuditEntry:
    """Log what `user` (None: Kraal itself) did. Call it inside the transaction that makes the change."""
    entry = entry_of(user, action, target, before=before, after=after, reason=reason, scope=scope)
    chain.append(entry)
    return entry


def record_all(entries: Sequence[AuditEntry]) -> None:
    """Many of `entry_of` at once, which is far quicker than each by itself."""
    chain.append_all(entries)


def entry_of(
    user: User | None,
    action: str,
    target: models.Model,
    *,
    before: Any = None,
    after: Any = None,
    reason: str = "",
    scope: str = "",
) -> AuditEntry:
    return AuditEntry(
        user=user,
        user_name=_name(user),
        action=action[:200],
        target_type=target._meta.label_lower,
        target_id=str(target.pk),
        target_label=str(target).replace("\0", "")[:300],
        scope=scope or getattr(target, "audit_scope", ""),
        before_json=json.dumps(before, default=str),
        after_json=json.dumps(after, default=str),
        reason=reason.replace("\0", ""),
    )


@transaction.atomic
def save(user: User | None, instance: Row, reason: str = "") -> Row:
    """Save a row and log the fields that changed. Saving with no change logs nothing."""
    rows = instance._meta.base_manager
    stored = None if instance._state.adding else rows.select_for_update(no_key=True).get(pk=instance.pk)
    instance.save()
    after = snapshot(rows.get(pk=instance.pk))
    if stored is None:
        record(user, "created", instance, after=after, reason=reason)
        return instance
    before = snapshot(stored)
    if changed := [name for name in after if before[name] != after[name]]:
        old, new = ({name: side[name] for name in changed} for side in (before, after))
        record(user, "changed", instance, before=old, after=new, reason=reason)
    return instance


def snapshot(instance: models.Model) -> dict[str, Any]:
    """A row's values as plain JSON, without the fields that its model lists in `audit_exclude`."""
    hidden = getattr(instance, "audit_exclude", ())
    values = {
        field.name: field.value_from_object(instance)
        for field in instance._meta.fields
        if not field.primary_key and field.name not in hidden
    }
    return dict(json.loads(json.dumps(values, default=str)))


def history(target: models.Model) -> models.QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(target_type=target._meta.label_lower, target_id=str(target.pk))


def entries_in(scopes: Iterable[str]) -> models.QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(scope__in=list(scopes))


def _name(user: User | None) -> str:
    if user is None:
        return "Kraal"
    return f"{user} ({user.username})" if user.get_full_name() else user.username
