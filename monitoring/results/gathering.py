"""Collects a dossier from the database. Other apps add their logs, corrections, samples and batches."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from cpas.design.calendar import Span
from cpas.design.history import History
from cpas.design.models import Site
from cpas.design.services import history_of
from monitoring.assembly.dossier import Dossier, MonthlyRecord
from monitoring.records.models import current_records

# Given the site, its design and the dossier so far (design and records), it gives lists by dossier field.
Contributor = Callable[[Site, History, Dossier], Mapping[str, Sequence[Any]]]

_contributors: list[Contributor] = []


def contributes(contributor: Contributor) -> Contributor:
    """Keep its order of items stable: the dossier is hashed to tell whether a result is still current."""
    _contributors.append(contributor)
    return contributor


def gather(site: Site, span: Span) -> Dossier:
    history = history_of(site)
    records = current_records().filter(site=site, month__range=(span.start.replace(day=1), span.end))
    basis = Dossier(
        site_id=site.pk,
        start=span.start,
        end=span.end,
        framework=site.cpa.framework,
        # A change that holds only later must not make this stretch's result stale.
        changes=[change for change in history.changes if change.bears_on(span.end)],
        records=[MonthlyRecord(**row) for row in records.values(*MonthlyRecord.model_fields)],
    )
    added: dict[str, list[Any]] = {}
    for contributor in _contributors:
        for name, items in contributor(site, history, basis).items():
            added.setdefault(name, []).extend(items)
    return basis.model_copy(update=added)
