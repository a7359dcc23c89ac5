"""An abattoir's wastewater, from where it went before the project to where its sludge goes now."""

from django.db import models
from django.db.models import Q

from calculations.defaults.wastewater import SLUDGE_SITES, SYSTEMS, WARM_MONTH_C
from calculations.refusal import Refusal
from cpas.design.models.farms import Farm
from cpas.design.models.fields import amount, optional_amount
from cpas.design.models.site import DesignItem, Site
from cpas.design.streams import MOST_STREAMS

MOST_COD_MG_L = 500_000


def treatment_choices() -> dict[str, str]:
    return {key: system.label for key, system in SYSTEMS.items() if key != "river"}


def discharge_choices() -> dict[str, str]:
    return {key: system.label for key, system in SYSTEMS.items()}


def sludge_site_choices() -> dict[str, str]:
    return {key: place.label for key, place in SLUDGE_SITES.items()}


class Stream(DesignItem):
    """Wastewater that has its own meter at the digester's inlet."""

    class CodMethod(models.TextChoices):
        MONTHLY = "monthly", "A laboratory result in each month's record"
        SAMPLED = "sampled", "The mean of the year's samples"

    class Basis(models.TextChoices):
        RECORDS = "records", "A year's records"
        CAMPAIGN = "campaign", "A campaign of measurements, of 10 days or more"

    farm = models.ForeignKey(Farm, models.PROTECT, related_name="streams")
    name = models.CharField(max_length=120)
    # Which of the site's monthly columns record it.
    slot = models.PositiveSmallIntegerField(default=0)

    m3_per_year = amount("Expected flow (m³ a year)", lowest=1)
    most_m3_per_day = amount(
        "Flow on a day at full capacity (m³)", "It stands in for time that has no reading.", lowest=0.01
    )
    warm_percent = amount(
        f"Share of the flow in months averaging above {WARM_MONTH_C} °C (%)",
        "For the estimate only. Reports use each month's recorded air temperature.",
        highest=100,
    )
    cod_in_mg_l = amount("Expected COD entering the digester (mg/l)", lowest=1, highest=MOST_COD_MG_L)
    cod_digested_mg_l = amount("Expected COD leaving the digester (mg/l)", highest=MOST_COD_MG_L)
    cod_out_mg_l = optional_amount("Expected COD at discharge (mg/l)", highest=MOST_COD_MG_L)
    cod_method = models.CharField(
        "In reports, COD comes from", max_length=10, choices=CodMethod, default=CodMethod.MONTHLY
    )

    baseline_treatment = models.CharField("It was treated in", max_length=20, choices=treatment_choices)
    baseline_removed_percent = amount("Share of the COD that this removed (%)", highest=100)
    baseline_basis = models.CharField("That share comes from", max_length=10, choices=Basis)
    baseline_discharge = models.CharField(
        "It was then discharged to", max_length=20, choices=discharge_choices, default="river"
    )
    baseline_outfall = models.CharField(
        "Which river, lake or land it reached", max_length=120, blank=True, default=""
    )

    open_stage = models.CharField(
        "After the digester it is treated in", max_length=20, choices=treatment_choices, blank=True
    )
    discharge = models.CharField(
        "It is discharged to", max_length=20, choices=discharge_choices, default="river"
    )
    outfall = models.CharField("Which river, lake or land it reaches", max_length=120, blank=True, default="")
    sludge_site = models.CharField("Its sludge goes to", max_length=30, choices=sludge_site_choices)
    sludge_per_year = optional_amount("Expected sludge (dry tonnes a year)")
    most_sludge_per_month = optional_amount(
        "Sludge in a month at full capacity (dry tonnes)", "It stands in for a month that has no record."
    )
    is_mixed = models.BooleanField("Offal or manure enters the same digester", default=False)
    held_without_air = models.BooleanField(
        "Sludge or feedstock is treated or stored without air, outside the digester", default=False
    )

    class Meta:
        verbose_name = "wastewater stream"
        ordering = ["slot"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{self.farm.site.get_absolute_url()}#stream-{self.pk}"

    @property
    def design_site(self) -> Site:
        return self.farm.site

    def clean(self) -> None:
        if not self.slot:
            self.slot = self._free_slot()

    def _free_slot(self) -> int:
        """The columns of a stream that ran for a time hold its records, so they are the last to be taken."""
        site = self.farm.site
        streams = Stream.ever.filter(farm__site=site)
        taken = set(streams.filter(removed=False, farm__removed=False).values_list("slot", flat=True))
        left = site.changes.filter(action="remove", holds_from__isnull=False)
        ran = streams.filter(
            Q(pk__in=left.filter(kind="stream").values("item_id"))
            | Q(farm__in=left.filter(kind="farm").values("item_id"))
        )
        used = set(ran.values_list("slot", flat=True))
        free = set(range(1, MOST_STREAMS + 1)) - taken
        if not free:
            raise Refusal(
                f"A site has at most {MOST_STREAMS} wastewater streams. Meter some together, as one."
            )
        return min(free - used or free)
