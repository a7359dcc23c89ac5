from django.apps import AppConfig


class ChecksConfig(AppConfig):
    name = "monitoring.checks"

    def ready(self) -> None:
        from monitoring.checks import triggers

        triggers.connect()
