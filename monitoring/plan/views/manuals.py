from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from calculations.refusal import Refusal
from cpas.design.models import CPA
from monitoring.plan.access import cpas_of
from monitoring.plan.manual.issuing import job_scope, obstacles, request_manual
from monitoring.plan.models import Appointment, Manual
from monitoring.plan.people import appointments_of
from poa.accounts.access import RECORDERS, STAFF, allow, signed_in_user
from poa.evidence.services import download_response


@allow(*STAFF)
def manuals(request: HttpRequest, pk: int) -> HttpResponse:
    cpa = get_object_or_404(CPA, pk=pk)
    if request.method == "POST":
        try:
            request_manual(signed_in_user(request), cpa, draft="issue" not in request.POST)
        except Refusal as refusal:
            messages.error(request, "\n".join(refusal.problems))
        return redirect("plan:manual", pk)
    made = Manual.objects.filter(cpa=cpa).select_related("made_by", "stored")
    latest = made.first()
    named = {each.role for each in appointments_of(cpa)}
    context = {
        "title": "Operations and Monitoring Manual",
        "breadcrumbs": [(f"Monitoring plan of {cpa.reference}", reverse("plan:summary", args=[pk]))],
        "cpa": cpa,
        "issued": list(made.filter(version__isnull=False)),
        "draft": latest if latest and latest.version is None else None,
        "obstacles": obstacles(cpa),
        "unnamed": [label for role, label in Appointment.Role.choices if role not in named],
        "job_scope": job_scope(cpa),
    }
    return render(request, "plan/manuals.html", context)


@allow(*RECORDERS)
def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in_user(request)
    readable = Manual.objects.filter(cpa__in=cpas_of(user))
    manual = get_object_or_404(readable if user.is_programme_staff else readable.exclude(version=None), pk=pk)
    return download_response(manual.stored, manual.file_name)
