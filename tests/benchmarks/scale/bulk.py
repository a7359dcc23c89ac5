"""Writing many rows at once, past the services that users go through."""

import json
from functools import cache
from types import SimpleNamespace

from django.db import connection, models
from django.db.models import Max
from django.utils import timezone

from poa.audit import chain
from poa.audit.models import AuditEntry


def next_id(model):
    return (model._base_manager.aggregate(last=Max("pk"))["last"] or 0) + 1


def insert(model, rows):
    """Each row gives columns by name, `id` among them. The rest take their defaults."""
    if connection.vendor != "postgresql":
        model._base_manager.bulk_create(model(**row) for row in rows)
        return
    fields, table, usual = model._meta.concrete_fields, model._meta.db_table, _defaults(model)
    as_json = [field.attname for field in fields if isinstance(field, models.JSONField)]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    with connection.cursor() as cursor:
        with cursor.copy(f"COPY {table} ({columns}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(
                    [*(usual | row | {n: json.dumps(row.get(n, usual[n])) for n in as_json}).values()]
                )
        cursor.execute(f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}")


def analyse():
    """Without it, PostgreSQL plans the next queries for tables that are still empty."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")


@cache
def _defaults(model):
    return {
        field.attname: timezone.now() if getattr(field, "auto_now_add", False) else field.get_default()
        for field in model._meta.concrete_fields
    }


def log(entries):
    """Adds audit entries with their hashes, so that the chain still checks."""
    chain.seal()
    (position, digest), first, rows = chain.head(), next_id(AuditEntry), []
    for number, entry in enumerate(entries):
        row = _defaults(AuditEntry) | entry | {"id": first + number, "position": position + number + 1}
        digest = row["digest"] = chain.digest_of(SimpleNamespace(**row), digest)
        rows.append(row)
    insert(AuditEntry, rows)


def audit_entry(user, action, model, pk, label, cpa_id, after):
    return {
        "user_id": user.pk,
        "user_name": user.username,
        "action": action,
        "target_type": model._meta.label_lower,
        "target_id": str(pk),
        "target_label": label,
        "scope": f"cpa:{cpa_id}",
        "after_json": json.dumps(after, default=str),
    }
