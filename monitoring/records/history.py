"""How records have changed."""

from typing import NamedTuple

from django.db.models import QuerySet

from monitoring.records.columns import ALL_COLUMNS, Column
from monitoring.records.models import Record

MOST_CORRECTIONS = 200


class Change(NamedTuple):
    column: Column
    old: float | None
    new: float | None


def changes_in(record: Record) -> list[Change]:
    old = record.supersedes.values if record.supersedes else {}
    return [
        Change(column, old.get(name), record.values.get(name))
        for name, column in ALL_COLUMNS.items()
        if old.get(name) != record.values.get(name)
    ]


def corrections_in(records: QuerySet[Record]) -> list[tuple[Record, list[Change]]]:
    """The newest first."""
    corrected = records.exclude(reason="").select_related("supersedes").order_by("-id")
    return [(record, changes_in(record)) for record in corrected[:MOST_CORRECTIONS]]
