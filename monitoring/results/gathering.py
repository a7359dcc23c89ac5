"""Collects a dossier from the database. Other apps add their logs, corrections, samples and batches."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import orjson
from django.db.models import JSONField, QuerySet, TextField
from django.db.models.functions import Cast

from cpas.design.calendar import ONE_DAY, Span, whole_month
from cpas.design.history import History
from cpas.design.models import Site
from cpas.design.services import history_of
from monitoring.assembly.dossier import Dossier, MonthlyRecord
from monitoring.records.models import Record, current_records
from poa.pages.fixed_queries import FixedQuery

# Given the site, its design and the dossier so far (design and records), it gives lists by dossier field.
Contributor = Callable[[Site, History, Dossier], Mapping[str, Sequence[Any]]]

Input = TypeVar("Input")

_contributors: list[Contributor] = []
_OF_A_RECORD = [name for name in MonthlyRecord.model_fields if hasattr(Record, name) and name != "origins"]
# These come as text, which orjson reads in a fraction of Django's time.
_JSON = [name for name in _OF_A_RECORD if isinstance(Record._meta.get_field(name), JSONField)]
_PLAIN = [name for name in _OF_A_RECORD if name not in _JSON]
_IN_ORDER = (*_JSON, *_PLAIN)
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


def records_around(site: Site, span: Span) -> dict[int, list[MonthlyRecord]]:
    """By year. It has at least the records of these days, and of the month before them."""
    return read_around(site, span, _records_in)


@FixedQuery
def _records(site_id: int, span: Span) -> QuerySet[Any, Any]:
    before = whole_month(span.start.replace(day=1) - ONE_DAY).start
    records = current_records().filter(site=site_id, month__range=(before, span.end))
    return records.values_list(*(Cast(name, TextField()) for name in ("origins", *_JSON)), *_PLAIN)


def _records_in(site: Site, span: Span) -> dict[int, list[MonthlyRecord]]:
    found: dict[int, list[MonthlyRecord]] = {}
    for origins, *row in _records.rows_of(site.pk, span):
        fields = dict(zip(_IN_ORDER, row, strict=True))
        for name in _JSON:
            fields[name] = orjson.loads(fields[name])
        record = MonthlyRecord.as_stored(origins, fields)
        found.setdefault(record.month.year, []).append(record)
    return found


def gather(site: Site, span: Span) -> Dossier:
    history = read_once(site, history_of)
    by_year, first = records_around(site, span), span.start.replace(day=1)
    records = (record for year in range(first.year, span.end.year + 1) for record in by_year.get(year, ()))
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
