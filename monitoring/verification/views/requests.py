"""Reading requests: a subject's list, one request's exchange, and the table of findings."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.text import Truncator, slugify

from calculations.formatting import day, listed
from calculations.old_names import moved_names
from cpas.design.trails import trail_to_cpas
from monitoring.ledger.models import ClaimedDays
from monitoring.periods.models import Period
from monitoring.reports.views.periods import trail
from monitoring.verification import access, findings_table, pins
from monitoring.verification.access import READERS, may_raise, visible_versions, with_exchange
from monitoring.verification.models import Grant, Request, Status, Subject, page_of, place_of, title_of
from monitoring.verification.views.signed import frame, version_of
from poa.accounts.access import STAFF, allow, signed_in_user
from poa.accounts.models import User
from poa.pages.exports import CONTENT_TYPES, as_xlsx
from poa.pages.fixed_queries import FixedQuery
from poa.pages.listing import TableView

_DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"


@FixedQuery
def _inherited_ids(period_id: int) -> QuerySet[Any, Any]:
    return access.inherited_by([Period(pk=period_id)]).order_by().values_list("pk")


def requests_of(period: Period) -> dict[str, Any]:
    carried = [pk for (pk,) in _inherited_ids.rows(period.pk)]
    return {
        "period": period,
        "takes_requests": period.is_closed,
        "requests": with_exchange(period.requests.all()),
        "carried": with_exchange(Request.objects.filter(pk__in=carried)),
        "log_url": reverse("verification:log_request", args=[period.pk]),
        "table_route": "verification:table",
        "subject_pk": period.pk,
    }


def grants_of(subject: Subject) -> dict[str, Any]:
    route = "verification:grant" if isinstance(subject, Period) else "verification:grant_design"
    return {
        "grants": Grant.objects.filter(revoked_at=None, **place_of(subject)).select_related("verifier"),
        "grant_url": reverse(route, args=[subject.pk]),
    }


def trail_to_requests(user: User, subject: Subject) -> list[tuple[str, str]]:
    if user.is_programme_staff:
        if isinstance(subject, Period):
            return trail(subject)
        return [*trail_to_cpas(), (title_of(subject), page_of(subject))]
    above = [("Signed reports", reverse("verification:home"))]
    if isinstance(subject, Period):
        if version := visible_versions(user).filter(period=subject).last():
            above.append(("Requests", reverse("verification:requests", args=[version.pk])))
    elif access.granted_cpas(user).filter(pk=subject.pk).exists():
        above.append((title_of(subject), page_of(subject)))
    return above


@allow(*READERS)
def request_list(request: HttpRequest, pk: int) -> HttpResponse:
    version = version_of(request, pk)
    context = frame(request, version) | requests_of(version.period)
    if may_raise(signed_in_user(request), version.period):
        context["raise_url"] = reverse("verification:raise", args=[version.period_id])
    return render(request, "verification/requests.html", context)


@allow(*READERS)
def validation(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in_user(request)
    cpa = get_object_or_404(access.visible_validations(user), pk=pk)
    documents = list(cpa.design_documents.exclude(number=None).defer("state"))
    context = {
        "title": str(cpa),
        "cpa": cpa,
        "documents": documents,
        "takes_requests": bool(documents),
        "requests": with_exchange(Request.objects.filter(**place_of(cpa))),
        "log_url": reverse("verification:log_on_design", args=[pk]),
        "raise_url": reverse("verification:raise_on_design", args=[pk]) if may_raise(user, cpa) else "",
        "table_route": "verification:design_table",
        "subject_pk": pk,
        "breadcrumbs": trail_to_requests(user, cpa)[:-1],
    }
    if user.is_programme_staff:
        context |= grants_of(cpa) | {"page_tabs": ("cpa", cpa)}
    return render(request, "verification/validation.html", context)


@allow(*READERS)
def request_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in_user(request)
    raised = get_object_or_404(with_exchange(access.visible_requests(user)), pk=pk)
    deciders, actions = access.deciders(raised), []
    if user.is_programme_staff:
        if not raised.is_settled:
            actions.append(("Answer", reverse("verification:answer", args=[pk])))
            actions.append(("Change the owner or due date", reverse("verification:assign", args=[pk])))
        elif not access.reserved_to(raised):
            actions.append(("Enter the verifier's letter", reverse("verification:answer", args=[pk])))
    elif user in deciders:
        label = "Reply or reopen" if raised.is_settled else "Reply or close"
        actions.append((label, reverse("verification:reply", args=[pk])))
    context = {
        "title": f"{raised.get_kind_display()} {raised.number}",
        "raised": raised,
        "answers": raised.answers.all(),
        "deciders": listed(map(str, deciders)) if user.is_programme_staff and deciders else "",
        "is_pin_open": raised.pin_url and pins.is_open_to(user, raised.pin_url),
        "breadcrumbs": trail_to_requests(user, _listed_under(user, raised)),
        "actions": actions,
    }
    return render(request, "verification/request.html", context)


def _listed_under(user: User, request: Request) -> Subject:
    """A later period's verifier comes to a FAR from their own period."""
    own = access.live_grants().filter(verifier=user)
    if user.is_programme_staff or own.filter(**place_of(request.subject)).exists():
        return request.subject
    later = own.filter(period__in=access.periods_after(request)).first()
    return later.subject if later else request.subject


