"""The programme's, a CPA's and a site's findings. A row is a fault, or in an export a year of one."""

from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django.db.models import Exists, F, Max, Min, Prefetch, QuerySet, Subquery, Sum
from django.shortcuts import get_object_or_404
from django.utils.html import format_html, format_html_join

from cpas.design.models import CPA, Site
from monitoring.checks.faults import IDENTITY, Fault, faults_among, same_fault
from monitoring.checks.models import Assignment, Finding
from monitoring.checks.registry import all_checks
from monitoring.checks.services import MOST_AT_STAKE, visible_findings
from poa.accounts.access import STAFF
from poa.accounts.models import User
from poa.pages.exports import CONTENT_TYPES
from poa.pages.listing import NumberColumn, TableView
from poa.pages.search import matching

Findings = QuerySet[Finding]

_NOT_ON_PHONES = {"cell": {"class": "d-none d-md-table-cell text-nowrap"}}
_FAULTS_MOST_AT_STAKE = (F("stake").desc(nulls_last=True), "can_accept", "first")
_SHOWN = (*IDENTITY, "year", "start", "end", "title", "about", "tonnes", "can_accept", "status")


class FindingTable(tables.Table):
    tonnes = NumberColumn(verbose_name="At stake (tCO₂e)", places=1, default="–")
    title = tables.Column(verbose_name="Data check")
    about = tables.Column(visible=False)
    site = tables.Column(order_by="site__name")
    cpa = tables.Column(accessor="site__cpa__reference", verbose_name="CPA", attrs=_NOT_ON_PHONES)
    when = tables.Column(order_by="start", attrs=_NOT_ON_PHONES)
    status = tables.Column()
    detail = tables.Column(verbose_name="What is wrong", visible=False)
    advice = tables.Column(verbose_name="What to do", visible=False)
    reason = tables.Column(accessor="acceptance__reason", verbose_name="Accepted because", visible=False)
    owner = tables.Column(visible=False)

    def order_tonnes(self, findings: Findings, is_descending: bool) -> tuple[Findings, bool]:
        ordered = findings.order_by(*MOST_AT_STAKE)
        return ordered if is_descending else ordered.reverse(), True

    def render_title(self, record: Finding) -> str:
        about = "" if record.about == record.site.name else record.about
        return format_html('<a href="{}">{}</a><div>{}</div>', record.get_absolute_url(), record.title, about)

    def value_title(self, value: str) -> str:
        return value

    def render_status(self, record: Finding) -> str:
        if record.status == Finding.Status.OPEN and not record.can_accept:
            return format_html('<span class="badge text-bg-danger">{}</span>', "Must be resolved")
        return record.get_status_display()


def _by_fault(findings: Findings) -> QuerySet[Any]:
    rows = findings.prefetch_related(None).values(*IDENTITY, "status", "can_accept")
    rows = rows.annotate(stake=Sum("tonnes"), since=Min("start"), first=Min("pk"), named=Max("title"))
    return rows.order_by(*_FAULTS_MOST_AT_STAKE)


class FaultTable(tables.Table):
    """It is sorted and paged as `_by_fault` gives it, and then shows each row's `Fault`."""

    is_stacked = True

    chosen = tables.Column(verbose_name="Choose", empty_values=(), orderable=False)
    tonnes = NumberColumn(verbose_name="At stake (tCO₂e)", places=1, default="–")
    title = tables.Column(verbose_name="Data check", accessor="first__title", order_by=("named", "first"))
    site = tables.Column(order_by=("site__name", "first"))
    cpa = tables.Column(
        accessor="site__cpa__reference",
        verbose_name="CPA",
        order_by=("site__cpa__reference", "first"),
        attrs=_NOT_ON_PHONES,
    )
    when = tables.Column(order_by=("since", "first"), attrs=_NOT_ON_PHONES)
    owner = tables.Column(orderable=False, default="–", attrs=_NOT_ON_PHONES)
    status = tables.Column(accessor="first__status", order_by=("status", "first"), attrs=_NOT_ON_PHONES)

    def order_tonnes(self, faults: QuerySet[Any], is_descending: bool) -> tuple[QuerySet[Any], bool]:
        ordered = faults.order_by(*_FAULTS_MOST_AT_STAKE)
        return ordered if is_descending else ordered.reverse(), True

    def render_chosen(self, record: Fault) -> str:
        box = '<input class="form-check-input" type="checkbox" form="chosen" name="chosen" value="{}" aria-label="{}">'
        return (
            format_html(box, record.first.pk, f"{record.first.title}, {record.site}")
            if record.can_be_chosen
            else ""
        )

    def render_title(self, record: Fault) -> str:
        first = record.first
        years = ((finding.get_absolute_url(), finding.year) for finding in record.findings)
        return format_html(
            '<a href="{}">{}</a><div>{} {}</div>',
            first.get_absolute_url(),
            first.title,
            "" if first.about == first.site.name else first.about,
            format_html_join(" ", '<a class="year" href="{}">{}</a>', years)
            if len(record.findings) > 1
            else "",
        )

    def render_status(self, record: Fault) -> str:
        if record.can_be_chosen and not record.first.can_accept:
            return format_html('<span class="badge text-bg-danger">{}</span>', "Must be resolved")
        return record.first.get_status_display()


