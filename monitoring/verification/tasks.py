from monitoring.verification import packaging
from poa.jobs.services import task


@task(packaging.PACK, long=True)
def pack(version_id: int) -> None:
    packaging.make_package(version_id)
