from monitoring.setup.prepared_export import EXPORT, prepare_export
from monitoring.setup.services import WORK, work_on
from poa.jobs.services import task


@task(WORK, long=True)
def work(import_id: int) -> None:
    work_on(import_id)


task(EXPORT, long=True)(prepare_export)
