"""Farms and the state of their months, in the same few queries for any number of them.

A design is read only for a month that has been begun, and that its result does not show to be whole.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from datetime import date
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS
from django.db.models import BooleanField, Exists, ExpressionWrapper, F, Max, OuterRef, Q, QuerySet, Sum
from django.db.models.expressions import Combinable
from django.db.models.functions import Greatest
from django.utils import timezone

from cpas.design.calendar import Span, whole_month
from cpas.design.models import CPA, DesignChange, Farm, Herd, Site, Stream
from monitoring.assembly.months import Status
from monitoring.conversations.models import OPEN, Question
from monitoring.intake.record_books import books_of
from monitoring.meters.models import standing_months
from monitoring.month_end.models import MonthApproval
from monitoring.month_end.months import Approved, Asked, Earned, FarmMonth, Listed
from monitoring.records.lateness import days_allowed, due_on
from monitoring.records.models import current_records
from monitoring.results.models import SiteMonth, SiteYear

SETTLED = (Status.COMPLETE, Status.STOPPED)
# Past so many, naming them costs more than reading everyone's rows.
_MOST_NAMED = 400
_FIELDS = ("id", "site_id", "name", "keeps_site_records", "removed")
_SITE_FIELDS = ("id", "cpa_id", "name", "starts_on", "ends_on", "removed")

# The id of a farm or a site, and a month.
Key = tuple[int, date]
Row = TypeVar("Row", Farm, Site)


def among(path: str, ids: Collection[int]) -> Q:
    """Narrows a query whose reader passes over others' rows anyway."""
    return Q(**{f"{path}__in": ids}) if len(ids) <= _MOST_NAMED else Q()


class Roster:
    def __init__(self, farms: QuerySet[Farm] | None = None) -> None:
        keepers = Farm.objects.filter(site=OuterRef("site"), keeps_site_records=True)
        sent = current_records().filter(site=OuterRef("site"))
        rows = (Farm.objects.all() if farms is None else farms).values_list(
            *_FIELDS,
            *(f"site__{name}" for name in _SITE_FIELDS),
            # A site whose records no farm keeps is looked at with each of its farms.
            _whether(Q(keeps_site_records=True) | ~Exists(keepers)),
            _whether(Q(site__cpa__status=CPA.Status.INCLUDED) | Exists(sent)),
        )
        self._rows: dict[int, Any] = {row[0]: row for row in rows.order_by("name", "pk")}
        cpa_ids = {row[len(_FIELDS) + _SITE_FIELDS.index("cpa_id")] for row in self._rows.values()}
        self._cpas = {cpa.pk: cpa for cpa in CPA.ever.filter(among("pk", cpa_ids))}
        self.listed = list(self._listed())
        self._allowed = days_allowed()
        self._read_sources()

    @property
    def farms(self) -> list[Farm]:
        return [listed.farm for listed in self.listed]

    def _listed(self) -> Iterator[Listed]:
        # Most of a CPA's sites have the same days, which are then worked out once.
        days: dict[object, Span] = {}
        for pk, site_id, _, _, _, _, cpa_id, _, *dates, has_site, is_reporting in self._rows.values():
            if (alike := (cpa_id, *dates)) not in days:
                days[alike] = (self._farm(pk).site if any(dates) else self._cpas[cpa_id]).monitored_span
            yield Listed(pk, site_id, has_site, is_reporting, days[alike], self._farm)

    def _farm(self, pk: int) -> Farm:
        row = self._rows[pk]
        farm, site = _model(Farm, _FIELDS, row), _model(Site, _SITE_FIELDS, row[len(_FIELDS) :])
        farm.site, site.cpa = site, self._cpas[site.cpa_id]
        return farm

    def _read_sources(self) -> None:
        ids = list(self._rows)
        added = DesignChange.objects.filter(
            among("site", {farm.site_id for farm in self.listed}),
            action="add",
            kind__in=("herd", "stream"),
            holds_from__isnull=False,
        )
        joined = {
            (kind, pk): day or date.min
            for kind, pk, day in added.values_list("kind", "item_id", "holds_from")
        }
        self._farm_of_herd: dict[int, int] = {}
        # By farm: the day from which each of its herds owes records, and under None its streams.
        self._owing: dict[int, dict[int | None, date]] = defaultdict(dict)
        for pk, farm, is_removed in Herd.ever.filter(among("farm", ids)).values_list("pk", "farm", "removed"):
            self._farm_of_herd[pk] = farm
            if not is_removed:
                self._owing[farm][pk] = joined.get(("herd", pk), date.min)
        for pk, farm in Stream.objects.filter(among("farm", ids)).values_list("pk", "farm"):
            own = self._owing[farm]
            own[None] = min(own.get(None, date.max), joined.get(("stream", pk), date.min))

    def months(
        self, first: date, last: date, farms: Sequence[Listed] | None = None, *, in_brief: bool = False
    ) -> list[FarmMonth]:
        """By farm, then month. `in_brief` does not find out what a begun month still lacks."""
        farms = self.listed if farms is None else farms
        months = [days.start for days in Span(first, whole_month(last).end).months()]
        return self.chosen_months(dict.fromkeys(farms, months), in_brief=in_brief)

    def chosen_months(
        self, wanted: Mapping[Listed, Sequence[date]], *, in_brief: bool = False
    ) -> list[FarmMonth]:
        """As `months`, where each farm has its own."""
        today, found, doubtful = timezone.localdate(), [], []
        calendar = {
            month: (whole_month(month).end, today > due_on(month, self._allowed))
            for month in set().union(*wanted.values())
        }
        tables = _Tables(wanted, calendar, self._farm_of_herd)
        for farm, months in wanted.items():
            has_site, monitored, owing = farm.has_site, farm.monitored, self._owing[farm.pk]
            for month in months:
                end, is_overdue = calendar[month]
                if not monitored.overlap((month, end)).days:
                    continue
                own, at_site = (farm.pk, month), (farm.site_id, month)
                sent = tables.herd_records.get(own, {}) | (
                    tables.site_records.get(at_site, {}) if has_site else {}
                )
                cell = FarmMonth(
                    farm,
                    month,
                    is_overdue,
                    sorted(sent.values()),
                    tables.logs.get(at_site, "") if has_site else "",
                    tables.earned.get(at_site),
                    (farm.site_id, month.year) in tables.waiting,
                    tables.approvals.get(own),
                    tables.questions.get(own, []),
                )
                owners = {herd for herd, since in owing.items() if since <= end}
                status = cell.earned.status if cell.earned else None
                is_wanted = owners and farm.is_reporting and status != Status.GIVEN_UP
                if cell.is_begun or cell.approval or cell.questions or is_wanted:
                    found.append(cell)
                is_whole = (
                    status in SETTLED
                    and not cell.is_waiting
                    and sent.keys() >= (owners | {None} if has_site else owners - {None})
                    and tables.by_the_day.isdisjoint(cell.records)
                )
                if cell.is_begun and not (is_whole or in_brief or status == Status.GIVEN_UP):
                    doubtful.append(cell)
        _read_wants(doubtful)
        return found


