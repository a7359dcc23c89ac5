from django.apps import AppConfig


class ResultsConfig(AppConfig):
    name = "monitoring.results"

    def ready(self) -> None:
        from monitoring.results import triggers

        triggers.connect()
