from datetime import timedelta

from monitoring.results import services
from poa.jobs.services import scheduled, task


@task(services.RECOMPUTE)
def recompute(site_id: int, year: int) -> None:
    services.recompute(site_id, year)


@task(services.RECOMPUTE_SITE)
def recompute_site(site_id: int) -> None:
    services.recompute_site(site_id)


@scheduled("results.after_upgrade", every=timedelta(hours=1))
def after_upgrade() -> int:
    return services.request_all(only_outdated=True)
