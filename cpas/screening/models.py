from datetime import date

from django.db import models
from django.urls import reverse
from django.utils import timezone

from calculations.defaults.systems import SYSTEMS
from calculations.methodologies.registry import METHODOLOGIES
from cpas.design.models import CPA, Farm
from cpas.design.models.farms import animal_choices, open_system_choices, region_choices
from cpas.design.models.fields import amount, optional_amount


def digester_choices() -> dict[str, str]:
    return {key: system.label for key, system in SYSTEMS.items() if system.kind == "digester"}


def digestate_choices() -> dict[str, str]:
    return {key: key for rules in METHODOLOGIES.values() for key in rules.digestate_fractions}


def usual_digestate() -> str:
    return next(iter(digestate_choices()))


def next_new_year() -> date:
    return date(timezone.localdate().year + 1, 1, 1)


class Screening(models.Model):
    class GasUse(models.TextChoices):
        FLARE = "flare", "Flare it all"
        POWER = "power", "Electricity for the farm"
        EXPORT = "export", "Electricity sold to the grid"
        HEAT = "heat", "Heat, in a boiler"

    class Flare(models.TextChoices):
        ENCLOSED = "enclosed", "Enclosed flare"
        OPEN = "open", "Open flare"

    name = models.CharField("Farm", max_length=100)
    animal = models.CharField("Animals", max_length=20, choices=animal_choices)
    animals = amount("Average number on the farm", lowest=1, highest=1e8)
    weight_kg = optional_amount(
        "Average weight (kg)", "Leave empty to take the IPCC's weight.", lowest=0.01, highest=3000
    )
    baseline = models.CharField("Today the manure goes to", max_length=20, choices=open_system_choices)
    temperature_c = amount("Annual mean temperature (°C)", lowest=-20, highest=40)
    gas_use = models.CharField("Use of the gas", max_length=10, choices=GasUse, default=GasUse.FLARE)
    price = optional_amount("Price of a credit (per tCO₂e)", highest=1e6)
    currency = models.CharField(max_length=10, default="US$")

    latitude = optional_amount("Latitude", lowest=-90, highest=90)
    longitude = optional_amount("Longitude", lowest=-180, highest=180)
    implementer = models.CharField(
        max_length=200, blank=True, help_text="Leave empty if it is the farm itself."
    )
    temperature_source = models.CharField("Source of the temperature", max_length=200, blank=True)

    region = models.CharField("Region of the IPCC defaults", max_length=20, choices=region_choices)
    waste = models.CharField(
        "The digester takes", max_length=10, choices=Farm.Waste, default=Farm.Waste.MANURE
    )
    collected_percent = amount(
        "Manure handled that way, and then digested (%)", lowest=1, highest=100, default=100
    )
    storage_days = amount("Days from the barn to the digester", highest=366, default=1)
    dry_matter_percent = amount("Dry matter of the manure (%)", highest=100, default=10)
    digester = models.CharField(max_length=20, choices=digester_choices, default="covered_lagoon")
    digestate = models.CharField(
        "Digestate is", max_length=80, choices=digestate_choices, default=usual_digestate
    )
    flare = models.CharField(max_length=10, choices=Flare, default=Flare.ENCLOSED)
    flared_percent = amount("Gas flared while the engine or boiler is off (%)", highest=100, default=10)
    engine_percent = amount("Efficiency of an engine (%)", lowest=1, highest=60, default=35)
    electricity_mwh = amount("Grid electricity for the plant (MWh a year)", highest=1e6, default=15)
    rated_kw = amount("Rated power of pumps and blowers (kW)", highest=1e6, default=5)
    accuracy_percent = amount("Accuracy of the methane analyser and export meter (%)", highest=20, default=2)
    crediting_start = models.DateField("Crediting starts on", default=next_new_year)
    crediting = models.CharField(
        "Crediting period", max_length=10, choices=CPA.Crediting, default=CPA.Crediting.FIXED
    )

    vs_kg_per_day = optional_amount(
        "Volatile solids (kg a head a day)", "Not adjusted for weight.", highest=50
    )
    b0 = optional_amount("Methane potential, B₀ (m³ per kg of solids)", highest=1)
    yield_percent = optional_amount("Share of that potential that the digester yields (%)", highest=100)
    methane_percent = optional_amount("Methane in the biogas (%)", lowest=1, highest=100)
    values_source = models.CharField("Source of these values", max_length=200, blank=True)

    # For the list, as they stood when it was last saved.
    best_option = models.CharField(max_length=200, blank=True, editable=False)
    best_credits = models.BigIntegerField(default=0, editable=False)
    cpa = models.OneToOneField(CPA, models.PROTECT, null=True, editable=False, related_name="screening")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("screening:result", args=[self.pk])

    @property
    def audit_scope(self) -> str:
        return f"cpa:{self.cpa_id}" if self.cpa_id else "screening"

    @property
    def is_located(self) -> bool:
        return self.latitude is not None and self.longitude is not None

    @property
    def used_share(self) -> float:
        """The share of the gas that goes to an engine or boiler."""
        return 0 if self.gas_use == self.GasUse.FLARE else 1 - self.flared_percent / 100
