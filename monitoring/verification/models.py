from datetime import date, timedelta

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from calculations.formatting import day
from cpas.design.models import CPA
from monitoring.periods.models import LONGEST_TEXT, Period
from monitoring.reports.models import Draft, Version
from monitoring.results.models import Result
from poa.audit.immutability import AppendOnly
from poa.audit.withdrawal import Withdrawable
from poa.evidence.models import Evidence, StoredFile
from poa.pages.addresses import address_of

# What is under review: a period's report, or a CPA's design document.
Subject = Period | CPA

LONGEST_SECTION = 200


class Package(models.Model):
    version = models.OneToOneField(Version, models.PROTECT, related_name="package")
    stored = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    immutability = AppendOnly()

    def __str__(self) -> str:
        return f"Verification package of {self.version}"

    def get_absolute_url(self) -> str:
        return reverse("verification:package", args=[self.version_id])

    @property
    def file_name(self) -> str:
        return self.version.file_name("zip").replace("monitoring-report", "verification-package")


class Citation(models.Model):
    """Evidence that a signed version cites, so that a download need not read the snapshot."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    evidence = models.ForeignKey(Evidence, models.PROTECT, related_name="+")

    immutability = AppendOnly()

    def __str__(self) -> str:
        return f"{self.evidence} in {self.version}"


def place_of(subject: Subject) -> dict[str, Subject | None]:
    """Picks out a subject's own grants or requests."""
    return {"period": subject} if isinstance(subject, Period) else {"period": None, "cpa": subject}


def title_of(subject: Subject) -> str:
    return str(subject) if isinstance(subject, Period) else f"CPA-DD of {subject.reference}"


def page_of(subject: Subject) -> str:
    """Where staff see its grants and requests."""
    is_period = isinstance(subject, Period)
    return subject.get_absolute_url() if is_period else reverse("verification:validation", args=[subject.pk])


class Grant(models.Model):
    # One of the two: a period to verify, or a CPA whose issued CPA-DD is to be validated.
    period = models.ForeignKey(Period, models.PROTECT, null=True, related_name="grants")
    cpa = models.ForeignKey(CPA, models.PROTECT, null=True, related_name="+")
    verifier = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    # The last day of access.
    until = models.DateField()
    # Without it, the verifier writes nothing at all.
    may_raise = models.BooleanField(default=False)
    granted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    granted_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True)

    immutability = AppendOnly(set_once=("revoked_at",))

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["period", "verifier"], condition=models.Q(revoked_at=None), name="one_standing_grant"
            ),
            models.UniqueConstraint(
                fields=["cpa", "verifier"], condition=models.Q(revoked_at=None), name="one_standing_cpa_grant"
            ),
            models.CheckConstraint(
                condition=models.Q(period__isnull=True, cpa__isnull=False)
                | models.Q(period__isnull=False, cpa__isnull=True),
                name="grant_has_one_subject",
            ),
        ]

    def __str__(self) -> str:
        return f"Access for {self.verifier} until {day(self.until)}"

    def get_absolute_url(self) -> str:
        return page_of(self.subject)

    @property
    def subject(self) -> Subject:
        subject = self.period or self.cpa
        assert subject is not None
        return subject

    @property
    def subject_title(self) -> str:
        return title_of(self.subject)

    @property
    def audit_scope(self) -> str:
        return self.subject.audit_scope

    @property
    def is_live(self) -> bool:
        return self.revoked_at is None and self.until >= timezone.localdate()


class Status(models.TextChoices):
    OPEN = "open"
    ANSWERED = "answered"
    CLOSED = "closed"
    WITHDRAWN = "withdrawn"


UNSETTLED = (Status.OPEN, Status.ANSWERED)


class Request(models.Model):
    """What a verifier asked for. A wrong entry is withdrawn and raised again."""

    class Kind(models.TextChoices):
        CAR = "CAR", "Corrective action request (CAR)"
        CL = "CL", "Clarification request (CL)"
        FAR = "FAR", "Forward action request (FAR)"

    # Empty where it concerns the CPA's design document.
    period = models.ForeignKey(Period, models.PROTECT, null=True, related_name="requests")
    kind = models.CharField(max_length=3, choices=Kind)
    number = models.PositiveIntegerField()
    # Empty where it concerns every CPA of the period.
    cpa = models.ForeignKey(CPA, models.PROTECT, null=True, related_name="+")
    text = models.TextField(max_length=LONGEST_TEXT)
    raised_on = models.DateField()
    # Where staff entered it, the verifier's letter.
    evidence = models.ForeignKey(Evidence, models.PROTECT, null=True, related_name="+")
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    logged_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    is_verifiers_own = models.BooleanField(default=False)
    # The figure or record that it is pinned to, in words and as the address of its page.
    pin_label = models.TextField(blank=True)
    pin_url = models.CharField(max_length=300, blank=True)
    section = models.CharField(max_length=LONGEST_SECTION, blank=True)
    # Both are empty in a request from before they were kept.
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    due_on = models.DateField(null=True)

    immutability = AppendOnly(may_change=("status", "owner", "due_on"))

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["period", "kind", "number"], name="one_request_per_number"),
            models.UniqueConstraint(
                fields=["cpa", "kind", "number"],
                condition=models.Q(period=None),
                name="one_design_request_per_number",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.number}"

    def get_absolute_url(self) -> str:
        return address_of("verification:request", self.pk)

    @property
    def subject(self) -> Subject:
        subject = self.period or self.cpa
        assert subject is not None
        return subject

    @property
    def subject_title(self) -> str:
        return title_of(self.subject)

    @property
    def audit_scope(self) -> str:
        return self.subject.audit_scope

    @property
    def is_settled(self) -> bool:
        return self.status not in UNSETTLED

    @property
    def usual_time(self) -> timedelta:
        return timedelta(days=365 if self.kind == self.Kind.FAR else 14)

    @property
    def due(self) -> date:
        return self.due_on or self.raised_on + self.usual_time

    @property
    def is_overdue(self) -> bool:
        return self.status == Status.OPEN and self.due < timezone.localdate()

    @property
    def concerns(self) -> str:
        return "; ".join(filter(None, [self.section, self.pin_label]))

    @property
    def origin(self) -> str:
        if self.is_verifiers_own:
            return f"Raised by the verifier ({self.logged_by})"
        if self.evidence_id:
            basis = "from their letter"
        elif self.period and self.period.is_from_elsewhere:
            basis = "from the reports of a verification elsewhere"
        else:
            basis = "with no letter"
        return f"Entered by staff ({self.logged_by}) for the verifier, {basis}"

    def cpa_ids(self) -> list[int]:
        """The CPAs that it concerns, the lowest id first."""
        coverages = self.period.coverages.all() if self.period else ()
        return [self.cpa_id] if self.cpa_id else sorted(coverage.cpa_id for coverage in coverages)

    def get_status_display(self) -> str:  # type: ignore[no-redef]
        """A request is never shown as closed or withdrawn without who entered that."""
        answers = list(self.answers.all()) if self.is_settled else []
        return answers[-1].summary if answers else str(Status(self.status).label)


