"""Months set against their farms' own history, with all that makes one worth a look."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q

from calculations.formatting import number, tonnes
from cpas.design.calendar import whole_month
from cpas.design.services import histories_of
from monitoring.assembly.months import STATUS_LABELS, Status
from monitoring.checks.models import Finding
from monitoring.month_end.designed import designed_figures
from monitoring.month_end.models import MonthApproval
from monitoring.month_end.months import Earned, FarmMonth, State, shifted
from monitoring.month_end.roster import among, earned_in
from monitoring.month_end.unusual import (
    FEWEST_MONTHS,
    MONTHS_COMPARED,
    Earlier,
    Usual,
    usual_of,
    usual_tonnes,
)
from monitoring.records.columns import ALL_COLUMNS, Column
from monitoring.records.models import current_records
from poa.audit.approval import fingerprint

# These checks name one record for a run of months. The first is about each of them, and the second about the design.
_OF_EVERY_MONTH = ("stuck_readings",)
_OF_NO_MONTH = ("design_values",)

_TOTALS = {name for name, column in ALL_COLUMNS.items() if column.roll_up == "total"}


class Sent(NamedTuple):
    """A record, read lightly."""

    pk: int
    site: int
    herd: int | None
    month: date
    values: dict[str, float]
    days: dict[str, list[int]]
    herd_name: str | None

    def by_the_day(self) -> dict[str, float]:
        """Its figures, each divided by its `days_for`."""
        whole, days = whole_month(self.month).days, self.days
        return {
            name: value / (len(days[name]) if name in days else whole) if name in _TOTALS else value
            for name, value in self.values.items()
        }

    def days_for(self, column: Column) -> int:
        """What its figure is divided by, to be set beside other months'."""
        if column.roll_up != "total":
            return 1
        return len(self.days[column.name]) if column.name in self.days else whole_month(self.month).days


class Figure(NamedTuple):
    record: Sent
    whose: str
    column: Column
    value: float
    usual: Usual | None

    @property
    def is_unusual(self) -> bool:
        return self.usual is not None and not self.usual.holds(self.value)

    @property
    def oddity(self) -> str:
        return f"{self.usual.distance(self.value)} the usual {self.usual.text}" if self.usual else ""

    def __str__(self) -> str:
        return f"{self.whose}: {self.column.label} is {number(self.value)} {self.column.unit}, {self.oddity}."


@dataclass
class Review:
    cell: FarmMonth
    figures: list[Figure]
    # Open data checks that name this month's records or logs, and the others that touch its days.
    own_checks: list[Finding]
    other_checks: list[Finding]
    usual_tonnes: Usual | None

    @cached_property
    def unusual(self) -> list[Figure]:
        return [figure for figure in self.figures if figure.is_unusual]

    @cached_property
    def remarks(self) -> list[str]:
        """What is odd about what was sent."""
        checks = [f"Data check: {finding.title}." for finding in self.own_checks]
        return list(dict.fromkeys([*map(str, self.unusual), *checks, *self._of_the_result()]))

    @property
    def reasons(self) -> list[str]:
        """Why someone should open it now."""
        cell = self.cell
        if cell.state == State.QUERIED:
            return ["The farm has answered."] if cell.is_answered else []
        if cell.is_approved:
            return []
        return ["It has changed since it was approved."] * cell.is_reopened + self.remarks

    @property
    def is_unremarkable(self) -> bool:
        return self.cell.state == State.RECEIVED and not self.cell.is_waiting and not self.reasons

    @property
    def fingerprint(self) -> str:
        cell = self.cell
        checks = [(finding.pk, finding.fingerprint) for finding in self.own_checks]
        return fingerprint(cell.records, cell.logs, cell.questions, checks)

    def _of_the_result(self) -> Iterator[str]:
        cell, usual = self.cell, self.usual_tonnes
        if cell.state == State.MISSING or cell.wants or cell.is_waiting:
            return
        if not cell.earned:
            yield "No result can be worked out for it."
        elif not cell.has_site:
            return
        elif cell.earned.status in (Status.METER_OFF, Status.STOPPED):
            yield f"{STATUS_LABELS[Status(cell.earned.status)]} for some or all of it."
        elif cell.earned.status != Status.COMPLETE:
            # At a central plant, another farm's figures are still to come.
            return
        elif usual and not self.unusual and not usual.holds(earned := cell.earned.reductions):
            yield f"It earns {tonnes(earned)} tCO₂e, {usual.distance(earned)} the usual {usual.text}."