def _whether(condition: Q | Combinable) -> ExpressionWrapper[Any]:
    return ExpressionWrapper(condition, BooleanField())


def _model(model: type[Row], names: Sequence[str], values: Sequence[Any]) -> Row:
    """As `only` would load it."""
    known = dict(zip(names, values, strict=False))
    in_order = [field.attname for field in model._meta.concrete_fields if field.attname in known]
    return model.from_db(DEFAULT_DB_ALIAS, in_order, [known[name] for name in in_order])


class _Tables:
    def __init__(
        self, farms: Collection[Listed], wanted: Collection[date], farm_of_herd: dict[int, int]
    ) -> None:
        sites, months = among("site", {farm.site_id for farm in farms}), Q(month__in=sorted(wanted))
        of_farms = among("farm", [farm.pk for farm in farms]) & months
        self._read_records(sites & months, farm_of_herd)
        # Bundling a logger's posts changes neither the number of files and batches nor the last of them.
        logs = standing_months().filter(sites, months).order_by().values_list("site", "month")
        self.logs: dict[Key, str] = {
            (site, month): f"{count}:{newest}"
            for site, month, count, newest in logs.annotate(
                Max("log"), count=Sum(Greatest("batches", 1))
            ).values_list("site", "month", "count", "log__max")
        }
        self.earned = earned_in(sites & months)
        behind = SiteYear.objects.filter(
            sites, year__in={month.year for month in wanted}, calculated__lt=F("revision")
        )
        self.waiting = set(behind.values_list("site", "year"))
        approvals = MonthApproval.objects.filter(of_farms).values_list("farm", "month", *Approved._fields)
        self.approvals: dict[Key, Approved] = {(row[0], row[1]): Approved(*row[2:]) for row in approvals}
        self.questions: dict[Key, list[Asked]] = {}
        for row in Question.objects.filter(of_farms, status__in=OPEN).values_list(
            "farm", "month", *Asked._fields
        ):
            self.questions.setdefault((row[0], row[1]), []).append(Asked(*row[2:]))

    def _read_records(self, wanted: Q, farm_of_herd: dict[int, int]) -> None:
        # Records' ids, by their herd.
        self.herd_records: dict[Key, dict[int | None, int]] = {}
        self.site_records: dict[Key, dict[int | None, int]] = {}
        self.by_the_day: set[int] = set()
        records = current_records().filter(wanted).exclude(values={}).order_by()
        is_monthly = _whether(Q(days={}))
        for pk, site, herd, month, monthly in records.values_list("pk", "site", "herd", "month", is_monthly):
            if herd is None:
                self.site_records[site, month] = {None: pk}
            elif herd in farm_of_herd:
                self.herd_records.setdefault((farm_of_herd[herd], month), {})[herd] = pk
            if not monthly:
                self.by_the_day.add(pk)


def earned_in(wanted: Q) -> dict[Key, Earned]:
    rows: Iterable[Any] = SiteMonth.objects.filter(wanted).values_list("site", "month", *Earned._fields)
    return {(row[0], row[1]): Earned(*row[2:]) for row in rows}


def with_site(cell: FarmMonth) -> Farm:
    """The farm as the keeper of all that is looked at with it."""
    farm = copy(cell.farm)
    farm.keeps_site_records = cell.has_site
    return farm


def _read_wants(cells: list[FarmMonth]) -> None:
    if not cells:
        return
    farms = list({cell.farm.pk: with_site(cell) for cell in cells}.values())
    months = [cell.month for cell in cells]
    books = dict(
        zip((farm.pk for farm in farms), books_of(farms, Span(min(months), max(months))), strict=True)
    )
    for cell in cells:
        book = books[cell.farm.pk]
        cell.wants = book.month(cell.month).wants
        if cell.has_site and not cell.farm.keeps_site_records:
            own = copy(book)
            own.farm = cell.farm
            cell.is_farm_done = not own.month(cell.month).wants


def month_of(farm_id: int, month: date) -> FarmMonth | None:
    """None if it owes nothing and has nothing."""
    return next(iter(Roster(Farm.objects.filter(pk=farm_id)).months(month, month)), None)
