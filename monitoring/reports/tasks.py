from monitoring.reports import asking, preparing, signing
from poa.jobs.services import task


@task(preparing.PREPARE, long=True)
def prepare(period_id: int) -> None:
    preparing.prepare(period_id)


@task(signing.SEAL, long=True)
def seal(version_id: int) -> None:
    signing.seal(version_id)


task(asking.COMPARE)(asking.compare)
task(asking.JUDGE)(asking.judge)
