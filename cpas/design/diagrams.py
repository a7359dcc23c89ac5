"""Flow diagrams of a site's baseline and project, drawn from its design. No Django."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from calculations.defaults.fuels import FUELS
from calculations.formatting import number
from calculations.methodologies.declarations import Methodology
from cpas.design.activities import ACTIVITIES, activities_of
from cpas.design.energy_uses import claimed_uses
from cpas.design.history import USES, burners_for, rated_kw
from cpas.design.items import HerdDesign, SiteDesign
from cpas.design.values import MEASURED
from poa.figures import Arrow, Box, FlowDiagram

# Beyond this, herds of one animal that are handled alike share a box.
MOST_HERDS_DRAWN = 4

_BURNERS = {
    "open": "Open flare",
    "enclosed": "Enclosed flare",
    "low-height": "Low enclosed flare",
    "engine": "Engine",
    "boiler": "Boiler",
    "sold": "Sold or piped elsewhere",
}


class MeteringPoint(NamedTuple):
    """`key` is `produced`, `methane`, `conditions`, `electricity`, `exports`, `shared`, or names an item."""

    tag: str
    key: str
    text: str


def metering_points(site: SiteDesign, rules: Methodology) -> list[MeteringPoint]:
    """What the tags on the project's diagram stand for."""
    flows = [("produced", "Biogas produced, at the digester's outlet")] if site.produced_metered else []
    if _shares_a_meter(site):
        flows.append(("shared", "Biogas sent to the flare and to energy together"))
    else:
        flows += [(burner.ref, f"Biogas sent to {burner.name}") for burner in site.burners]
    points = [MeteringPoint(f"F{count}", *flow) for count, flow in enumerate(flows, start=1)]
    flares = burners_for(site, "flare")
    for count, flare in enumerate(flares, 1):
        what = "Flame detector" + " and exhaust temperature" * (flare.kind != "open")
        points.append(
            MeteringPoint(
                f"FD{count}" if flares[1:] else "FD", f"flame:{flare.ref}", f"{what} of {flare.name}"
            )
        )
    if site.methane_method != "default":
        how = "continuously" if site.methane_method == "continuous" else "by periodic readings"
        points.append(MeteringPoint("C", "methane", f"Methane content, {how}"))
    if site.gas_basis == "actual":
        points.append(MeteringPoint("TP", "conditions", "Temperature and pressure of the gas"))
    if site.supply == "metered":
        points.append(MeteringPoint("E1", "electricity", "Electricity taken from the grid"))
    if _exports(site, rules):
        points.append(MeteringPoint("E2", "exports", "Electricity exported to the grid"))
    for activity in activities_of(site, rules):
        points += activity.metering_points(site, rules)
    return points


def baseline_diagram(site: SiteDesign, rules: Methodology) -> FlowDiagram:
    sketch = Sketch()
    for activity in activities_of(site, rules):
        for key in activity.draw_baseline(sketch, site, rules):
            sketch.box(Box("air", "Methane to the air", kind="other", outside=True))
            sketch.arrow(key, "air")
    return sketch.finish(f"{ACTIVITIES.main(rules).feedstock.capitalize()} at {site.name} before the project")


def project_diagram(site: SiteDesign, rules: Methodology) -> FlowDiagram:
    sketch = Sketch(metering_points(site, rules))
    meters = sketch.meters
    main, *others = activities_of(site, rules)
    digesters = main.draw_project(sketch, site, rules)
    for key in digesters if site.burners else ():
        sketch.box(Box("gas", "Gas line", kind="other"))
        sketch.arrow(key, "gas", "Biogas", meters("produced", "shared", "methane", "conditions"))
    for burner in site.burners if digesters else ():
        details = [] if _BURNERS[burner.kind] == burner.name else [_BURNERS[burner.kind]]
        sketch.box(Box(burner.ref, burner.name, details, "burner", outside=burner.kind == "sold"))
        sketch.meter_in(burner.ref, f"flame:{burner.ref}")
        sketch.arrow("gas", burner.ref, meters=meters(burner.ref))
        if burner.kind == "engine" and _exports(site, rules):
            sketch.box(Box("exports", "Exports to the grid", kind="other", outside=True))
            sketch.arrow(burner.ref, "exports", meters=meters("exports"))
        elif USES[burner.kind] == "energy" and site.energy_purpose and not claimed_uses(site, rules):
            made = "Power" if burner.kind == "engine" else "Heat"
            sketch.box(Box(made, f"{made} used", ["Not credited"], "other", outside=True))
            sketch.arrow(burner.ref, made)
    if digesters and (supplies := _auxiliary_energy(site)):
        sketch.box(Box("power", "Auxiliary power", supplies, "other"))
        sketch.arrow("power", digesters[0], meters=meters("electricity"))
    for activity in others if digesters else ():
        activity.draw_project(sketch, site, rules)
    return sketch.finish(f"{main.feedstock.capitalize()} and gas at {site.name} in the project")


class Sketch:
    """Routes that start alike share their boxes, so a box or arrow may be drawn more than once."""

    def __init__(self, points: Iterable[MeteringPoint] = ()) -> None:
        self.tags = {point.key: point.tag for point in points}
        self.boxes: dict[str, Box] = {}
        self.arrows: dict[tuple[str, str], Arrow] = {}

    def meters(self, *keys: str) -> list[str]:
        """The tags of those of these metering points that the site has."""
        return [self.tags[key] for key in keys if key in self.tags]

    def box(self, box: Box) -> None:
        known = self.boxes.get(box.key, box)
        details = list(dict.fromkeys([*known.details, *box.details]))
        self.boxes[box.key] = replace(box, details=details, meters=known.meters)

    def meter_in(self, key: str, point: str) -> None:
        self.boxes[key] = replace(self.boxes[key], meters=self.meters(point))

    def arrow(self, source: str, target: str, label: str = "", meters: Sequence[str] = ()) -> None:
        self.arrows[source, target] = Arrow(source, target, label, meters)

    def finish(self, title: str) -> FlowDiagram:
        return FlowDiagram(title, list(self.boxes.values()), list(self.arrows.values()), "Project boundary")


def herd_size(herd: HerdDesign) -> str:
    if herd.solids in MEASURED:
        head = f", from {number(herd.animals)} head" if herd.animals else ""
        return f"{number(herd.dry_tonnes_per_year)} dry tonnes a year{head}"
    if herd.counting == "average":
        return f"{number(herd.animals)} head"
    return f"{number(herd.produced_per_year)} finished a year"


def _auxiliary_energy(site: SiteDesign) -> list[str]:
    grid = [] if site.supply == "own" else [f"Grid, {number(rated_kw(site))} kW"]
    return grid + [FUELS[fuel.fuel].label for fuel in site.fuels]


def _shares_a_meter(site: SiteDesign) -> bool:
    has_energy = any(USES[burner.kind] == "energy" for burner in site.burners)
    return not site.energy_metered_apart and has_energy and bool(burners_for(site, "flare"))


def _exports(site: SiteDesign, rules: Methodology) -> bool:
    return rules.uses("baseline_energy") and site.expected_export_mwh is not None
