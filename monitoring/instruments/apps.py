from django.apps import AppConfig


class InstrumentsConfig(AppConfig):
    name = "monitoring.instruments"

    def ready(self) -> None:
        from monitoring.instruments.corrections import corrections_for
        from monitoring.results.gathering import contributes

        contributes(corrections_for)
