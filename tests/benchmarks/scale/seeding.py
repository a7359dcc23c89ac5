"""Adds an invented programme of any size to the database. Its site-years are left to be worked out."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from cpas.design.calendar import ONE_DAY, Span
from monitoring.meters.models import ReducedWindow
from monitoring.results.models import SiteYear
from tests.benchmarks.scale import bulk, logs, registers, reports
from tests.benchmarks.scale.designs import plant_sites
from tests.benchmarks.scale.records import Archive

YEARS = 10
SITES_AT_ONCE = 50


def months_so_far(years=YEARS):
    """Calendar years, of which the last ends with last month."""
    end = timezone.localdate().replace(day=1) - ONE_DAY
    return [month.start for month in Span(date(end.year - years + 1, 1, 1), end).months()]


@transaction.atomic
def seed(user, sites, years=YEARS, first=0):
    """`first` is the number of the first site."""
    months = months_so_far(years)
    planted = plant_sites(user, sites, months[0], first)
    for fill in (registers.equip, registers.take_samples, registers.inspect):
        fill(user, planted, range(months[0].year, months[-1].year + 1))
    logs.log_flares(planted, months)
    archive = Archive()
    for start in range(0, sites, SITES_AT_ONCE):
        batch = planted[start : start + SITES_AT_ONCE]
        SiteYear.objects.bulk_create([row for unsaved in batch for row in archive.add(unsaved, months)])
        archive.write()
    bulk.analyse()
    reports.sign_years(user, {plant.site.cpa for plant in planted}, [months[0].year])
    # So that the recompute reads and reduces every log.
    ReducedWindow.objects.all().delete()
    return planted
