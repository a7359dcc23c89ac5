"""The plan's first page: each duty, whether it was met, and the evidence."""

from collections import Counter
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone

from cpas.design.calendar import Span
from cpas.design.models import CPA
from monitoring.plan.duties import Duty, Status, duties
from monitoring.plan.forms import SpanForm
from monitoring.plan.registers import REGISTERS
from poa.accounts.access import STAFF, allow
from poa.pages.exports import CONTENT_TYPES, export_response

BADGES = {
    Status.MET: "success",
    Status.LATE: "warning",
    Status.NOT_MET: "danger",
    Status.OPEN: "secondary",
    Status.NOT_NEEDED: "light",
}


@allow(*STAFF)
def summary(request: HttpRequest, pk: int) -> HttpResponse:
    cpa = get_object_or_404(CPA.objects.select_related("programme"), pk=pk)
    years = list(cpa.monitored_span.years()) or [Span(cpa.monitored_from, cpa.monitored_from)]
    begun = [year for year in years if year.start <= timezone.localdate()] or years[:1]
    form = SpanForm(request.GET if "start" in request.GET else begun[-1]._asdict())
    span = Span(**form.cleaned_data) if form.is_valid() else None
    found = duties(cpa, span) if span else []
    if span and (kind := request.GET.get("export")) in CONTENT_TYPES:
        return export_response(_exported(found), f"{cpa.reference} duties {span.start} {span.end}", str(kind))
    counts = Counter(duty.status for duty in found)
    context = {
        "title": str(cpa),
        "page_tabs": ("cpa", cpa),
        "actions": [("Operations manual", reverse("plan:manual", args=[pk]))],
        "cpa": cpa,
        "form": form,
        "span": span,
        "years": begun,
        "counts": [(status.label, counts[status]) for status in Status if status != Status.NOT_NEEDED],
        "duties": [(duty, BADGES[duty.status], REGISTERS.get(duty.register)) for duty in found],
        "registers": [
            (register, register.model.objects.filter(cpa=cpa).count())
            for register in REGISTERS.values()
            if cpa.rules.uses("herds") or "herd" not in register.fields
        ],
    }
    return render(request, "plan/summary.html", context)


def _exported(found: list[Duty]) -> list[list[Any]]:
    rows = [
        [
            duty.section,
            duty.requirement,
            duty.status.label,
            duty.summary,
            " ".join(duty.shortfalls),
            "; ".join(proof.text for proof in duty.evidence),
        ]
        for duty in found
    ]
    return [["Section", "Duty", "Status", "What was done", "Shortfalls", "Evidence"], *rows]
