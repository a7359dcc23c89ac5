from django.apps import AppConfig


class OperationsConfig(AppConfig):
    name = "poa.operations"

    def ready(self) -> None:
        from poa.jobs.signals import worker_seen
        from poa.operations.status import note_worker

        worker_seen.connect(note_worker)
