"""What is read and calculated about a CPA once, for all the sections of its document."""

from datetime import date, timedelta
from functools import cached_property, lru_cache

from calculations.engine import Calculation
from calculations.formatting import day
from cpas.additionality import analysis
from cpas.design.calendar import Span
from cpas.design.framework import Framework
from cpas.design.history import History, herds_of
from cpas.design.items import HerdDesign, SiteDesign
from cpas.design.models import CPA
from cpas.design_document.models import Passage
from cpas.estimates.estimate import Estimate, designed_stretches, estimate
from cpas.estimates.table import SITES_REMEMBERED, SiteYear
from cpas.inclusion.assessment import assess
from cpas.inclusion.candidate import Candidate
from cpas.inclusion.criteria import Assessed
from cpas.write_up.lines import Working

_GWP_CHANGES = (date(2013, 1, 1), date(2021, 1, 1))


class Subject(Candidate):
    names_drafts = False

    def __init__(self, cpa: CPA) -> None:
        super().__init__(cpa)
        self.programme = cpa.programme
        self.passages = {passage.key: passage for passage in Passage.objects.filter(cpa=cpa)}

    @cached_property
    def latest(self) -> list[SiteDesign]:
        """Each site's last design within the crediting period, which is the one described."""
        return [self.stages_of(design)[-1] for design in self.designs]

    @cached_property
    def herds(self) -> list[HerdDesign]:
        return [herd for site in self.latest for herd in herds_of(site)]

    @cached_property
    def assessed(self) -> list[Assessed]:
        return assess(self)

    @cached_property
    def is_assessed_in_full(self) -> bool:
        """Whether the guided assessment of additionality is finished."""
        return self.additionality.verdict.status != analysis.Status.UNFINISHED

    @property
    def has_estimate(self) -> bool:
        return not self.table.problems and any(row.sites for row in self.table.rows)

    @cached_property
    def typical_years(self) -> list[SiteYear]:
        """Each site's first whole year, and any other year that has a design or setting not yet seen."""
        years = [site for row in self.table.rows for site in row.sites]
        framework = self.cpa.framework
        seen: set[object] = set()
        chosen = []
        for site_year in sorted(years, key=lambda year: year.span.days < 365):
            gwp = site_year.estimate.calculation.case.gwp_ch4.value
            designs = {
                (site, gwp, self.cpa.regimes.on(part.start).settings, framework.is_renewed(part.start))
                for part, site in site_year.site.history.stretches(
                    site_year.span, framework.renewed_from or date.min
                )
            }
            if not designs <= seen:
                seen |= designs
                chosen.append(site_year)
        return chosen

    @property
    def calculations(self) -> list[Calculation]:
        return [year.estimate.calculation for year in self.typical_years]

    def dated(self, site: SiteDesign) -> list[tuple[Span, SiteDesign]]:
        """Each design that this site has while it can earn, with its days."""
        design = next(design for design in self.designs if design.id == site.id)
        stretches = list(designed_stretches(design.history, self.cpa.framework, design.span))
        return stretches or [(design.span, site)]

    @cached_property
    def workings(self) -> list[Working]:
        """For each site, 365 days of each design and setting, so that their values can be compared."""
        framework, workings = self.cpa.framework, []
        settings = framework.model_dump_json()
        for site in sorted(self.designs if self.has_estimate else (), key=lambda site: site.name):
            for stretch, design in designed_stretches(site.history, framework, site.span):
                for part in stretch.cut_at([*framework.cuts, *_GWP_CHANGES]):
                    if found := _a_year_from(part.start, site.history.as_json, settings):
                        trace, when = found.calculation.trace, f"from {day(part.start)}"
                        workings.append(Working(site.name, trace, when, True, design.figures_source))
        return workings

    @cached_property
    def symbols(self) -> set[str]:
        """Of every line of the workings."""
        return {line.term.symbol for working in self.workings for line in working.trace.lines}

    @cached_property
    def worked_year(self) -> tuple[SiteYear, Estimate]:
        """The largest site's first whole year, calculated afresh so that its labels name that year."""
        firsts = {year.site.id: year for year in reversed(self.typical_years)}.values()
        chosen = max(firsts, key=lambda site_year: site_year.estimate.reductions)
        return chosen, estimate(chosen.site.history, self.cpa.framework, chosen.span) or chosen.estimate


@lru_cache(SITES_REMEMBERED)
def _a_year_from(start: date, design: bytes, settings: str) -> Estimate | None:
    """As if nothing changed after that day. The arguments hold all the inputs, so none goes stale."""
    history, framework = History.from_json(design), Framework.model_validate_json(settings)
    changes = [
        change.model_copy(update={"holds_until": None})
        for change in history.changes
        if change.holds_on(start)
    ]
    settled = (
        framework if framework.is_renewed(start) else framework.model_copy(update={"renewed_from": None})
    )
    return estimate(History(changes), settled, Span(start, start + timedelta(days=364)))
