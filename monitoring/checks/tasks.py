from django.db import transaction

from monitoring.checks import running
from monitoring.checks.keeping import LOG_LAPSE
from monitoring.checks.models import Finding
from poa.audit import services as audit
from poa.jobs.services import scheduled, task


@task(running.CHECK_YEAR)
def check_year(site_id: int, year: int) -> None:
    running.check_year(site_id, year)


@task(running.CHECK_TODAY)
def check_today(site_ids: list[int]) -> None:
    running.check_today(site_ids)


@task(LOG_LAPSE)
@transaction.atomic
def log_lapse(finding_id: int, action: str) -> None:
    finding = Finding.objects.get(pk=finding_id)
    audit.record(None, action, finding, reason="The figures that were accepted have changed.")


@scheduled("checks.nightly", daily_at="01:30")
def nightly() -> None:
    running.check_today()
