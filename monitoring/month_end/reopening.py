"""Months that have changed since they were approved, and what changed."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.signals import post_save
from django.utils import timezone

from calculations.formatting import day
from cpas.design.models import Farm, Site
from monitoring.conversations.corrections import in_words
from monitoring.intake.models import Receipt
from monitoring.month_end.models import MonthApproval
from monitoring.month_end.months import FarmMonth
from monitoring.month_end.roster import Roster
from monitoring.records.columns import ALL_COLUMNS
from monitoring.records.history import Change
from monitoring.records.models import Record, current_records
from monitoring.results.signals import years_calculated
from monitoring.results.storing import WorkedYear
from poa.audit.models import AuditEntry
from poa.pages.fixed_queries import has_rows


def connect() -> None:
    years_calculated.connect(_years_calculated)
    post_save.connect(_logged, sender=AuditEntry)


def _years_calculated(site: Site, years: Sequence[WorkedYear], **_: Any) -> None:
    """Every change of records or logs leads here. A month's own state does not wait for it."""
    if not has_rows(MonthApproval, "farm__site", site.pk):
        return
    standing = MonthApproval.objects.filter(
        farm__site=site.pk, month__year__in={year.site_year.year for year in years}, reopened_at=None
    )
    # Read first: an approval that is made meanwhile may be of newer records than those read below.
    if known := dict(standing.values_list("pk", "month")):
        months = known.values()
        cells = Roster(Farm.objects.filter(site=site.pk)).months(min(months), max(months), in_brief=True)
        changed = [cell.approval.pk for cell in cells if cell.approval and cell.is_reopened]
        standing.filter(pk__in=known.keys() & changed).update(reopened_at=timezone.now())


def _logged(instance: AuditEntry, raw: bool = False, **_: Any) -> None:
    if not raw and (instance.action, instance.target_type) == ("withdrew", Receipt._meta.label_lower):
        receipt = Receipt.ever.select_related("evidence").get(pk=instance.target_id)
        MonthApproval.objects.filter(
            farm=receipt.farm_id,
            month=receipt.month,
            approved_at__gte=receipt.evidence.uploaded_at,
            reopened_at=None,
        ).update(reopened_at=timezone.now())


def reopened_approvals() -> QuerySet[MonthApproval]:
    """Of any month that has not been approved again."""
    later = MonthApproval.objects.filter(
        farm=OuterRef("farm"), month=OuterRef("month"), pk__gt=OuterRef("pk")
    )
    return MonthApproval.objects.filter(~Exists(later), reopened_at__isnull=False, farm__removed=False)


def changes_since(approval: MonthApproval, cell: FarmMonth) -> list[str]:
    then = {record.herd_id: record for record in Record.objects.filter(pk__in=approval.records)}
    of_the_month = current_records().filter(site=cell.farm.site_id, month=cell.month)
    changes = []
    for record in of_the_month.select_related("site", "herd", "entered_by"):
        if record.pk in approval.records or not (record.pk in cell.records or record.herd_id in then):
            continue
        old = then[record.herd_id].values if record.herd_id in then else {}
        moved = [
            in_words(Change(column, old.get(name), record.values.get(name)))
            for name, column in ALL_COLUMNS.items()
            if old.get(name) != record.values.get(name)
        ]
        what = " ".join(moved) or "The figures are the same again, but their days or sources were changed."
        why = f": “{record.reason}”" if record.reason else "."
        when = day(timezone.localdate(record.entered_at))
        changes.append(f"{record.herd or record.site}: {what} By {record.entered_by} on {when}{why}")
    if approval.logs != cell.logs:
        changes.append("Readings were added to a meter log, or withdrawn from one.")
    withdrawn = Receipt.ever.filter(farm=cell.farm, month=cell.month, withdrawn_at__gte=approval.approved_at)
    changes += [
        f"The receipt “{receipt.label}” was withdrawn." for receipt in withdrawn.select_related("evidence")
    ]
    return changes or ["Something was added or withdrawn, and then put back as it was."]
