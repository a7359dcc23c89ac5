"""A digestion site: one farm's digester, or a central plant fed by several. Every design item is on one."""

from datetime import date
from typing import Any

from django.db import models
from django.urls import reverse

from calculations.defaults.fuels import FUELS
from calculations.defaults.ipcc2019 import ZONES
from cpas.design.calendar import ONE_DAY, Span
from cpas.design.models.cpa import CPA
from cpas.design.models.fields import amount, optional_amount
from poa.evidence.models import Evidence


def fuel_choices() -> dict[str, str]:
    return {key: fuel.label for key, fuel in FUELS.items()}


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


class Built(models.Model):
    """What a verifier reads off a rating plate. No calculation uses it."""

    make = models.CharField(max_length=120, blank=True)
    model = models.CharField(max_length=120, blank=True)
    commissioned_on = models.DateField(null=True, blank=True, help_text="The planned day, if it lies ahead.")
    lifetime_years = optional_amount(
        "Technical lifetime (years)", "As its maker states it.", lowest=1, highest=100
    )

    class Meta:
        abstract = True


class Site(DesignItem, Built):
    class GasBasis(models.TextChoices):
        REFERENCE = "20", "Already corrected to 20 °C and 101.325 kPa"
        NORMAL = "0", "Normal cubic metres, at 0 °C and 101.325 kPa"
        STANDARD = "15", "Standard cubic metres, at 15 °C and 101.325 kPa"
        ACTUAL = "actual", "Actual volume; temperature and pressure are recorded"

    class MethaneMethod(models.TextChoices):
        CONTINUOUS = "continuous", "A continuous analyser"
        SAMPLED = "sampled", "Periodic readings, at 90/10 precision"
        DEFAULT = "default", "Not measured: the default of 60%"

    class Supply(models.TextChoices):
        METERED = "metered", "From the grid, metered"
        UNMETERED = "unmetered", "From the grid, not metered"
        OWN = "own", "None bought: made from the site's biogas, or none used"

    cpa = models.ForeignKey(CPA, models.PROTECT, related_name="sites")
    name = models.CharField(max_length=120)
    latitude = amount("Latitude", lowest=-90, highest=90)
    longitude = amount("Longitude", lowest=-180, highest=180)
    temperature_c = amount("Annual mean temperature (°C)", lowest=-20, highest=40)
    temperature_source = models.CharField(
        "Source of the temperature",
        max_length=200,
        help_text="The nearest weather station, or readings on site.",
    )
    climate_zone = models.CharField(
        "IPCC climate zone",
        max_length=24,
        blank=True,
        default="",
        choices={key: zone.label for key, zone in ZONES.items()},
        help_text="Needed only with the IPCC's 2019 default values.",
    )
    starts_on = models.DateField(
        "Digester starts on", null=True, blank=True, help_text="Leave empty if it runs when crediting starts."
    )
    ends_on = models.DateField("Digester shut down for good on", null=True, blank=True)
    digester_m3 = optional_amount("Working volume (m³)", "Of all its tanks or cells together.", lowest=1)
    retention_days = optional_amount("Hydraulic retention time (days)", lowest=0.1, highest=1000)
    figures_source = models.CharField(
        "Source of the design's figures",
        max_length=200,
        blank=True,
        default="",
        help_text="The study, tender or records behind its sizes, shares and expected amounts, with their dates.",
    )
    plant_before = models.CharField(
        "The plant before the project",
        max_length=1000,
        blank=True,
        default="",
        help_text="What a survey found: a lagoon's depth, volume and retention time, the dates and results of any "
        "measurements, and the fuel, rating, age and remaining life of a boiler or generator that is replaced.",
    )
    rations = models.CharField(
        "What the animals are fed",
        max_length=1000,
        blank=True,
        default="",
        help_text="For each herd: its ration and daily intake, the source of these, and why the default solids and "
        "methane potential suit them.",
    )
    digestate_handling = models.CharField(
        "What becomes of the digestate or sludge",
        max_length=600,
        blank=True,
        default="",
        help_text="Where it is held and for how long, how it is kept from going without air, and where it ends.",
    )
    energy_purpose = models.CharField(
        "What the power or heat is used for",
        max_length=400,
        blank=True,
        default="",
        help_text="If gas goes to an engine or boiler: who takes the energy, and how much a year.",
    )
    laboratory = models.CharField(
        "Laboratory and test methods",
        max_length=400,
        blank=True,
        default="",
        help_text="If manure or wastewater is analysed: by whom, with what accreditation, and to which standards.",
    )

    produced_metered = models.BooleanField("Gas has its own meter at the digester's outlet", default=True)
    energy_metered_apart = models.BooleanField(
        "Gas for energy is metered apart from the flare",
        default=True,
        help_text="If it is not, all the gas is credited at the flare's efficiency.",
    )
    gas_basis = models.CharField(
        "Monthly gas volumes are", max_length=10, choices=GasBasis, default=GasBasis.REFERENCE
    )
    atmospheric_kpa = optional_amount(
        "Air pressure at the site (kPa)",
        "Give it only if gas pressure is recorded as gauge pressure. Botswana is near 90 kPa.",
        lowest=50,
        highest=110,
    )
    methane_method = models.CharField(
        "Methane content comes from", max_length=10, choices=MethaneMethod, default=MethaneMethod.CONTINUOUS
    )
    methane_accuracy_percent = optional_amount(
        "Accuracy of the methane content (percentage points)", "As the monitoring plan states it.", highest=20
    )
    flow_accuracy_percent = optional_amount(
        "Accuracy of the gas meters (%)", "As the monitoring plan states it.", highest=20
    )
    pipeline_m = optional_amount("Length of the gas pipeline (m)")
    # That the pipeline does not leak, which lets the burners' meters stand in for the outlet's.
    evidence = models.ForeignKey(Evidence, models.PROTECT, null=True, blank=True, related_name="+")
    fills_gaps = models.BooleanField(
        "The monitoring plan allows short gaps in a meter log to be filled", default=False
    )
    expected_gas_m3 = optional_amount(
        "Expected biogas (m³ a year)",
        "For the estimate only. Leave empty to have it worked out from the manure.",
    )
    # Keys of the methodology's `leak_fractions` and `digestate_fractions`. No leakage key means its own rule.
    leakage = models.CharField("Leakage from the digester", max_length=80, blank=True)
    digestate = models.CharField("Digestate is", max_length=80, blank=True)
    composted_per_year = optional_amount(
        "Digestate composted (wet tonnes a year)", "For the estimate. Leave empty if none is composted."
    )
    composted_most_per_month = optional_amount(
        "Digestate composted in a month at full capacity (wet tonnes)",
        "It stands in for a month that has no record.",
    )
    digestate_on_site = models.BooleanField(
        "Digestate is stored or composted inside the project's boundary",
        default=False,
        help_text="Its emissions are then project emissions. Outside the boundary they are leakage.",
    )

    supply = models.CharField("Electricity", max_length=10, choices=Supply, default=Supply.METERED)
    rated_kw = amount(
        "Rated power of the project's equipment (kW)",
        "Pumps, mixers and blowers together. It stands in for electricity that has no reading.",
    )
    expected_mwh = optional_amount(
        "Expected electricity use (MWh a year)", "For the estimate only. Leave empty to take the rated power."
    )

    expected_export_mwh = optional_amount(
        "Expected exports to the grid (MWh a year)", "Leave empty if no exported power is claimed."
    )
    export_accuracy_percent = optional_amount("Accuracy of the electricity meters (%)", highest=20)
    baseline_mwh_1 = optional_amount("Electricity for manure handling, last year before the project (MWh)")
    baseline_mwh_2 = optional_amount("Electricity for manure handling, two years before (MWh)")
    baseline_mwh_3 = optional_amount("Electricity for manure handling, three years before (MWh)")
    baseline_power_on_site = models.BooleanField(
        "That electricity came from a generator on site", default=False
    )
    baseline_heat_mj_1 = optional_amount("Heat for manure handling, last year before the project (MJ)")
    baseline_heat_mj_2 = optional_amount("Heat for manure handling, two years before (MJ)")
    baseline_heat_mj_3 = optional_amount("Heat for manure handling, three years before (MJ)")
    baseline_heat_fuel = models.CharField(
        "That heat came from", max_length=20, choices=fuel_choices, blank=True
    )
    land_measured = models.BooleanField(
        "Digestate put on land is weighed and analysed, batch by batch", default=False
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def design_site(self) -> "Site":
        return self

    # All that its name and `credited_span` need, for `only`. A site has some sixty fields.
    NAME_AND_DAYS = ("cpa", "name", "starts_on", "ends_on", "removed")

    @property
    def credited_span(self) -> tuple[date, date]:
        """The first and last day on which this site can earn. One that was removed has none."""
        if self.removed:
            return Span(self.cpa.crediting_start, self.cpa.crediting_start - ONE_DAY)
        return self.cpa.credited_span.overlap((self.starts_on or date.min, self.ends_on or date.max))

    @property
    def monitored_span(self) -> Span:
        """Its credited days, but for those that were verified elsewhere."""
        return self.cpa.monitored_span.overlap(self.credited_span)
