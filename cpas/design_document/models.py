from django.db import models
from django.urls import reverse

from calculations.defaults.systems import SYSTEMS
from cpas.design.models import CPA
from cpas.design_document.phrases import IN_A_SENTENCE
from poa.audit.immutability import AppendOnly
from poa.evidence.models import Evidence, StoredFile

# Phrases of the starting texts that a release has reworded. That is no change of the data.
_REWORDED = {
    "the burners": "the combustion devices",
    "at the interval in their register": "at the intervals below",
    ". Where no stage follows the digester, its outlet is the point of discharge": "",
    "at each burner": "at each combustion device",
    "nutrients in the residue": "nutrients in the digestate",
    "each time that residue": "each time that digestate",
    "each time that digestate is put on land": "of spreading digestate, in an entry for each batch, or one for a "
    "month of daily spreading",
    "Converted to 20 °C and 101.325 kPa before use": "The calculation takes the volume at 20 °C and 101.325 kPa",
    **{f"“{SYSTEMS[system].label}”": phrase for system, phrase in IN_A_SENTENCE.items()},
}


class Passage(models.Model):
    """A narrative section, or the monitoring plan's entry for a parameter, as staff left it."""

    cpa = models.ForeignKey(CPA, models.PROTECT, related_name="passages")
    key = models.CharField(max_length=60)
    text = models.TextField()
    # The starting text of that day. Once the data gives another, this passage may be out of date.
    started_from = models.TextField()
    # What a narrative section rests on.
    evidence = models.ForeignKey(Evidence, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["cpa", "key"], name="one_passage_per_key")]

    def __str__(self) -> str:
        return f"CPA-DD text: {self.key}"

    @property
    def audit_scope(self) -> str:
        return f"cpa:{self.cpa_id}"

    def starts_as(self, start: str) -> bool:
        """Whether the data still gives the text that it started from, in today's words."""
        then = self.started_from
        for earlier, today in _REWORDED.items():
            then = then.replace(earlier, today)
        return start in (self.started_from, then)


class Version(models.Model):
    cpa = models.ForeignKey(CPA, models.PROTECT, related_name="design_documents")
    # Empty for a draft.
    number = models.PositiveIntegerField(null=True)
    note = models.TextField(blank=True)
    design_version = models.PositiveIntegerField()
    # What it was made from, as `state.state_of` gives it.
    state = models.JSONField()
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    docx = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    # One request makes one version, however often its job runs.
    token = models.CharField(max_length=32, unique=True)
    made_by_name = models.CharField(max_length=300)
    made_on = models.DateField()

    immutability = AppendOnly()

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["cpa", "number"], name="one_document_per_number")]

    def __str__(self) -> str:
        return f"{self.cpa.reference} CPA-DD {f'version {self.number}' if self.number else 'draft'}"

    def get_absolute_url(self) -> str:
        return reverse("design_document:download", args=[self.pk, "pdf"])

    @property
    def audit_scope(self) -> str:
        return f"cpa:{self.cpa_id}"