class Answer(models.Model):
    """One turn of the exchange, by either side."""

    request = models.ForeignKey(Request, models.PROTECT, related_name="answers")
    text = models.TextField(max_length=LONGEST_TEXT)
    evidence = models.ForeignKey(Evidence, models.PROTECT, null=True, related_name="+")
    # The request's status from then on.
    status = models.CharField(max_length=10, choices=Status)
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)
    is_verifiers_own = models.BooleanField(default=False)
    # Staff entered it for the verifier, and `evidence` is the verifier's letter.
    has_letter = models.BooleanField(default=False)

    immutability = AppendOnly()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Answer to {self.request}"

    @property
    def audit_scope(self) -> str:
        return self.request.audit_scope

    @property
    def is_assessment(self) -> bool:
        """It stands for the verifier's word, whoever typed it."""
        return self.is_verifiers_own or self.has_letter or self.status not in UNSETTLED

    @property
    def summary(self) -> str:
        done = "Left open" if self.status == Status.OPEN else Status(self.status).label
        if self.is_verifiers_own:
            return f"{done} by the verifier ({self.entered_by})"
        by_staff = f"{done} by staff ({self.entered_by})"
        if self.has_letter:
            return f"{by_staff} for the verifier, from their letter"
        if not self.is_assessment:
            return by_staff
        return f"{by_staff} for the verifier{'' if self.evidence_id else ', with no letter'}"


class Proposal(Withdrawable):
    """A correction's draft, shown to the period's verifiers before it is signed. A finished draft is frozen."""

    draft = models.ForeignKey(Draft, models.PROTECT, related_name="+")
    period = models.ForeignKey(Period, models.PROTECT, related_name="proposals")
    number = models.PositiveIntegerField()
    note = models.TextField(blank=True, max_length=LONGEST_TEXT)
    shared_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    shared_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["period", "number"], name="one_proposal_per_number")]

    def __str__(self) -> str:
        return f"Proposed correction {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("verification:proposal", args=[self.pk])

    @property
    def audit_scope(self) -> str:
        return self.period.audit_scope

    def file_name(self, kind: str) -> str:
        return self.draft.file_name(kind).replace("monitoring-report", f"proposed-correction-{self.number}")


class ProposedResult(models.Model):
    """A result that a proposal rests on, so that opening one need not read the snapshot."""

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="results")
    result = models.ForeignKey(Result, models.PROTECT, related_name="+")

    immutability = AppendOnly()

    def __str__(self) -> str:
        return f"{self.result} in {self.proposal}"


class Tick(models.Model):
    """What a verifier found of one sampled record. Their latest for a key stands."""

    class Outcome(models.TextChoices):
        AGREES = "agrees", "It agrees with the evidence"
        DIFFERS = "differs", "The evidence gives other values"
        UNSUPPORTED = "unsupported", "There is no evidence for it"
        UNCHECKED = "unchecked", "Not checked after all"

    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    verifier = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    # As in the package's population.
    key = models.CharField(max_length=100)
    # The draw that it was checked in, to which the verifier's page returns.
    seed = models.CharField(max_length=100, blank=True)
    size = models.PositiveSmallIntegerField()
    outcome = models.CharField(max_length=12, choices=Outcome)
    # By the figure's name, each value that differs.
    found = models.JSONField(default=dict)
    note = models.TextField(blank=True, max_length=LONGEST_TEXT)
    # By how much this record alone overstates the reductions, in tCO₂e.
    overstated = models.FloatField(default=0)
    entered_at = models.DateTimeField(default=timezone.now)

    immutability = AppendOnly()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"A record of the sample of {self.version}"

    @property
    def audit_scope(self) -> str:
        return self.version.audit_scope

    @property
    def tonnes(self) -> float:
        return abs(self.overstated)

    @property
    def is_error(self) -> bool:
        return self.outcome in (self.Outcome.DIFFERS, self.Outcome.UNSUPPORTED)
