"""Each entry's hash covers the one before, so a change anywhere shows from that point on."""

import hashlib
import json
from collections.abc import Sequence
from datetime import UTC

from django.db import connection, transaction
from django.db.models.signals import post_save

from calculations.refusal import Refusal
from poa.audit.models import AuditEntry

START = "0" * 64
ADVISORY_LOCK = 0x4B5241414C
BATCH = 500
# Every entry asks for this, and Django takes longer to word it than the database does to answer.
LAST_LINK = (
    f'SELECT "position", digest FROM {AuditEntry._meta.db_table} '
    'WHERE "position" IS NOT NULL ORDER BY "position" DESC LIMIT 1'
)


def digest_of(entry: AuditEntry, previous: str) -> str:
    content = [
        entry.chain_version,
        previous,
        entry.position,
        entry.at.astimezone(UTC).isoformat(timespec="microseconds"),
        entry.user_id,
        entry.user_name,
        entry.action,
        entry.target_type,
        entry.target_id,
        entry.target_label,
        entry.scope,
        entry.before_json,
        entry.after_json,
        entry.reason,
    ]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def head() -> tuple[int, str]:
    """The position and hash of the last chained entry."""
    with connection.cursor() as cursor:
        cursor.execute(LAST_LINK)
        position, digest = cursor.fetchone() or (0, START)
    return position or 0, digest or START


def append(entry: AuditEntry) -> None:
    append_all([entry])


def append_all(entries: Sequence[AuditEntry]) -> None:
    """Store entries in the caller's transaction, and see that they join the chain."""
    if not entries:
        return
    if connection.vendor == "sqlite":
        with transaction.atomic(savepoint=False):
            last = head()
            for entry in entries:
                last = _link(entry, *last)
            _insert(entries)
    else:
        # Taking the chain's lock here, among the caller's row locks, could deadlock. So the entries are
        # chained just after the commit; if the process dies first, the next change chains them.
        _insert(entries)
        transaction.on_commit(seal, robust=True)


def _insert(entries: Sequence[AuditEntry]) -> None:
    if len(entries) == 1:
        entries[0].save()
        return
    for entry in AuditEntry.objects.bulk_create(entries, BATCH):
        # The calendar and approvals follow the log by this signal, which Django leaves out here.
        post_save.send(AuditEntry, instance=entry, created=True, raw=False, using=entry._state.db)


def seal() -> None:
    """Chain every entry that is still waiting."""
    waiting = AuditEntry.objects.filter(position__isnull=True).order_by("id")
    while waiting.exists():
        with transaction.atomic():
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_advisory_xact_lock(%s)", [ADVISORY_LOCK])
            last = head()
            entries = list(waiting[:BATCH])
            for entry in entries:
                last = _link(entry, *last)
            AuditEntry.objects.bulk_update(entries, ["position", "digest"])


def check(expect: str = "") -> tuple[int, str]:
    """Recompute the chain and return its head. `expect` is an earlier head that it must still contain."""
    seal()
    position, previous, found = 0, START, expect in ("", START)
    for entry in AuditEntry.objects.filter(position__isnull=False).order_by("position").iterator():
        position += 1
        if entry.position != position:
            raise Refusal(f"Audit entry {position} is missing.")
        previous = digest_of(entry, previous)
        if entry.digest != previous:
            raise Refusal(f"Audit entry {position} ({entry}) does not match its hash: it has been altered.")
        found = found or previous == expect
    if not found:
        raise Refusal(
            f"No audit entry has the hash {expect}. Check that it was typed right, with all {len(START)} "
            "characters, and is this installation's. If so, the log has been cut short or rewritten."
        )
    return position, previous


def _link(entry: AuditEntry, position: int, previous: str) -> tuple[int, str]:
    entry.position = position + 1
    entry.digest = digest_of(entry, previous)
    return entry.position, entry.digest
