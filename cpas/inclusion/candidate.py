"""What is read about a CPA once, for all its criteria."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property

from cpas.additionality.analysis import Analysis
from cpas.design.activities import sources_of
from cpas.design.calendar import Span
from cpas.design.items import FarmDesign, SiteDesign
from cpas.design.models import CPA, Site
from cpas.estimates.services import crediting_period, designs_of, shared_table
from cpas.estimates.table import DatedSite, ExAnteTable


class Candidate:
    """With `span`, only the designs that hold on those days are looked at."""

    # Staff want to know of a draft next door. A document for outsiders has no place for it.
    names_drafts = True

    def __init__(self, cpa: CPA, span: Span | None = None) -> None:
        self.cpa, self.rules, self.span = cpa, cpa.rules_on(span.end if span else date.max), span
        sites = cpa.sites.select_related("milestones__evidence__stored")
        self.sites: list[Site] = list(sites.only(*Site.NAME_AND_DAYS, "milestones"))
        self.designs = designs_of(self.sites)
        self._stages: dict[DatedSite, list[SiteDesign]] = {}

    @cached_property
    def table(self) -> ExAnteTable:
        # What a later version asks of the design says nothing about these days.
        last = self.cpa.regimes.last_day_like(self.span.end) if self.span else date.max
        period = crediting_period(self.cpa).overlap((date.min, last))
        return shared_table(self.designs, self.cpa.framework, period)

    @cached_property
    def additionality(self) -> Analysis:
        return Analysis(self.cpa)

    @property
    def highest_year(self) -> float | None:
        """The estimate from methane for the best year, before any cap. Part of a year is scaled up to a whole one."""
        if not self.sites or self.table.problems:
            return None
        rows = self.table.rows
        return max(row.methane * max(1, 365 / row.span.days) for row in rows if row.span.days)

    def stages_of(self, design: DatedSite) -> list[SiteDesign]:
        """Each design that the site has while it can earn."""
        if design not in self._stages:
            span = design.span.overlap(self.span) if self.span else design.span
            stages = [site for _, site in design.history.stretches(span) if sources_of(site, self.rules)]
            self._stages[design] = stages if stages or self.span else [design.history.on(date.max)]
        return self._stages[design]

    @cached_property
    def stages(self) -> list[SiteDesign]:
        return [site for design in self.designs for site in self.stages_of(design)]

    def farms(self) -> Iterator[FarmDesign]:
        return (farm for site in self.stages for farm in site.farms)
