from django.contrib.auth.models import AbstractUser
from django.db import models
from django.urls import reverse


class Role(models.TextChoices):
    MANAGER = "manager", "Manager"
    STAFF = "staff", "Staff"
    OPERATOR = "operator", "Farm operator"
    VERIFIER = "verifier", "Verifier"


class User(AbstractUser):
    # No default: an account made without a role can open nothing.
    role = models.CharField(max_length=10, choices=Role.choices)
    is_demo = models.BooleanField(default=False, editable=False)

    audit_exclude = ("password", "last_login", "is_staff", "is_superuser")

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def get_absolute_url(self) -> str:
        return reverse("accounts:person", args=[self.pk])

    @property
    def is_invited(self) -> bool:
        """Has not chosen a password yet."""
        return not self.has_usable_password()

    @property
    def status(self) -> str:
        if not self.is_active:
            return "Deactivated"
        return "Invited" if self.is_invited else "Active"

    @property
    def audit_scope(self) -> str:
        return f"user:{self.pk}"

    @property
    def is_manager(self) -> bool:
        return self.role == Role.MANAGER

    @property
    def is_programme_staff(self) -> bool:
        """A manager or a member of staff. Django's own `is_staff` means nothing here."""
        return self.role in (Role.MANAGER, Role.STAFF)

    @property
    def is_operator(self) -> bool:
        return self.role == Role.OPERATOR

    @property
    def is_verifier(self) -> bool:
        return self.role == Role.VERIFIER


class RateCount(models.Model):
    key = models.CharField(max_length=64, primary_key=True)
    count = models.PositiveIntegerField(default=0)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.key
