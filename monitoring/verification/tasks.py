from monitoring.verification import packaging
from poa.jobs.services import task


@task(packaging.PACK)
def pack(version_id: int) -> None:
    packaging.make_package(version_id)
