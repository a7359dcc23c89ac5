"""Herds, stores and stages on a site's flow diagrams."""

from collections.abc import Iterable, Sequence

from calculations.defaults import systems
from calculations.defaults.animals import ANIMALS
from calculations.defaults.systems import SYSTEMS
from calculations.formatting import number, percent
from calculations.methodologies.declarations import Methodology
from cpas.design.diagrams import MOST_HERDS_DRAWN, Sketch, herd_size
from cpas.design.digestate import composts
from cpas.design.history import herd_label, herds_of, routes_of
from cpas.design.items import HerdDesign, RouteDesign, SiteDesign, StorageDesign
from cpas.design.values import MEASURED, stage_values
from poa.figures import Box

# How manure reaches the first stage, and the tags of what weighs it there.
_Delivery = tuple[str, Sequence[str]]
_PLAIN: _Delivery = ("", ())


def draw_manure(sketch: Sketch, site: SiteDesign, rules: Methodology, side: str) -> dict[str, str]:
    """Gives the system of each stage drawn, by the key of its box."""
    stages = {}
    for group in _herd_groups(site):
        herd, shares = group[0], dict[str, float]()
        sketch.box(_herd_box(site, group))
        for route in routes_of(herd, side):
            keys = ["/".join(route.systems[: count + 1]) for count in range(len(route.systems))]
            shares[keys[0]] = shares.get(keys[0], 0) + route.share_percent
            for position, (key, system) in enumerate(zip(keys, route.systems, strict=True)):
                stages[key] = system
                sketch.box(Box(key, SYSTEMS[system].label, _stage_details(site, route, position, rules)))
                if position:
                    sketch.arrow(keys[position - 1], key)
            sketch.box(
                Box(
                    "land",
                    "Digestate to land" if side == "project" else "Manure to land",
                    kind="other",
                    outside=True,
                )
            )
            last = _draw_digestate(sketch, site, rules, keys[-1]) if side == "project" else keys[-1]
            sketch.arrow(last, "land")
        stores = herd.stores if side == "project" and rules.uses("herds.storage") else []
        _draw_collection(
            sketch, herd, stores, shares, _delivery(sketch, site, herd) if side == "project" else _PLAIN
        )
    return stages


def _draw_digestate(sketch: Sketch, site: SiteDesign, rules: Methodology, last_stage: str) -> str:
    """Gives the key of the box from which the digestate goes to land."""
    details = ["Stored without air"] if rules.digestate_fractions.get(site.digestate) else []
    if composts(site, rules):
        details.append(f"{number(site.composted_per_year)} t a year composted")
    if not (details and site.digestate_on_site):
        sketch.box(Box("land", "Digestate to land", details, "other", outside=True))
        return last_stage
    sketch.box(Box("digestate", "Digestate", details, "other"))
    sketch.arrow(last_stage, "digestate")
    return "digestate"


def _draw_collection(
    sketch: Sketch,
    herd: HerdDesign,
    stores: Sequence[StorageDesign],
    shares: dict[str, float],
    delivery: _Delivery,
) -> None:
    for store in stores:
        key = f"store:{store.system}:{store.interval_days}"
        sketch.box(Box(key, "Store", [SYSTEMS[store.system].label, f"{number(store.interval_days)} days"]))
        sketch.arrow(herd.ref, key, percent(store.share_percent / 100))
        for first_stage in shares:
            sketch.arrow(key, first_stage, *delivery)
    if sum(store.share_percent for store in stores) < sum(shares.values()):
        for first_stage, share in shares.items():
            label = ", ".join(
                filter(None, ("The rest" if stores else percent(share / 100), delivery[0].lower()))
            )
            sketch.arrow(herd.ref, first_stage, label, delivery[1])


def _delivery(sketch: Sketch, site: SiteDesign, herd: HerdDesign) -> _Delivery:
    is_trucked = any(leg.cargo == "manure" for leg in site.transport)
    return "By truck" * is_trucked, sketch.meters("manure") if herd.solids in MEASURED else ()


def _stage_details(site: SiteDesign, route: RouteDesign, position: int, rules: Methodology) -> list[str]:
    values = stage_values(route, position, site.temperature_c, rules)
    details = [f"MCF {percent(values['mcf'].applied)}"] if "mcf" in values else []
    published = systems.removal(route.systems[position], "vs", route.side)
    if "rvs" in values and (values["rvs"].override or published.key):
        details.append(f"Solids degraded: {percent(values['rvs'].applied)}")
    return details


def _herd_groups(site: SiteDesign) -> Iterable[list[HerdDesign]]:
    herds = herds_of(site)
    if len(herds) <= MOST_HERDS_DRAWN:
        return [[herd] for herd in herds]
    groups: dict[object, list[HerdDesign]] = {}
    for herd in herds:
        routes = tuple((route.side, route.share_percent, *route.systems) for route in herd.routes)
        stores = tuple((store.system, store.share_percent, store.interval_days) for store in herd.stores)
        groups.setdefault((herd.animal, routes, stores), []).append(herd)
    return groups.values()


def _herd_box(site: SiteDesign, group: list[HerdDesign]) -> Box:
    herd = group[0]
    if len(group) > 1:
        farms = len({member.farm_id for member in group})
        details = [f"{len(group)} herds on {farms} farm{'s' * (farms > 1)}"]
        return Box(herd.ref, ANIMALS[herd.animal].label, details, "source")
    return Box(herd.ref, herd_label(site, herd), [herd_size(herd)], "source")
