"""What must be done at each farm and digester every year."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Max, QuerySet
from django.db.models.functions import Coalesce

from calculations.defaults.animals import DEVELOPED
from cpas.design.calendar import Span, whole_year
from cpas.design.models import CPA, Burner, DesignChange, Farm, Herd, Site
from monitoring.calendar.models import DueItem
from monitoring.calendar.registry import source
from monitoring.calendar.sources import add_address, running_sites
from monitoring.plan.intervals import next_service, yearly_deadline
from monitoring.plan.models import BreedingRecord, FlareService, Inspection


class Lives:
    """The credited days of each farm, burner or herd, some of which joined their site late."""

    def __init__(self, cpas: QuerySet[CPA], kind: str) -> None:
        self.sites: dict[int, Site] = {site.pk: site for site in running_sites(cpas)}
        added = DesignChange.objects.filter(site__in=self.sites, action="add", kind=kind)
        self.joined = dict(added.exclude(holds_from=None).values_list("item_id", "holds_from"))

    def of(self, item_id: int, site_id: int) -> Span:
        return Span(self.joined.get(item_id) or date.min, date.max).overlap(self.sites[site_id].credited_span)


@source("inspections", "Inspections")
def inspections(cpas: QuerySet[CPA], today: date) -> Iterator[DueItem]:
    """Every calendar year needs a visit, so that each yearly verification period has one."""
    lives = Lives(cpas, "farm")
    visits = Inspection.objects.filter(cpa__in=cpas).values_list("farm")
    latest = dict(visits.annotate(last=Max(Coalesce("makes_up_for", "day"))))
    for farm in Farm.objects.filter(site__in=lives.sites):
        life, last = lives.of(farm.pk, farm.site_id), latest.get(farm.pk)
        if last and last >= life.start:
            due, is_needed = yearly_deadline(last, life.start), last.year < life.end.year
        else:
            due, is_needed = whole_year(life.start.year).end, bool(life.days)
        if is_needed:
            cpa_id = lives.sites[farm.site_id].cpa_id
            yield DueItem(
                key=str(farm.pk),
                cpa_id=cpa_id,
                site_id=farm.site_id,
                farm=farm,
                due_on=min(due, life.end),
                title=f"Inspect {farm}",
                url=add_address(cpa_id, Inspection.register, farm=farm.pk),
            )


@source("flares", "Flare maintenance")
def flares(cpas: QuerySet[CPA], today: date) -> Iterator[DueItem]:
    lives = Lives(cpas, "burner")
    services = FlareService.objects.filter(cpa__in=cpas).order_by("day", "pk")
    due_again = {
        flare: next_service(day, advised)
        for flare, day, advised in services.values_list("burner", "day", "next_due")
    }
    for burner in Burner.objects.filter(site__in=lives.sites):
        life, site = lives.of(burner.pk, burner.site_id), lives.sites[burner.site_id]
        due = due_again.get(burner.pk) or yearly_deadline(None, life.start)
        if burner.use == "flare" and due <= life.end:
            address = add_address(site.cpa_id, FlareService.register, burner=burner.pk)
            yield DueItem(
                key=str(burner.pk),
                cpa_id=site.cpa_id,
                site=site,
                due_on=due,
                title=f"Service {burner} at {site}",
                url=address,
                request=f"Have the flare serviced ({burner} at {site}), and record the work.",
                operator_url=address,
            )


@source("genetics", "Genetics and feed rations")
def genetics(cpas: QuerySet[CPA], today: date) -> Iterator[DueItem]:
    lives = Lives(cpas, "herd")
    shown = set(BreedingRecord.objects.filter(cpa__in=cpas).values_list("herd", "year"))
    for herd in Herd.objects.filter(farm__site__in=lives.sites, region__in=DEVELOPED).select_related("farm"):
        site = lives.sites[herd.farm.site_id]
        for part in lives.of(herd.pk, site.pk).years():
            year = part.start.year
            if year <= today.year and (herd.pk, year) not in shown:
                yield DueItem(
                    key=f"{herd.pk}:{year}",
                    cpa_id=site.cpa_id,
                    site=site,
                    farm=herd.farm,
                    due_on=whole_year(year).end,
                    title=f"Genetics and feed rations of {herd} at {herd.farm} for {year}",
                    url=add_address(site.cpa_id, BreedingRecord.register, herd=herd.pk, year=year),
                    request=f"Send the office the breeding papers and feed invoices of {herd} for {year}.",
                )
