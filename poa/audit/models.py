import json
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone

from poa.audit.immutability import AppendOnly


class AuditEntry(models.Model):
    at = models.DateTimeField(default=timezone.now, db_index=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    user_name = models.CharField(max_length=500)
    action = models.CharField(max_length=200)
    target_type = models.CharField(max_length=100)
    target_id = models.CharField(max_length=100)
    target_label = models.CharField(max_length=300)
    scope = models.CharField(max_length=100, blank=True, db_index=True)
    # Text, because PostgreSQL's JSON type rewrites numbers and would break the hash.
    before_json = models.TextField(default="null")
    after_json = models.TextField(default="null")
    reason = models.TextField(blank=True)
    chain_version = models.PositiveSmallIntegerField(default=1)
    position = models.PositiveBigIntegerField(null=True, unique=True)
    digest = models.CharField(max_length=64, null=True)  # noqa: DJ001

    immutability = AppendOnly(set_once=("position", "digest"))

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["target_type", "target_id"]),
            # Nearly all of a CPA's entries are of records. Its few others are found without reading those.
            models.Index(fields=["scope", "target_type", "id"], name="entries_by_scope_and_type"),
        ]
        verbose_name_plural = "audit entries"

    def __str__(self) -> str:
        return f"{self.user_name} {self.action} {self.target_label}"

    @property
    def before(self) -> Any:
        return json.loads(self.before_json)

    @property
    def after(self) -> Any:
        return json.loads(self.after_json)

    @property
    def changes(self) -> list[tuple[str, Any, Any]]:
        """Name, old value and new value of everything that differs."""
        old, new = (
            side if isinstance(side, dict) else {} if side is None else {"value": side}
            for side in (self.before, self.after)
        )
        return [
            (name.replace("_", " "), old.get(name), new.get(name))
            for name in {**old, **new}
            if old.get(name, "") != new.get(name, "") and (old.get(name), new.get(name)) != (None, None)
        ]
