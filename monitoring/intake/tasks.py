from monitoring.intake import services, shown_preview
from poa.jobs.services import task


@task(services.READ)
def read(upload_id: int) -> None:
    services.read(upload_id)


@task(services.CONFIRM, long=True)
def confirm(upload_id: int, user_id: int, revision: int, seal: str, reason: str) -> None:
    services.confirm_as_asked(upload_id, user_id, revision, seal, reason)


task(shown_preview.PREVIEW, long=True)(shown_preview.show_preview)
