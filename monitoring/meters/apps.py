from django.apps import AppConfig


class MetersConfig(AppConfig):
    name = "monitoring.meters"

    def ready(self) -> None:
        from monitoring.meters import addresses, gathering
        from monitoring.results.gathering import contributes
        from monitoring.results.sources import locates

        contributes(gathering.logs_for_dossier)
        locates("log")(addresses.locate_log)
