from importlib import import_module

from django.apps import AppConfig


class CalendarConfig(AppConfig):
    name = "monitoring.calendar"

    def ready(self) -> None:
        from monitoring.calendar import triggers

        for module in ("data", "upkeep", "management"):
            import_module(f"{self.name}.sources.{module}")
        triggers.connect()
