from django.apps import AppConfig


class PlanConfig(AppConfig):
    name = "monitoring.plan"

    def ready(self) -> None:
        from cpas.design_document.contributions import adds_to_plan
        from monitoring.plan import batches, design_terms
        from monitoring.results import gathering, sources

        gathering.contributes(batches.measured_batches)
        sources.locates("batches")(batches.register_address)
        adds_to_plan(design_terms.instruments)
        adds_to_plan(design_terms.time_without_data)
