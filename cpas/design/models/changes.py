"""The rows that staff edit show the latest design; the log of changes says what held when."""

from datetime import date
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db import models
from django.urls import reverse

from poa.audit.immutability import AppendOnly

if TYPE_CHECKING:
    from cpas.design.models.site import Site


class Present(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(removed=False)


class DesignItem(models.Model):
    """Save and remove these only through `cpas.design.services`, which dates each change."""

    # By value key: {"value", "source", "reason"}.
    overrides = models.JSONField(default=dict, blank=True)
    removed = models.BooleanField(default=False)

    objects = Present()
    ever = models.Manager[Any]()

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        """A site, farm or herd has a page. Anything else is shown on its herd's or site's."""
        if self.item_kind in ("site", "farm", "herd"):
            return reverse(f"design:{self.item_kind}", args=[self.pk])
        holder = "herd" if hasattr(self, "herd_id") else "site"
        return (
            f"{reverse(f'design:{holder}', args=[getattr(self, f'{holder}_id')])}#{self.item_kind}-{self.pk}"
        )

    @property
    def item_kind(self) -> str:
        return str(self._meta.model_name)

    @property
    def design_site(self) -> "Site":
        raise NotImplementedError

    @property
    def audit_scope(self) -> str:
        return f"cpa:{self.design_site.cpa_id}"

    def design_values(self) -> dict[str, Any]:
        values = {field.attname: getattr(self, field.attname) for field in self._meta.concrete_fields}
        del values["id"], values["removed"]
        return {
            name: value.isoformat() if isinstance(value, date) else value for name, value in values.items()
        }


class DesignChange(models.Model):
    class Action(models.TextChoices):
        ADD = "add", "Added"
        CHANGE = "change", "Changed"
        REMOVE = "remove", "Removed"
        RETURN = "return", "Put back"

    site = models.ForeignKey("design.Site", models.PROTECT, related_name="changes")
    version = models.PositiveIntegerField()
    # Empty for a change that holds from the start.
    holds_from = models.DateField(null=True, blank=True)
    action = models.CharField(max_length=6, choices=Action)
    kind = models.CharField(max_length=20)
    item_id = models.PositiveBigIntegerField()
    item_name = models.CharField(max_length=300)
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    reason = models.TextField(blank=True)
    made_by_name = models.CharField(max_length=300)
    made_at = models.DateTimeField(auto_now_add=True)

    immutability = AppendOnly()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.get_action_display()} {self.item_name}"


class ConfirmedDefault(models.Model):
    """Staff have compared a packaged default with the printed table."""

    key = models.CharField(max_length=120, unique=True)
    value = models.FloatField()
    checked_against = models.CharField("Printed table and page", max_length=300)
    confirmed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    confirmed_at = models.DateTimeField(auto_now_add=True)

    audit_scope = "programme"

    def __str__(self) -> str:
        return self.key
