from datetime import timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

from calculations.defaults.countries import USUAL_HOST, Country, country_named

LAST_CDM_YEAR = 2020


class Region(models.TextChoices):
    AFRICA = "africa", "Africa"
    ASIA = "asia", "Asia"
    EASTERN_EUROPE = "eastern_europe", "Eastern Europe"
    INDIAN_SUBCONTINENT = "indian_subcontinent", "Indian subcontinent"
    LATIN_AMERICA = "latin_america", "Latin America"
    MIDDLE_EAST = "middle_east", "Middle East"
    NORTH_AMERICA = "north_america", "North America"
    OCEANIA = "oceania", "Oceania"
    WESTERN_EUROPE = "western_europe", "Western Europe"


class Standard(models.TextChoices):
    CDM = "cdm", "Clean Development Mechanism"
    ARTICLE_6_4 = "article_6_4", "Paris Agreement, Article 6.4"
    GOLD_STANDARD = "gold_standard", "Gold Standard"
    VERRA = "verra", "Verra (Verified Carbon Standard)"
    VOLUNTARY = "voluntary", "A voluntary standard"


class GwpRule(models.TextChoices):
    REGISTERED = "registered", "As registered (methane 21, nitrous oxide 310)"
    BY_DATE = "by_date", "By the date of the reduction"


@cache
def zone_choices() -> list[tuple[str, str]]:
    zones = sorted(zone for zone in available_timezones() if "/" in zone and not zone.startswith("Etc/"))
    return [("", "The host country's"), *((zone, zone.replace("_", " ")) for zone in [*zones, "UTC"])]


class Programme(models.Model):
    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    name = models.CharField("programme name", max_length=200)
    reference = models.CharField(max_length=60, blank=True, help_text="The number given at registration.")
    managing_entity = models.CharField(max_length=200, help_text="The organisation that runs the programme.")
    host_country = models.CharField(max_length=80, default=USUAL_HOST)
    time_zone = models.CharField(
        max_length=60,
        blank=True,
        choices=zone_choices,
        help_text="Decides what day it is, and the local time of stamps that state a zone. "
        "Logs that are already in keep the times that they were read with.",
    )
    region = models.CharField(
        "IPCC region",
        max_length=30,
        choices=Region.choices,
        default=Region.AFRICA,
        help_text="Decides which default values are offered for animals.",
    )
    standard = models.CharField(
        max_length=20,
        choices=Standard.choices,
        default=Standard.CDM,
        help_text="Holds for all of a CPA's days, but for those that have an entry on its Standard tab.",
    )
    start_date = models.DateField(help_text="Every crediting period must end within 28 years of this day.")
    gwp_rule = models.CharField(
        "global warming potentials",
        max_length=12,
        choices=GwpRule.choices,
        default=GwpRule.REGISTERED,
        help_text="By date, methane counts 21 to 2012, 25 from 2013 to 2020, and 28 from 2021.",
    )
    waive_storage_limit = models.BooleanField(
        "waive the 45-day storage limit for dry manure",
        default=False,
        help_text="Applies above 20% dry matter. Tick only if the programme's own criteria allow it.",
    )
    audits_per_year = models.PositiveSmallIntegerField(
        "data audits a year", default=2, validators=[MinValueValidator(1), MaxValueValidator(12)]
    )
    records_due_days = models.PositiveSmallIntegerField(
        "days allowed for monthly records",
        default=10,
        validators=[MaxValueValidator(90)],
        help_text="Counted from the end of the month. After that a farm is shown as late.",
    )
    require_manager_totp = models.BooleanField(
        "managers must use two-step sign-in",
        default=False,
        help_text="They then need a code from an authenticator app as well as their password.",
    )
    description = models.TextField(blank=True, help_text="Printed in monitoring reports.")
    management_system = models.TextField(
        blank=True, help_text="Who does what, and how records are kept and checked. Printed in reports."
    )

    audit_scope = "programme"

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_programme")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("programme:detail")

    @property
    def country(self) -> Country:
        return country_named(self.host_country)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone or self.country.time_zone or settings.TIME_ZONE)

    @property
    def utc_offset_minutes(self) -> int:
        """Of standard time. Logs are kept in it all year, so that no hour comes twice."""
        now = timezone.now().astimezone(self.zone)
        return ((now.utcoffset() or timedelta()) - (now.dst() or timedelta())) // timedelta(minutes=1)

    @classmethod
    def current(cls) -> "Programme":
        """The installation's programme. Before the first run, an unsaved one with the default settings."""
        # There is one row at most, and `first()` would spend longer on ordering it than on reading it.
        return next(iter(cls.objects.all()), None) or cls(start_date=timezone.localdate())
