"""Collects a dossier from the database. Other apps add their logs, corrections, samples and batches."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from django.db.models import TextField
from django.db.models.functions import Cast

from cpas.design.calendar import Span
from cpas.design.history import History
from cpas.design.models import Site
from cpas.design.services import history_of
from monitoring.assembly.dossier import Dossier, MonthlyRecord
from monitoring.records.models import Record, current_records
from monitoring.records.origins import origins_in

# Given the site, its design and the dossier so far (design and records), it gives lists by dossier field.
Contributor = Callable[[Site, History, Dossier], Mapping[str, Sequence[Any]]]

Input = TypeVar("Input")

_contributors: list[Contributor] = []
_OF_A_RECORD = [name for name in MonthlyRecord.model_fields if hasattr(Record, name) and name != "origins"]
_SHARED = "shared_inputs"


def contributes(contributor: Contributor) -> Contributor:
    """Keep its order of items stable: the dossier is hashed to tell whether a result is still current."""
    _contributors.append(contributor)
    return contributor


def share_inputs(site: Site, days: Span | None = None) -> None:
    """From now on, what `read_once` reads for this object is kept with it. For one job's years, never longer.

    `days` holds all of those years, for `read_around`.
    """
    vars(site)[_SHARED] = {Span: days}


def read_around(site: Site, span: Span, read: Callable[[Site, Span], Input]) -> Input:
    """What `read` gives for these days, or once for all the days of the job. The caller picks out its own."""
    shared: dict[object, Any] = vars(site).get(_SHARED, {})
    if not (days := shared.get(Span)) or span.start < days.start or days.end < span.end:
        return read(site, span)
    if read not in shared:
        shared[read] = read(site, days)
    found: Input = shared[read]
    return found


def read_once(site: Site, read: Callable[[Site], Input]) -> Input:
    """For inputs that are the same for all of a site's years. Without `share_inputs`, it reads each time."""
    shared: dict[object, Input] = vars(site).get(_SHARED, {})
    if read not in shared:
        shared[read] = read(site)
    return shared[read]


def _records_in(site: Site, span: Span) -> list[MonthlyRecord]:
    records = current_records().filter(site=site, month__range=(span.start.replace(day=1), span.end))
    # Origins are most of a record. They are read from their text, and then not validated a second time.
    rows = records.values(*_OF_A_RECORD, origins_text=Cast("origins", TextField()))
    found = []
    for row in rows:
        origins = origins_in(row.pop("origins_text"))
        found.append(MonthlyRecord(**row).model_copy(update={"origins": origins}))
    return found


def gather(site: Site, span: Span) -> Dossier:
    history = read_once(site, history_of)
    records, first = read_around(site, span, _records_in), span.start.replace(day=1)
    basis = Dossier(
        site_id=site.pk,
        start=span.start,
        end=span.end,
        framework=site.cpa.framework.over(span),
        # A change that holds only later must not make this site-year's result stale.
        changes=[change for change in history.changes if change.bears_on(span.end)],
        records=[record for record in records if first <= record.month <= span.end],
    )
    added: dict[str, list[Any]] = {}
    for contributor in _contributors:
        for name, items in contributor(site, history, basis).items():
            added.setdefault(name, []).extend(items)
    return basis.model_copy(update=added)
