from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate

from poa.audit import immutability


class AuditConfig(AppConfig):
    name = "poa.audit"

    def ready(self) -> None:
        pre_migrate.connect(_lift_guards, sender=self)
        post_migrate.connect(_install_guards, sender=self)


def _lift_guards(using: str, plan: Any = None, **_: Any) -> None:
    # A trigger that names a table or column would stop a migration from rebuilding it.
    if plan:
        immutability.remove_triggers(using)


def _install_guards(using: str, **_: Any) -> None:
    immutability.install_triggers(using)
