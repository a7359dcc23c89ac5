"""Digesting the manure of herds."""

from collections.abc import Iterable, Iterator

from calculations.defaults.systems import SYSTEMS
from calculations.methodologies.declarations import Methodology
from cpas.design import values
from cpas.design.activities import Activity
from cpas.design.activities.manure.diagram import draw_manure
from cpas.design.activities.manure.eligibility import CRITERIA
from cpas.design.activities.manure.gaps import herd_conflicts, herd_gaps
from cpas.design.diagrams import MeteringPoint, Sketch, herd_size
from cpas.design.gaps import Gap
from cpas.design.history import herds_of, routes_of
from cpas.design.items import HerdDesign, SiteDesign
from cpas.design.notices import herd_notices


class Manure(Activity):
    name = feedstock = "manure"
    feedstock_in_full = "animal manure"
    source_noun = source_kind = "herd"
    criteria = CRITERIA

    def sources(self, site: SiteDesign) -> list[HerdDesign]:
        return herds_of(site)

    def size_of(self, source: HerdDesign) -> str:
        return herd_size(source)

    def attested_basis(self, site: SiteDesign) -> Iterator[str]:
        for herd in herds_of(site):
            routes = sorted(">".join(route.systems) for route in routes_of(herd, "baseline"))
            yield f"{herd.ref} {herd.animal} {' '.join(routes)}"

    def changes_by_year(self, site: SiteDesign) -> bool:
        return any(herd.growth_percent for herd in herds_of(site))

    def gaps(self, site: SiteDesign, rules: Methodology) -> Iterable[Gap]:
        return herd_gaps(site, rules)

    def conflicts(self, site: SiteDesign) -> Iterable[str]:
        return herd_conflicts(site)

    def notices(self, site: SiteDesign) -> Iterator[Gap]:
        for herd in herds_of(site):
            yield from herd_notices(site, herd)

    def item_values(self, site: SiteDesign, rules: Methodology) -> Iterator[values.Value]:
        for herd in herds_of(site):
            yield from values.herd_values(herd, rules).values()
            for route in herd.routes:
                for position in range(len(route.systems)):
                    yield from values.stage_values(route, position, site.temperature_c, rules).values()
            for store in herd.stores if rules.uses("herds.storage") else ():
                yield from values.storage_values(store, site.temperature_c, rules).values()

    def metering_points(self, site: SiteDesign, rules: Methodology) -> Iterator[MeteringPoint]:
        if any(herd.solids in values.MEASURED for herd in herds_of(site)):
            yield MeteringPoint("W", "manure", "Weight or volume of the manure delivered")

    def draw_baseline(self, sketch: Sketch, site: SiteDesign, rules: Methodology) -> list[str]:
        return list(draw_manure(sketch, site, rules, "baseline"))

    def draw_project(self, sketch: Sketch, site: SiteDesign, rules: Methodology) -> list[str]:
        stages = draw_manure(sketch, site, rules, "project")
        return [key for key, system in stages.items() if SYSTEMS[system].kind == "digester"]
