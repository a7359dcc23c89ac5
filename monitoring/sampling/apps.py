from django.apps import AppConfig


class SamplingConfig(AppConfig):
    name = "monitoring.sampling"

    def ready(self) -> None:
        from monitoring.results.gathering import contributes
        from monitoring.sampling.precision import samples_for

        contributes(samples_for)