def reviews_of(cells: Sequence[FarmMonth]) -> list[Review]:
    """In the same few queries for any number of them."""
    if not cells:
        return []
    past = _Past(cells)
    return [
        Review(cell, past.figures_of(cell), *past.checks_of(cell), past.usual_tonnes_of(cell))
        for cell in cells
    ]


class _Past:
    def __init__(self, cells: Sequence[FarmMonth]) -> None:
        first, last = min(cell.month for cell in cells), max(cell.month for cell in cells)
        sites = among("site", {cell.farm.site_id for cell in cells})
        months = Q(month__range=(shifted(first, -MONTHS_COMPARED), last))
        rows = (
            current_records().filter(sites, months).order_by().values_list(*Sent._fields[:-1], "herd__name")
        )
        self.records = {row[0]: Sent(*row) for row in rows}
        self.series: dict[tuple[int, int | None], list[Sent]] = defaultdict(list)
        for record in self.records.values():
            self.series[record.site, record.herd].append(record)
        approvals = MonthApproval.objects.filter(among("farm", {cell.farm.pk for cell in cells}), months)
        standing = list(approvals.filter(reopened_at=None).values_list("farm", "month", "records"))
        self.approved_records = {pk for _, _, records in standing for pk in records}
        self.approved_months = {(farm, month) for farm, month, _ in standing}
        self.earned = earned_in(sites & months)
        self.findings: dict[int, list[Finding]] = defaultdict(list)
        found = Finding.objects.filter(
            sites, status=Finding.Status.OPEN, start__lte=whole_month(last).end, end__gte=first
        )
        for finding in found.select_related("herd").order_by("pk"):
            self.findings[finding.site_id].append(finding)
        own = [self.records[pk] for cell in cells for pk in cell.records if pk in self.records]
        self.histories = histories_of(
            {record.site for record in own if len(self._before(record)) < FEWEST_MONTHS}
        )

    def _before(self, record: Sent) -> list[Sent]:
        since = shifted(record.month, -MONTHS_COMPARED)
        return [
            other for other in self.series[record.site, record.herd] if since <= other.month < record.month
        ]

    def figures_of(self, cell: FarmMonth) -> list[Figure]:
        own = (self.records[pk] for pk in cell.records if pk in self.records)
        figures = []
        for record in sorted(own, key=lambda record: (record.herd is None, record.herd_name or "")):
            before = [
                (other.by_the_day(), other.pk in self.approved_records) for other in self._before(record)
            ]
            history = self.histories.get(record.site)
            designed = designed_figures(history, record.herd, record.month) if history else {}
            for column in (ALL_COLUMNS[name] for name in record.values if name in ALL_COLUMNS):
                earlier = [
                    Earlier(values[column.name], approved)
                    for values, approved in before
                    if column.name in values
                ]
                usual = usual_of(column, earlier, designed.get(column.name))
                whose, value = record.herd_name or cell.farm.site.name, record.values[column.name]
                figures.append(
                    Figure(record, whose, column, value, usual and usual.times(record.days_for(column)))
                )
        return figures

    def checks_of(self, cell: FarmMonth) -> tuple[list[Finding], list[Finding]]:
        days, refs = whole_month(cell.month), {f"record:{pk}" for pk in cell.records}
        own: list[Finding] = []
        others: list[Finding] = []
        for finding in self.findings[cell.farm.site_id]:
            is_the_farms = finding.herd.farm_id == cell.farm.pk if finding.herd else cell.has_site
            if is_the_farms and days.overlap((finding.start, finding.end)).days:
                names_it = any(_names(case["ref"], refs, cell.month) for case in finding.cases)
                is_own = finding.check_key in _OF_EVERY_MONTH or (
                    names_it and finding.check_key not in _OF_NO_MONTH
                )
                (own if is_own else others).append(finding)
        return own, others

    def usual_tonnes_of(self, cell: FarmMonth) -> Usual | None:
        monitored, earlier = cell.farm.site.monitored_span, []
        for back in range(1, MONTHS_COMPARED + 1):
            month = shifted(cell.month, -back)
            earned: Earned | None = self.earned.get((cell.farm.site_id, month))
            if (
                earned
                and earned.status == Status.COMPLETE
                and (days := whole_month(month).overlap(monitored).days)
            ):
                earlier.append(
                    Earlier(earned.reductions / days, (cell.farm.pk, month) in self.approved_months)
                )
        usual = usual_tonnes(earlier)
        return usual and usual.times(whole_month(cell.month).overlap(monitored).days)


def _names(ref: str, records: set[str], month: date) -> bool:
    return ref in records or (ref.startswith("log:") and ref.rpartition(":")[2].startswith(f"{month:%Y-%m}"))
