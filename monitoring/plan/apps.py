from django.apps import AppConfig


class PlanConfig(AppConfig):
    name = "monitoring.plan"

    def ready(self) -> None:
        from monitoring.plan import batches
        from monitoring.results import gathering, sources

        gathering.contributes(batches.measured_batches)
        sources.locates("batches")(batches.register_address)
