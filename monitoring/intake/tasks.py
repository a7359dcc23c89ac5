from monitoring.intake import services
from poa.jobs.services import task


@task(services.READ)
def read(upload_id: int) -> None:
    services.read(upload_id)
