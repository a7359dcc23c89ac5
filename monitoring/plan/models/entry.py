"""What the entries of all registers share."""

from collections.abc import Iterator
from typing import ClassVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from calculations import formatting
from cpas.design.models import CPA
from poa.audit.immutability import AppendOnly
from poa.audit.withdrawal import WITHDRAWAL as WITHDRAWAL
from poa.audit.withdrawal import Standing as Standing
from poa.audit.withdrawal import Withdrawable
from poa.evidence.models import Evidence
from poa.pages.addresses import address_of

EARLIEST_YEAR = 2000

# A field's name, and what is wrong with it.
Objections = Iterator[tuple[str, str]]


class Entry(Withdrawable):
    """Never edited: a wrong entry is withdrawn with a reason, and entered again."""

    register: ClassVar[str]

    cpa = models.ForeignKey(CPA, models.PROTECT, related_name="+")
    day = models.DateField("Date")
    notes = models.TextField(blank=True, max_length=4000)
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.subject}, {formatting.day(self.day)}"

    def get_absolute_url(self) -> str:
        return address_of("plan:entry", self.register, self.pk)

    @property
    def subject(self) -> str:
        raise NotImplementedError

    @property
    def audit_scope(self) -> str:
        return f"cpa:{self.cpa_id}"

    def objections(self) -> Objections:
        """Asked only of an entry that has all its required fields."""
        yield from ()

    def clean(self) -> None:
        required = [field for field in self._meta.concrete_fields if not field.blank]
        if any(getattr(self, field.attname) is None for field in required):
            return
        found = dict(self.objections())
        if self.day > timezone.localdate():
            found["day"] = "This day has not come yet. Enter what was done, once it is done."
        elif self.day.year < EARLIEST_YEAR:
            found["day"] = f"This is before {EARLIEST_YEAR}. Check the year."
        if found:
            raise ValidationError(found)


class Attachment(models.Model):
    register = models.CharField(max_length=20)
    entry_id = models.PositiveBigIntegerField()
    evidence = models.ForeignKey(Evidence, models.PROTECT, related_name="+")

    immutability = AppendOnly()

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["register", "entry_id"])]

    def __str__(self) -> str:
        return str(self.evidence)
