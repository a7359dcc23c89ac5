"""Animals, their volatile solids, and the way through a manure system: the same in every methodology."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from calculations.case.herds import Herd, Route, SolidsDiet, Stage
from calculations.case.keys import inside, whole
from calculations.case.schema import Interval, Month
from calculations.expressions.nodes import (
    EMPTY_PRODUCT,
    Expr,
    Named,
    Term,
    limited_ratio,
    minimum,
    product,
    total,
)
from calculations.methodologies.biogas import DENSITY as DENSITY
from calculations.methodologies.declarations import GasPotential

# What every manure methodology takes of a herd.
HERD_INPUTS = (
    inside("herds", "name animals produced days_alive b0 vs_kg_per_day weight_kg vs_default_weight_kg")
    | whole("herds.vs_diet")
    | inside("herds.baseline", "name share")
    | inside("herds.baseline.stages", "name kind mcf rvs")
    | inside("herds.project", "name share")
    | inside("herds.project.stages", "name kind rvs")
)

MODEL_CORRECTION = Term("UF_{b}", "fraction", "Correction for the uncertainty of the model").fixed(
    0.94, "Set by the methodology"
)
AEROBIC_BASELINE_MCF = Term("MCF_{j}", "fraction", "Methane conversion factor").fixed(
    0, "IPCC 2006 Vol 4 Table 10.17, aerobic treatment"
)

ANIMALS = Term("N_{LT}", "head", "Average number of animals")
DAILY_SOLIDS = Term("VS_{LT,d}", "kg/head/day", "Volatile solids per animal and day")
SOLIDS = Term("VS_{LT}", "kg/head", "Volatile solids per animal")
DRY_MANURE = Term("Q_{manure}", "t", "Manure treated, dry")
ACCOUNTED = Term("f_{project}", "fraction", "Share of the baseline's manure that the project accounts for")


class Numbering(NamedTuple):
    """The numbers that a methodology gives to the shared equations."""

    animals: str
    solids_by_weight: str
    solids_by_diet: str


class Manure(NamedTuple):
    """A herd's volatile solids in kg: over the whole interval, and in one day."""

    solids: Expr
    daily_solids: Expr
    animals: Expr | None


def manure_of(herd: Herd, interval: Interval, numbering: Numbering) -> Manure:
    manure = _manure_of(herd, interval, numbering)
    heads = manure.animals.value if manure.animals else 0.0
    object.__setattr__(herd, "solids", (manure.solids.value, manure.daily_solids.value, heads))
    return manure


def solids_of(herd: Herd, interval: Interval) -> tuple[float, float, float]:
    """For checks: the figures of `manure_of`, as the equations left them. A herd that is not counted has 0 head."""
    if not hasattr(herd, "solids"):
        manure_of(herd, interval, Numbering("", "", ""))
    figures: tuple[float, float, float] = object.__getattribute__(herd, "solids")
    return figures


def _manure_of(herd: Herd, interval: Interval, numbering: Numbering) -> Manure:
    if not (herd.vs_kg_per_day or herd.vs_diet):
        measured = dry_manure(herd) * 1000 * herd.need("svs")
        return Manure(measured, measured / interval.days, None)
    heads = animals(herd, interval, numbering.animals)
    rate, equation = _daily_rate(herd, numbering)
    solids = SOLIDS.numbered(equation)(rate * interval.operating_days)
    return Manure(heads * solids, heads * (DAILY_SOLIDS(rate) if equation else rate), heads)


def animals(herd: Herd, interval: Interval, equation: str) -> Expr:
    if herd.animals:
        return herd.animals
    if herd.animal_days:
        return ANIMALS.numbered("5.b")(herd.animal_days / interval.days)
    return ANIMALS.numbered(equation)(herd.need("days_alive") * (herd.need("produced") / interval.days))


