from typing import Any

from django import forms
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from cpas.design.access import farms_of
from cpas.design.services import lock_sites
from monitoring.checks import links, services
from monitoring.checks.counts import open_counts
from monitoring.checks.faults import owner_of
from monitoring.checks.models import Finding
from poa.accounts.access import STAFF, signed_in_user
from poa.evidence.services import attach
from poa.pages.editing import ServiceFormView

SHOWN_ON_DASHBOARD = 5
SHOWN_TO_OPERATORS = 10


class AcceptanceForm(forms.Form):
    reason = forms.CharField(
        label="Why the figures can stand", widget=forms.Textarea, help_text="Verifiers read this."
    )
    evidence = forms.FileField(help_text="A receipt, certificate, photograph or signed note that shows it.")


class FindingPage(ServiceFormView):
    roles = STAFF
    template_name = "checks/finding.html"
    form_class = AcceptanceForm
    submit_label = "Accept"
    success_message = ""

    def get_queryset(self) -> QuerySet[Finding]:
        return services.visible_findings(self.user)

    def get_title(self) -> str:
        return str(self.object.title)

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        site = self.object.site
        return [("Data checks", reverse("checks:inbox")), (site.name, reverse("checks:site", args=[site.pk]))]

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        finding = self.object
        return super().get_context_data(
            **extra,
            finding=finding,
            cases=[(case["text"], links.address_of(finding, case["ref"])) for case in finding.cases],
            owner=owner_of(finding),
            other_years=finding.site.findings.filter(check_key=finding.check_key, subject=finding.subject)
            .exclude(pk=finding.pk)
            .exclude(status=Finding.Status.RESOLVED)
            .order_by("year"),
            acceptances=finding.acceptances.select_related("evidence", "accepted_by"),
        )

    def form_valid(self, form: AcceptanceForm) -> HttpResponse:
        # The site is locked before the finding and the audit log, as everywhere, or two writers could deadlock.
        with transaction.atomic():
            lock_sites([self.object.site_id])
            return super().form_valid(form)

    def perform(self, form: AcceptanceForm) -> None:
        finding, typed = self.object, form.cleaned_data
        evidence = attach(self.user, typed["evidence"], scope=finding.audit_scope, description=str(finding))
        services.accept(self.user, finding, typed["reason"], evidence)


def _open_to(request: HttpRequest) -> QuerySet[Finding]:
    return services.visible_findings(signed_in_user(request)).filter(status=Finding.Status.OPEN)


def dashboard_panel(request: HttpRequest, _: Any) -> dict[str, Any]:
    findings, (blocking, others) = _open_to(request), open_counts()
    # Their keys alone are sorted, which is quicker.
    first = findings.filter(pk__in=findings.values("pk")[:SHOWN_ON_DASHBOARD]).prefetch_related(None)
    shown = first.select_related("site").only("title", "start", "end", "tonnes", "site__name")
    return {"count": blocking + others, "blocking": blocking, "findings": shown}


def operator_panel(request: HttpRequest, _: Any) -> dict[str, Any] | None:
    findings = _open_to(request).select_related("herd")
    keepers = {
        farm.site_id: farm for farm in farms_of(signed_in_user(request)).filter(keeps_site_records=True)
    }
    shown = [
        (
            finding,
            links.month_form(finding, finding.start, keepers.get(finding.site_id)),
            finding.herd.farm_id if finding.herd else keepers[finding.site_id].pk,
        )
        for finding in findings[:SHOWN_TO_OPERATORS]
    ]
    return {"findings": shown, "more": findings.count() - len(shown)} if shown else None
