from monitoring.setup.services import WORK, work_on
from poa.jobs.services import task


@task(WORK, long=True)
def work(import_id: int) -> None:
    work_on(import_id)
