"""What one CPA consisted of during a span, loaded once for all the duties."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import Any, Generic, TypeVar

from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from cpas.design.activities import ACTIVITIES
from cpas.design.calendar import Span
from cpas.design.framework import rules_of
from cpas.design.history import History
from cpas.design.items import FarmDesign, Item, SiteDesign
from cpas.design.models import CPA, Site
from cpas.design.shared_histories import shared_histories
from monitoring.plan.duties.outcome import Shortfall, Status
from monitoring.plan.models import Appointment, DataAudit, Entry, Inspection, Manual, OutsideManual
from monitoring.plan.people import Person, appointments_of, people_of
from monitoring.plan.registers import REGISTERS

Present = TypeVar("Present", bound=Item, covariant=True)


@dataclass(frozen=True)
class Presence(Generic[Present]):
    """An item of the design, and the credited stretches of the span in which it was there."""

    item: Present
    stretches: list[Span]

    @property
    def span(self) -> Span:
        return Span(self.stretches[0].start, self.stretches[-1].end)

    def months(self) -> list[Span]:
        return [part for stretch in self.stretches for part in _months_of(stretch)]


@lru_cache(maxsize=256)
def _months_of(stretch: Span) -> tuple[Span, ...]:
    """Most of a CPA's farms and herds share their stretches."""
    return tuple(stretch.months())


class Scope:
    def __init__(self, cpa: CPA, span: Span) -> None:
        self.cpa = cpa
        self.span = Span(*span)
        self.today = timezone.localdate()
        main = ACTIVITIES.main(rules_of(cpa.methodology))
        # An abattoir is no farm.
        self.place, self.places = main.place_noun, main.places_noun.capitalize()

    def entries(self, model: type[Entry]) -> QuerySet[Any]:
        return REGISTERS[model.register].entries().filter(cpa=self.cpa)

    def missing(self, text: str, deadline: date) -> Shortfall:
        return Shortfall(text, Status.NOT_MET if deadline < self.today else Status.OPEN)

    @cached_property
    def _histories(self) -> list[tuple[History, tuple[date, date]]]:
        sites = list(self.cpa.sites.only(*Site.NAME_AND_DAYS))
        histories = shared_histories([site.pk for site in sites])
        return [(histories[site.pk], site.credited_span) for site in sites]

    def present(
        self, items_of: Callable[[SiteDesign], Iterable[Present]], during: Span | None = None
    ) -> dict[int, Presence[Present]]:
        found: dict[int, Presence[Present]] = {}
        for history, credited in self._histories:
            for stretch, site in history.stretches((during or self.span).overlap(credited)):
                for item in items_of(site):
                    found.setdefault(item.id, Presence(item, [])).stretches.append(stretch)
        return found

    @cached_property
    def sites(self) -> dict[int, Presence[SiteDesign]]:
        return self.present(lambda site: [site])

    @cached_property
    def farms(self) -> dict[int, Presence[FarmDesign]]:
        return self.present(lambda site: site.farms)

    @cached_property
    def inspections(self) -> list[Inspection]:
        dated = self.entries(Inspection).alias(counted=Coalesce("makes_up_for", "day"))
        return list(dated.filter(counted__range=self.span))

    @cached_property
    def audits(self) -> list[DataAudit]:
        return list(self.entries(DataAudit))

    @cached_property
    def uninspected(self) -> list[int]:
        visited = {inspection.farm_id for inspection in self.inspections}
        return [farm_id for farm_id in self.farms if farm_id not in visited]

    @cached_property
    def manuals(self) -> list[Manual | OutsideManual]:
        issued = Manual.objects.filter(cpa=self.cpa, version__isnull=False).select_related("cpa", "stored")
        return [*issued, *self.entries(OutsideManual)]

    @cached_property
    def appointments(self) -> list[Appointment]:
        return appointments_of(self.cpa)

    @cached_property
    def people(self) -> list[Person]:
        return people_of(self.cpa, self.span, self.appointments)
