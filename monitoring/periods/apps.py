from django.apps import AppConfig


class PeriodsConfig(AppConfig):
    name = "monitoring.periods"

    def ready(self) -> None:
        from cpas.inclusion.signals import decided
        from monitoring.periods.closing import refuse_early_closing

        decided.connect(refuse_early_closing)
