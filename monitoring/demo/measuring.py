"""Instruments with their calibrations, and laboratory samples."""

from datetime import date, timedelta

from cpas.design.models import Herd, Site
from cpas.design.services import history_of
from monitoring.demo.cast import Cast
from monitoring.demo.figures import dice, records_heat
from monitoring.instruments.models import GAS_FLOWS, SCALES, Instrument, Measures
from monitoring.instruments.points import Point, points_of
from monitoring.instruments.services import add_calibration, save_instrument
from monitoring.records.columns import ALL_COLUMNS
from monitoring.sampling.services import add_samples

LABORATORY = "Invented laboratory"
# The make, the accuracy (%) and the months between calibrations.
MAKES: dict[str, tuple[str, float, int]] = {
    Measures.OUTLET_FLOW: ("Thermal mass flow meter", 1.5, 24),
    Measures.BURNER_FLOW: ("Thermal mass flow meter", 1.5, 24),
    Measures.METHANE: ("Infrared analyser", 1, 12),
    Measures.FLARE_TEMPERATURE: ("Type N thermocouple", 0.75, 12),
    Measures.POWER_IN: ("Three-phase meter", 0.5, 36),
    Measures.POWER_OUT: ("Three-phase meter", 0.5, 36),
    Measures.POWER_GENERATED: ("Three-phase meter", 0.5, 36),
    Measures.POWER_ON_SITE: ("Three-phase meter", 0.5, 36),
    Measures.ANIMAL_SCALE: ("Platform scale", 0.5, 24),
    Measures.MANURE_SCALE: ("Weighbridge", 0.5, 24),
    Measures.WASTEWATER_FLOW: ("Electromagnetic flow meter", 0.5, 24),
    Measures.SLUDGE_SCALE: ("Weighbridge", 0.5, 24),
    Measures.HEAT: ("Ultrasonic heat meter", 2, 36),
}
DAYS_LATE = 40


def equip(cast: Cast, site: Site, calibrated_late: Measures | None = None) -> None:
    """`calibrated_late` misses its second calibration, which falls due in the first year."""
    installed = site.cpa.crediting_start.replace(year=site.cpa.crediting_start.year - 1, month=10)
    points = points_of(history_of(site).on(date.max), site.cpa.rules)
    if records_heat(site) and Point(Measures.HEAT) not in points:
        points.append(Point(Measures.HEAT))
    for number, point in enumerate(points, 1):
        if point.measures in SCALES and site.instruments.filter(measures=point.measures).exists():
            continue
        make, accuracy, months = MAKES[point.measures]
        is_methane = point.measures == Measures.METHANE
        instrument = Instrument(
            site=site,
            measures=point.measures,
            burner_id=point.burner_id,
            make=make,
            method="periodic" if is_methane and site.methane_method == "sampled" else "continuous",
            serial=f"DEMO-{site.cpa.reference[-1]}{number:02}",
            accuracy_percent=accuracy,
            permissible_error_percent=2 * accuracy,
            installed_from=installed,
            interval_months=months,
            basis="wet" if is_methane or point.measures in GAS_FLOWS else "",
        )
        save_instrument(cast.staff, instrument)
        on, delay = installed, DAYS_LATE if point.measures == calibrated_late else 0
        while on <= cast.timeline.today:
            on = _calibrate(cast, instrument, on) + timedelta(days=delay)
            delay = 0


def _calibrate(cast: Cast, instrument: Instrument, on: date) -> date:
    error = round(instrument.accuracy_percent * dice(instrument.serial, on).uniform(0.2, 0.9), 2)
    title = f"Calibration of {instrument.serial} on {on}"
    certificate = cast.evidence(
        instrument.site.cpa, title, f"{instrument.make}. Largest error found: {error}%."
    )
    return add_calibration(
        cast.staff,
        instrument,
        on=on,
        error_found_percent=error,
        laboratory=LABORATORY,
        certificate=certificate,
        accredited=True,
    ).due_again


def take_samples(cast: Cast, site: Site) -> None:
    for months in cast.timeline.months_by_year(site.cpa.crediting_start).values():
        days = [month.replace(day=day) for month in months for day in (8, 22)]
        if site.methane_method == Site.MethaneMethod.SAMPLED:
            _sample(cast, site, None, "methane_percent", 61, days)
        for herd in Herd.objects.filter(farm__site=site).order_by("pk"):
            means = {"svs": herd.svs, "dry_matter_percent": 18} if herd.svs else {"weight_kg": herd.weight_kg}
            for column, mean in means.items():
                _sample(cast, site, herd, column, mean or 0, days)


def _sample(cast: Cast, site: Site, herd: Herd | None, column: str, mean: float, days: list[date]) -> None:
    whose = f"{herd.farm} {herd}" if herd else site.name
    samples = [(day, float(f"{mean * dice(whose, column, day).uniform(0.96, 1.03):.3g}")) for day in days]
    lines = "\n".join(f"{day}  {value:g}" for day, value in samples)
    sheet = cast.evidence(
        site.cpa, f"{ALL_COLUMNS[column].label}: samples at {whose} in {days[0].year}", lines
    )
    add_samples(cast.staff, site, column, samples, sheet, herd=herd)
