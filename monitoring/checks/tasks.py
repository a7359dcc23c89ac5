from monitoring.checks import running
from poa.jobs.services import scheduled, task


@task(running.CHECK_YEAR)
def check_year(site_id: int, year: int) -> None:
    running.check_year(site_id, year)


@task(running.CHECK_TODAY)
def check_today(site_ids: list[int]) -> None:
    running.check_today(site_ids)


@scheduled("checks.nightly", daily_at="01:30")
def nightly() -> None:
    running.check_today()
