"""The rows that staff edit show the latest design; the log of changes says what held when."""

from django.conf import settings
from django.db import models

from calculations.formatting import day
from calculations.old_names import moved_names
from poa.audit.immutability import AppendOnly
from poa.audit.withdrawal import FROZEN_ONCE_WITHDRAWN, Withdrawable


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
    # Its last day, where a change made before it, but dated later, takes over.
    holds_until = models.DateField(null=True, blank=True)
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
        # Every inclusion looks for the few places that have moved.
        indexes = [models.Index(fields=["action", "kind"], name="changes_by_action")]

    def __str__(self) -> str:
        until = f", until {day(self.holds_until)}" if self.holds_until else ""
        return f"{self.get_action_display()} {self.item_name}{until}"

    @property
    def days(self) -> str:
        """Those that it was made for."""
        start = day(self.holds_from) if self.holds_from else "the start"
        return f"from {start} to {day(self.holds_until)}" if self.holds_until else f"from {start}"


class ConfirmedDefault(Withdrawable):
    """Staff have compared a packaged default, or a methodology's equations, with the official text."""

    key = models.CharField(max_length=120)
    # What was confirmed: a default's value, or the fingerprint of a methodology's equations.
    value = models.FloatField(null=True)
    fingerprint = models.CharField(max_length=64, blank=True, default="")
    checked_against = models.CharField("Printed table and page", max_length=300)
    confirmed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    confirmed_at = models.DateTimeField(auto_now_add=True)

    audit_scope = "programme"
    immutability = FROZEN_ONCE_WITHDRAWN

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["key"], condition=models.Q(withdrawn_at=None), name="one_confirmation"
            )
        ]

    def __str__(self) -> str:
        return self.key


moved_names(
    __name__, DesignItem="cpas.design.models.site:DesignItem", Present="cpas.design.models.site:Present"
)
