from django.apps import AppConfig


class CausesConfig(AppConfig):
    name = "monitoring.causes"

    def ready(self) -> None:
        from monitoring.causes.keeping import keep_breakdowns
        from monitoring.results.signals import years_calculated

        years_calculated.connect(keep_breakdowns)