def pins_panel(request: HttpRequest, _: object) -> dict[str, Any] | None:
    """On a page that shows a figure, a record or a part of a report: the requests on it, and a way to add one."""
    user, page = signed_in_user(request), request.resolver_match
    period = page and pins.periods_showing(page).filter(pk__in=access.visible_periods(user)).first()
    if not page or not period:
        return None
    route = "verification:log_request" if user.is_programme_staff else "verification:raise"
    is_of_result = page.view_name in pins.OF_A_RESULT
    return {
        "pinned": with_exchange(period.requests.filter(pin_url=request.path)),
        "add_url": reverse(route, args=[period.pk])
        if user.is_programme_staff or may_raise(user, period)
        else "",
        "is_proposed": is_of_result and not ClaimedDays.objects.filter(result=page.kwargs["pk"]).exists(),
    }


@allow(*READERS)
def period_table(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    return _table(get_object_or_404(access.visible_periods(signed_in_user(request)), pk=pk), kind)


@allow(*READERS)
def design_table(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    return _table(get_object_or_404(access.visible_validations(signed_in_user(request)), pk=pk), kind)


def _table(subject: Subject, kind: str) -> HttpResponse:
    if kind == "docx":
        from poa.documents.word import render_docx  # Few web processes ever need it.

        content, content_type = render_docx(findings_table.document(subject)), _DOCX
    elif kind == "xlsx":
        content = as_xlsx(findings_table.sheet_rows(subject), findings_table.LONG_TEXTS)
        content_type = CONTENT_TYPES[kind]
    else:
        raise Http404
    name = f"{subject.start}-to-{subject.end}" if isinstance(subject, Period) else slugify(title_of(subject))
    disposition = content_disposition_header(True, f"findings-{name}.{kind}")
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})


class RequestTable(tables.Table):
    kind = tables.Column("Request", linkify=True, order_by=("kind", "number"))
    subject_title = tables.Column("On", orderable=False)
    text = tables.Column("What is asked", orderable=False)
    origin = tables.Column("Raised", orderable=False)
    status = tables.Column()
    owner = tables.Column(order_by="owner__username")
    due = tables.Column(order_by="due_on")

    is_stacked = True

    def render_kind(self, record: Request) -> str:
        return str(record)

    def render_text(self, value: str) -> str:
        return Truncator(value).chars(160)

    def value_text(self, value: str) -> str:
        return value

    def render_due(self, record: Request) -> str:
        return day(record.due) + (" (late)" if record.is_overdue else "")

    def value_due(self, record: Request) -> object:
        return record.due


class RequestFilter(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(choices=Status.choices, empty_label="Any")
    kind = django_filters.ChoiceFilter(choices=Request.Kind.choices, empty_label="All kinds")
    owner = django_filters.ModelChoiceFilter(
        queryset=User.objects.filter(role__in=STAFF), empty_label="Anyone"
    )


class AllRequests(TableView):
    roles = STAFF
    title = "Verifiers’ requests"
    lead = (
        "On every period and CPA-DD. An open request waits for staff, and an answered one for the verifier."
    )
    table_class = RequestTable
    filterset_class = RequestFilter
    empty_text = "No request has been raised."

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return trail()

    def get_queryset(self) -> QuerySet[Request]:
        return with_exchange(access.standing_requests()).order_by("-pk")


moved_names(
    __name__,
    RequestForm="monitoring.verification.views.writing:RequestForm",
    LogRequest="monitoring.verification.views.writing:LogRequest",
    AnswerForm="monitoring.verification.views.writing:AnswerForm",
    AnswerRequest="monitoring.verification.views.writing:AnswerRequest",
)
