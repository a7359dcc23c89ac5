"""Herds and their manure in a CPA-DD."""

from collections.abc import Iterable, Iterator

from calculations.defaults.animals import ANIMALS
from calculations.formatting import listed, number
from cpas.design.diagrams import herd_size
from cpas.design.gaps import needs_weight
from cpas.design.history import herds_of, routes_of
from cpas.design.items import HerdDesign, SiteDesign
from cpas.design.values import MEASURED
from cpas.design_document.activities import DescribedActivity, Sampled, over_time
from cpas.design_document.phrases import IN_A_SENTENCE
from cpas.design_document.subject import Subject
from cpas.inclusion.conditions import developed_herds
from cpas.write_up.practice import DRY_MATTER_SPREAD, WEIGHT_SPREAD
from poa.documents import content as c

_SOLIDS = {
    "default": "a published value for each animal",
    "weight": "the IPCC's value, scaled by the herd's own weight",
    "diet": "the feed intake",
    "dry": "the measured dry weight of manure",
    "wet": "the measured weight and dry matter of manure",
    "volume": "the measured volume, density and dry matter of manure",
}
_DRY = {"Specific volatile solids": 0.15}
_WET = _DRY | {"Dry matter": DRY_MATTER_SPREAD}
# By the way to a herd's solids: what is sampled, and the spread that is planned for.
_OF_THE_MANURE = {"dry": _DRY, "wet": _WET, "volume": _WET | {"Manure density": 0.1}}


class DescribedManure(DescribedActivity):
    operators_do = {
        "animals": "count each herd, and record the month's average with the animals bought, born, sold and dead",
        "weight": "weigh each herd every month and record the mean, and weigh the plan's sample apart from that",
        "project_share": "record each month the share of each herd's manure that took each route",
    }

    def origin(self, subject: Subject) -> str:
        animals = listed(ANIMALS[herd.animal].label.lower() for herd in subject.herds)
        return f"the manure of {animals or 'livestock'}"

    def digestion(self, subject: Subject) -> str:
        return (
            f"In the project, manure passes through {_systems(subject.herds, 'project')}. Bacteria in the digester "
            "turn part of its volatile solids"
        )

    def baseline(self, subject: Subject) -> str:
        temperatures = sorted({site.temperature_c for site in subject.latest})
        climate = " to ".join(dict.fromkeys(number(value) for value in temperatures[:1] + temperatures[-1:]))
        return (
            f"Without the CPA, the manure would be handled in {_systems(subject.herds, 'baseline')}, and no "
            "methane would be recovered. How much methane forms depends on the system and on the climate"
            f"{f', whose annual mean is {climate} °C' if climate else ''}. The baseline counts only manure that the "
            "project accounts for."
        )

    def method(self, subject: Subject) -> str:
        ways = "; or from ".join(dict.fromkeys(_SOLIDS[herd.solids] for herd in subject.herds))
        return f"Volatile solids come from {ways or 'the design'}."

    def paragraphs(self, subject: Subject, key: str) -> Iterable[str]:
        return _ways_passed_over(subject) if key == "choices" else ()

    def tables(self, subject: Subject, site: SiteDesign) -> Iterator[c.Block]:
        herds = over_time(
            (days, ((herd.ref, _described(herd)) for herd in herds_of(design)))
            for days, design in subject.dated(site)
        )
        columns = [c.Column(heading) for heading in ("Farm", "Herd", "Animals", "Size", "When")]
        yield c.Table(columns, herds, caption=f"Herds that feed {site.name}")

    def sampled(self, subject: Subject) -> Iterator[Sampled]:
        for herd in subject.herds:
            where = f"{herd.name} at {herd.farm.name}"
            if needs_weight(herd, subject.rules):
                head = round((herd.animals if herd.counting == "average" else herd.produced_per_year) or 0)
                frame = f"The herd register: {number(head)} head" if head else "The herd register"
                yield Sampled("Animal weight", where, frame, WEIGHT_SPREAD, head or None)
            for what, spread in _OF_THE_MANURE.get(herd.solids, {}).items():
                yield Sampled(what, where, "The year's deliveries of manure", spread)

    def monitored(self, subject: Subject) -> Iterator[str]:
        yield "project_share"
        if any(herd.solids not in MEASURED for herd in subject.herds):
            yield from ("animals", "weight")
        if any(herd.solids in ("wet", "volume") for herd in subject.herds):
            yield "manure_dry_matter"
        if developed_herds(subject):
            yield "developed_values"


def _described(herd: HerdDesign) -> list[str]:
    growth = f", growing {number(herd.growth_percent)}% a year" if herd.growth_percent else ""
    return [herd.farm.name, herd.name, ANIMALS[herd.animal].label, herd_size(herd) + growth]


def _systems(herds: Iterable[HerdDesign], side: str) -> str:
    routes = (route for herd in herds for route in routes_of(herd, side))
    chains = (", then ".join(IN_A_SENTENCE[system] for system in route.systems) for route in routes)
    return "; ".join(dict.fromkeys(chains)) or "the systems of the design"


def _ways_passed_over(subject: Subject) -> Iterator[str]:
    """The methodologies rank the ways to solids and nitrogen, so a lower one needs the better ones to be closed."""
    rules = subject.cpa.rules
    by_ipcc = [
        herd
        for herd in subject.herds
        if herd.solids in ("default", "weight") and "vs_kg_per_day" not in herd.overrides
    ]
    lacking = {
        "No published national value for volatile solids": by_ipcc
        + [h for h in subject.herds if h.solids == "diet"],
        "No analysis of the feed's energy and digestibility, from which to work out solids,": by_ipcc
        * rules.uses("herds.vs_diet"),
        "No site weight by which to scale the IPCC's volatile solids": [
            h for h in by_ipcc if h.solids == "default"
        ],
    }
    lacking["No national value for the methane-producing potential, or for the conversion factors,"] = [
        herd for herd in subject.herds if "b0" not in herd.overrides
    ]
    if rules.uses("herds.vs_epa_kg_per_day"):
        without_epa = [herd for herd in by_ipcc if herd.solids == "weight" and not herd.epa_vs_kg_per_day]
        lacking["No US-EPA value for volatile solids, which would apply if lower than the IPCC's,"] = (
            without_epa
        )
    if rules.uses("herds.nex_diet"):
        lacking |= {
            "No record of the feed's protein": [h for h in subject.herds if h.nitrogen != "diet"],
            "No national or regional value for nitrogen": [
                h for h in subject.herds if h.nitrogen == "weight"
            ],
        }
    for what, herds in lacking.items():
        if herds:
            yield f"{what} is available for {listed(dict.fromkeys(herd.name for herd in herds))}."