def _owners() -> list[tuple[str, str]]:
    people = User.objects.filter(pk__in=Assignment.objects.values("owner"))
    return [("me", "Me"), ("nobody", "Nobody"), *((str(person.pk), str(person)) for person in people)]


def _kinds() -> list[tuple[str, str]]:
    return sorted(((key, check.title) for key, check in all_checks().items()), key=lambda kind: kind[1])


class FindingFilter(filters.FilterSet):
    q = filters.CharFilter(label="Search", method="search")
    status = filters.ChoiceFilter(
        label="Status",
        empty_label="Open",
        choices=[("blocking", "Must be resolved"), *Finding.Status.choices[1:], ("all", "All")],
        method="with_status",
    )
    check_key = filters.ChoiceFilter(label="Kind", choices=_kinds, empty_label="Any")
    owner = filters.ChoiceFilter(label="Owner", choices=_owners, empty_label="Anyone", method="owned_by")
    year = filters.NumberFilter(label="Year", min_value=1990, max_value=9999, decimal_places=0)

    def filter_queryset(self, queryset: Findings) -> Findings:
        chosen = self.form.cleaned_data.get("status")
        return super().filter_queryset(queryset if chosen else queryset.filter(status=Finding.Status.OPEN))

    def with_status(self, findings: Findings, _: str, status: str) -> Findings:
        if status == "blocking":
            return findings.filter(status=Finding.Status.OPEN, can_accept=False)
        return findings if status == "all" else findings.filter(status=status)

    def owned_by(self, findings: Findings, _: str, owner: str) -> Findings:
        assignments = Assignment.objects.filter(same_fault())
        if owner == "nobody":
            return findings.filter(~Exists(assignments))
        chosen = self.request.user.pk if owner == "me" else int(owner)
        return findings.filter(Exists(assignments.filter(owner=chosen)))

    def search(self, findings: Findings, _: str, text: str) -> Findings:
        fields = ("title", "about", "site__name", "site__cpa__reference")
        return findings.filter(matching(text, *fields))


class Inbox(TableView):
    roles = STAFF
    template_name = "checks/inbox.html"
    table_class = FindingTable
    filterset_class = FindingFilter
    title = "Data checks"
    lead = "What a verifier would object to, most tonnes first. A data check clears itself once its cause is resolved."
    empty_text = "No data checks are open. The checks run after every change, and each night."

    def get_queryset(self) -> Findings:
        return visible_findings(self.user).select_related("acceptance")

    def get_table(self, rows: Findings) -> tables.Table:
        if self.request.GET.get("export") in CONTENT_TYPES:
            owner = Subquery(Assignment.objects.filter(same_fault()).values("owner__username"))
            return FindingTable(rows.annotate(owner=owner), exclude=self.left_out)
        self.findings = rows
        return FaultTable(_by_fault(rows), exclude=self.left_out)

    @property
    def left_out(self) -> set[str]:
        return set()

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        shown = extra["table"].page.object_list
        wanted = [(row["site"], row["check_key"], row["subject"], row["status"]) for row in shown.data]
        sites = Prefetch("site", Site.ever.select_related("cpa").only("name", "cpa__reference"))
        light = (
            self.findings.select_related(None).prefetch_related(None).prefetch_related(sites).only(*_SHOWN)
        )
        shown.data = faults_among(light.filter(subject__in={row[2] for row in wanted}), wanted)
        return super().get_context_data(**extra, can_choose=any(fault.can_be_chosen for fault in shown.data))


class OwnFindings(Inbox):
    """A tab of a site or a CPA."""

    group = "site"

    @cached_property
    def owner(self) -> Any:
        return get_object_or_404(Site if self.group == "site" else CPA, pk=self.kwargs["pk"])

    def get_title(self) -> str:
        return str(self.owner)

    def get_tabs(self) -> tuple[str, Any]:
        return self.group, self.owner

    def get_queryset(self) -> Findings:
        return super().get_queryset().filter(**{"site" if self.group == "site" else "site__cpa": self.owner})

    @property
    def left_out(self) -> set[str]:
        return {"cpa", self.group}
