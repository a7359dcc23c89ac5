from django.contrib.auth.models import AbstractUser
from django.db import models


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