def _daily_rate(herd: Herd, numbering: Numbering) -> tuple[Expr, str]:
    if herd.vs_diet:
        return solids_from_diet(herd.vs_diet), numbering.solids_by_diet
    if herd.vs_default_weight_kg:
        return solids_from_weight(herd), numbering.solids_by_weight
    return herd.need("vs_kg_per_day"), ""


def solids_from_weight(herd: Herd) -> Expr:
    weight = herd.need("weight_kg")
    scaled = weight / herd.need("vs_default_weight_kg") * herd.need("vs_kg_per_day")
    if herd.vs_epa_kg_per_day:
        return minimum(scaled, weight / herd.need("vs_epa_weight_kg") * herd.vs_epa_kg_per_day)
    return scaled


def solids_from_diet(diet: SolidsDiet) -> Expr:
    energy = diet.gross_energy_mj
    excreted = energy * (1 - diet.digestibility_percent / 100) + diet.urinary_fraction * energy
    return excreted * ((1 - diet.ash_fraction) / diet.energy_density_mj_per_kg)


def dry_manure(herd: Herd) -> Expr:
    if herd.manure_dry_tonnes:
        return herd.manure_dry_tonnes
    wet = herd.manure_wet_tonnes or herd.need("manure_m3") * herd.need("manure_density")
    return DRY_MANURE(wet * herd.need("dry_matter"))


def left_after(stages: Sequence[Stage], removal: str) -> Expr:
    """What the stages leave of the solids (`rvs`) or of the nitrogen (`rn`)."""
    return product((1 - stage.need(removal) for stage in stages), "n")


def stages_of(routes: Sequence[Route], removal: str) -> Iterator[tuple[Route, Stage, Expr]]:
    """Each stage, with the share of its route's solids or nitrogen that reaches it."""
    for route in routes:
        for position, stage in enumerate(route.stages):
            yield route, stage, left_after(route.stages[:position], removal) if position else EMPTY_PRODUCT


def accounted_share(herd: Herd, interval: Interval) -> Named | None:
    """Where monitoring shows less manure in the project than the baseline assumes, the baseline shrinks."""
    if not isinstance(interval, Month) or not herd.baseline:
        return None
    project = total([route.share for route in herd.project], "i")
    baseline = total([route.share for route in herd.baseline], "j")
    return ACCOUNTED(limited_ratio(project, baseline))


def shrunk(baseline: Expr, accounted: Named | None) -> Expr:
    return accounted * baseline if accounted else baseline


def baseline_methane(herd: Herd, manure: Manure, gwp: Expr) -> Expr:
    terms = [
        _baseline_mcf(stage) * herd.b0 * manure.solids * route.share * reaching
        for route, stage, reaching in stages_of(herd.baseline, "rvs")
    ]
    return gwp * DENSITY * MODEL_CORRECTION * total(terms, "j")


def _baseline_mcf(stage: Stage) -> Expr:
    return AEROBIC_BASELINE_MCF if stage.kind == "aerobic" and not stage.mcf else stage.need("mcf")


def potential_at(kind: str, herd: Herd, manure: Manure) -> Expr:
    """The most methane, in m³, that the solids reaching each project stage of this kind could give."""
    terms = (
        herd.b0 * manure.solids * route.share * reaching
        for route, stage, reaching in stages_of(herd.project, "rvs")
        if stage.kind == kind
    )
    return total(terms, "i")


def digester_potential_m3(interval: Interval) -> float:
    """The most methane that the manure could give at its first digester: a ceiling for checks."""
    potential = 0.0
    for herd in interval.herds:
        solids, *_ = solids_of(herd, interval)
        for route in herd.project:
            reaching = 1.0
            for stage in route.stages:
                if stage.kind == "digester":
                    potential += herd.b0.value * solids * route.share.value * reaching
                    break
                reaching *= 1 - stage.rvs.value if stage.rvs else 1
    return potential


# Default potentials are rough, so only gas well beyond them is called impossible.
IMPOSSIBLE_YIELD = 1.5
POTENTIAL = GasPotential(digester_potential_m3, IMPOSSIBLE_YIELD, "this manure")
