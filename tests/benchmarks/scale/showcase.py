"""The demonstration, which has the documents and the rarer entries that the seeded sites lack."""

import secrets

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import reverse

from cpas.additionality.models import Alternative, Barrier, CashFlow
from cpas.design.models import Burner, Farm, Herd
from cpas.design.services import history_of
from cpas.design.values import all_values
from monitoring.demo.build import build_demo
from monitoring.intake.services import add_receipt
from monitoring.meters.models import FlareTest
from poa.accounts.models import User
from poa.evidence.models import Evidence
from poa.jobs.progress import progress_context
from poa.jobs.services import pending, run_pending
from poa.mail.services import send


def build():
    with transaction.atomic():
        build_demo(secrets.token_urlsafe())
    # A document of each kind is enough, and each takes long to typeset.
    pending().filter(name="design_document.render").delete()
    for job in list(pending().filter(name__in=("reports.prepare", "plan.make_manual"))):
        pending().filter(name=job.name, pk__gt=job.pk).delete()
    run_pending()
    add_rarities()


def add_rarities():
    staff = User.objects.get(username="staff")
    send(staff, "Invented message", "It gives the outbox something to show.")
    Barrier.objects.create(assessment=CashFlow.objects.earliest("pk").assessment, title="Invented barrier")
    farm = Farm.objects.earliest("pk")
    add_receipt(
        staff, farm, farm.site.cpa.crediting_start, SimpleUploadedFile("receipt.pdf", b"%PDF invented")
    )
    # Dated so late that it changes no result.
    FlareTest.objects.create(
        burner=(flare := Burner.objects.filter(kind="enclosed").latest("pk")),
        tested_on=flare.site.cpa.crediting_end,
        efficiency_percent=95,
        evidence=Evidence.objects.earliest("pk"),
        entered_by=staff,
    )


def unlinked(user):
    """Addresses to which no page links just now."""
    herd, test = Herd.objects.earliest("pk"), FlareTest.objects.earliest("pk")
    cpa = herd.design_site.cpa
    values = all_values(history_of(herd.design_site).on(cpa.crediting_start), cpa.rules, False)
    value = next(value for value in values if value.item.item_kind == "herd")
    entries = {"alternative": Alternative, "barrier": Barrier, "cash_flow": CashFlow}
    last = {kind: model.objects.latest("pk") for kind, model in entries.items()}
    return [
        *(
            reverse(f"additionality:withdraw_{kind}", args=[row.assessment.cpa_id, row.pk])
            for kind, row in last.items()
        ),
        progress_context(user.pk, "site:1", "Working")["poll_url"],
        reverse("design:restore", args=["herd", value.item.id, value.key]),
        reverse("meters:withdraw_test", args=[test.burner.site_id, test.pk]),
    ]
