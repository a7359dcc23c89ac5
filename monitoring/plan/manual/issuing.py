"""Asking for a manual, and keeping the PDF that the worker makes."""

from uuid import uuid4

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Max

from calculations.refusal import Refusal
from cpas.design.activities import ACTIVITIES
from cpas.design.models import CPA, ITEM_MODELS, Farm
from monitoring.plan.models import FarmCopy, Manual
from monitoring.plan.people import responsible_manager
from poa.accounts.models import User
from poa.audit import services as audit
from poa.evidence.services import store
from poa.jobs.models import Job
from poa.jobs.services import enqueue

MAKE_MANUAL = "plan.make_manual"


def job_scope(cpa: CPA) -> str:
    return f"manual:{cpa.pk}"


def obstacles(cpa: CPA) -> list[str]:
    """What stands in the way of issuing. A draft can always be made."""
    found = []
    main = ACTIVITIES.main(cpa.rules)
    if not ITEM_MODELS[main.source_kind].objects.filter(farm__site__cpa=cpa, farm__removed=False).exists():
        found.append(f"The design needs a site with a farm and a {main.source_noun}.")
    if responsible_manager(cpa) is None:
        found.append("Name the responsible manager, under Quality roles.")
    return found


def request_manual(user: User, cpa: CPA, draft: bool = False) -> Job:
    if not user.is_programme_staff:
        raise PermissionDenied
    if not draft and (found := obstacles(cpa)):
        raise Refusal(*found)
    key = f"{cpa.pk}:{'draft' if draft else 'issue'}"
    arguments = {"cpa_id": cpa.pk, "user_id": user.pk, "draft": draft, "token": uuid4().hex}
    return enqueue(MAKE_MANUAL, key=key, scope=job_scope(cpa), **arguments)


def _next_version(cpa: CPA) -> int:
    return (Manual.objects.filter(cpa=cpa).aggregate(last=Max("version"))["last"] or 0) + 1


def make_manual(cpa_id: int, user_id: int, draft: bool, token: str) -> Manual:
    # Only a worker should pay for loading the typesetter.
    from monitoring.plan.manual.document import manual_document
    from poa.documents.pdf import render_pdf

    user = User.objects.get(pk=user_id)
    while (manual := Manual.objects.filter(token=token).first()) is None:
        cpa = CPA.objects.get(pk=cpa_id)
        version = None if draft else _next_version(cpa)
        content = render_pdf(manual_document(cpa, version))
        farms = () if draft else Farm.objects.filter(site__cpa=cpa, site__removed=False)
        is_shared = Farm.ever.filter(site__cpa=cpa).count() > 1
        copies = {
            farm: render_pdf(manual_document(cpa, version, farm)) if is_shared else content for farm in farms
        }
        with transaction.atomic():
            CPA.objects.select_for_update(no_key=True).get(pk=cpa_id)
            # Rendering holds no lock, so another worker may have used this request or number meanwhile.
            if Manual.objects.filter(token=token).exists() or version not in (None, _next_version(cpa)):
                continue
            made = Manual.objects.create(
                cpa=cpa,
                version=version,
                token=token,
                design_version=cpa.design_version,
                stored=store(content),
                made_by=user,
            )
            for farm, copy in copies.items():
                FarmCopy.objects.create(manual=made, farm=farm, stored=store(copy))
            audit.record(user, "drafted" if draft else "issued", made, after={"sha256": made.stored.sha256})
    return manual
