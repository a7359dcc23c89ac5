"""What burns a site's gas, and what uses energy there."""

from django.db import models

from cpas.design.history import USES
from cpas.design.models.fields import amount, optional_amount
from cpas.design.models.site import Built, DesignItem, Site, fuel_choices
from poa.evidence.models import Evidence

_AT_FULL_CAPACITY = "It stands in for a month that has no record."


class SiteItem(DesignItem):
    site: "models.ForeignKey[Site, Site]"

    class Meta:
        abstract = True

    @property
    def design_site(self) -> Site:
        return self.site


class Burner(SiteItem, Built):
    class Kind(models.TextChoices):
        OPEN = "open", "Open flare"
        ENCLOSED = "enclosed", "Enclosed flare"
        LOW_HEIGHT = "low-height", "Enclosed flare, low height (2 to 10 diameters)"
        ENGINE = "engine", "Engine"
        BOILER = "boiler", "Boiler"
        SOLD = "sold", "Sold or piped elsewhere"

    class Tool(models.IntegerChoices):
        HOURLY = 1, "Version 1, by the hour"
        BY_MINUTE = 4, "Version 4, by the minute"

    site = models.ForeignKey(Site, models.PROTECT, related_name="burners")
    name = models.CharField(max_length=120)
    kind = models.CharField(max_length=10, choices=Kind)
    share_percent = amount("Expected share of the gas (%)", "For the estimate only.", highest=100)
    capacity_m3h = optional_amount("Most gas that it can burn (m³/h)")
    logged = models.BooleanField(
        "A logger must record its gas",
        default=False,
        help_text="If ticked, time without a log earns nothing, even where there is a monthly total.",
    )
    tool = models.PositiveSmallIntegerField("Flaring tool", choices=Tool, default=Tool.HOURLY)
    temp_low_c = optional_amount("Maker's lowest temperature (°C)", highest=2000)
    temp_high_c = optional_amount("Maker's highest temperature (°C)", highest=2000)
    flow_low_m3h = optional_amount("Maker's lowest flow (m³/h)")
    flow_high_m3h = optional_amount("Maker's highest flow (m³/h)")
    efficiency_percent = optional_amount(
        "Flare efficiency for monthly totals (%)", "Without evidence it counts as 0.", highest=100
    )
    # Of a flare's efficiency, or of what became of gas that was sold.
    evidence = models.ForeignKey(Evidence, models.PROTECT, null=True, blank=True, related_name="+")
    evidence_shows = models.CharField(
        "What the evidence shows",
        max_length=300,
        blank=True,
        default="",
        help_text="Its kind, date and result, such as “Exhaust test of 03/11/2024: 98% destroyed”.",
    )
    engine_efficiency_percent = optional_amount(
        "Efficiency of the engine (%)",
        "Give it only if the methane burnt is worked out from the electricity generated: "
        "the top of the maker's range, or 40.",
        lowest=1,
        highest=100,
    )
    electric_kw = optional_amount("Rated electric output (kW)", "From the generator's rating plate.")
    thermal_kw = optional_amount(
        "Rated heat output (kW)", "A boiler's, or the heat that is recovered from an engine, if any is."
    )

    class Meta:
        verbose_name = "combustion device"
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def use(self) -> str:
        return USES[self.kind]


class Equipment(SiteItem, Built):
    site = models.ForeignKey(Site, models.PROTECT, related_name="equipment")
    name = models.CharField(max_length=120)
    rated_kw = amount("Rated power (kW)")

    class Meta:
        verbose_name = "electrical equipment"
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Fuel(SiteItem):
    site = models.ForeignKey(Site, models.PROTECT, related_name="fuels")
    fuel = models.CharField(max_length=20, choices=fuel_choices)
    per_year = amount("Expected use a year", "Litres of a liquid fuel; tonnes of gas or coal.")
    most_per_month = amount("Use in a month at full capacity", _AT_FULL_CAPACITY)

    class Meta:
        ordering = ["fuel"]

    def __str__(self) -> str:
        return self.get_fuel_display()


class Transport(SiteItem):
    class Cargo(models.TextChoices):
        MANURE = "manure"
        RESIDUE = "residue", "Digestate"

    site = models.ForeignKey(Site, models.PROTECT, related_name="transport")
    cargo = models.CharField(max_length=10, choices=Cargo)
    per_year = amount("Expected wet tonnes a year")
    most_per_month = amount("Tonnes in a month at full capacity", _AT_FULL_CAPACITY)
    truck_tonnes = amount("Load of one truck (t)", lowest=0.01, highest=200)
    km = amount("Extra distance per load (km)", "The return trip included; the average over all farms.")
    kg_co2_per_km = amount("CO₂ per kilometre (kg)", highest=100)

    class Meta:
        ordering = ["cargo"]

    def __str__(self) -> str:
        return f"{self.get_cargo_display()} by truck"
