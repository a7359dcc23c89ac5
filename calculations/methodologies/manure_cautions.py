"""A herd's inputs that are each possible, but absurd together. Every limit is well beyond the IPCC's tables."""

from collections.abc import Iterator

from calculations.case.herds import Herd, Route, Stage
from calculations.case.parts import Caution
from calculations.case.schema import Case, Interval
from calculations.expressions.nodes import Expr, Input
from calculations.formatting import number, percent
from calculations.methodologies.manure import solids_of

MOST_SCALING = 2.5
LEAST_SCALING = 0.1
MOST_SOLIDS_PER_KG = 0.03
MOST_NITROGEN_PER_SOLIDS = 0.3
# MJ a day for each kg of metabolic weight. A high-yielding dairy cow eats about 3.5.
MOST_INTAKE = 5
# Only pigs and poultry have a higher potential, and only cattle and horses excrete more solids.
MONOGASTRIC_B0 = 0.31
LARGE_ANIMAL_SOLIDS = 1.5
# Above this MCF a stage has no air, and so makes next to no nitrous oxide.
AIRLESS_MCF = 0.1
MOST_AIRLESS_N2O = 0.005
MOST_CONVERSION = 1.2


def cautions(case: Case) -> Iterator[Caution]:
    seen: set[tuple[object, ...]] = set()
    for interval in case.intervals:
        for herd in interval.herds:
            yield from _scaling(herd)
            yield from _excretion(herd, interval)
            if herd.vs_diet or herd.nex_diet:
                yield from _feed(herd)
            # Months may share the very same stages, which then have no place of their own to be named by.
            stages = herd.name, id(herd.baseline), *[id(route.stages) for route in herd.project]
            if stages in seen:
                continue
            seen.add(stages)
            for route in (*herd.baseline, *herd.project):
                for stage in route.stages:
                    yield from _stage(stage, herd)
            for route in herd.baseline:
                yield from _conversion(route, herd)


def scaled_too_far(weight_kg: float, default_weight_kg: float) -> str:
    """Why a default cannot be trusted at this weight, or nothing if it can."""
    ratio = weight_kg / default_weight_kg
    if LEAST_SCALING <= ratio <= MOST_SCALING:
        return ""
    return (
        f"a default for an animal of {number(default_weight_kg)} kg is scaled to {number(weight_kg)} kg, "
        f"{number(float(f'{ratio:.2g}'))} times its own weight. Excretion does not follow weight so far: "
        "use a default for animals of this size, the feed intake, or measurements"
    )


def _scaling(herd: Herd) -> Iterator[Caution]:
    defaults = [herd.vs_default_weight_kg.value] if herd.vs_default_weight_kg else []
    # The IPCC gives nitrogen for each tonne of animal, which is a rate and not an animal's weight.
    if herd.nex_default_weight_kg and herd.nex_default_weight_kg.value not in (1000, *defaults):
        defaults.append(herd.nex_default_weight_kg.value)
    for default in defaults:
        if herd.weight_kg and (reason := scaled_too_far(herd.weight_kg.value, default)):
            yield herd.caution("weight_kg", reason)


def _excretion(herd: Herd, interval: Interval) -> Iterator[Caution]:
    _, daily_solids, animals = solids_of(herd, interval)
    if not animals:
        return
    solids = daily_solids / animals
    key, weight = "vs_diet" if herd.vs_diet else "vs_kg_per_day", herd.weight_kg
    if weight and solids > weight.value * MOST_SOLIDS_PER_KG:
        yield herd.caution(
            key,
            f"an animal of {number(weight.value)} kg cannot excrete {number(solids, 2)} kg of volatile solids "
            "a day; about 1% of its weight is usual",
        )
    if herd.b0.value > MONOGASTRIC_B0 and solids > LARGE_ANIMAL_SOLIDS:
        yield herd.caution(
            "b0",
            f"a potential of {herd.b0.value:g} m³/kg is that of pigs or poultry, but {number(solids, 2)} kg of "
            "volatile solids a day is what cattle excrete",
        )
    if herd.nex_kg_per_year:
        nitrogen = herd.nex_kg_per_year.value / 365
        if weight and herd.nex_default_weight_kg:
            nitrogen *= weight.value / herd.nex_default_weight_kg.value
        if nitrogen > solids * MOST_NITROGEN_PER_SOLIDS:
            yield herd.caution(
                "nex_kg_per_year",
                f"{number(nitrogen, 3)} kg of nitrogen a day is too much for {number(solids, 3)} kg of volatile "
                "solids; 5% to 15% of them is usual",
            )


def _feed(herd: Herd) -> Iterator[Caution]:
    eaten = [diet.gross_energy_mj.value for diet in (herd.vs_diet, herd.nex_diet) if diet]
    key = "vs_diet" if herd.vs_diet else "nex_diet"
    if eaten and herd.weight_kg and max(eaten) > MOST_INTAKE * herd.weight_kg.value**0.75:
        yield herd.caution(
            key, f"an animal of {number(herd.weight_kg.value)} kg cannot eat {number(max(eaten))} MJ a day"
        )
    if eaten and max(eaten) > min(eaten) * 1.1:
        yield herd.caution(
            key,
            f"the herd eats {number(eaten[0])} MJ a day for its solids, but {number(eaten[1])} for its nitrogen",
        )


def _stage(stage: Stage, herd: Herd) -> Iterator[Caution]:
    has_no_air = stage.kind == "digester" or (stage.mcf and stage.mcf.value > AIRLESS_MCF)
    # The IPCC's deep bedding does have both, so a pair from its tables passes.
    is_tabled = _is_default(stage.mcf) and _is_default(stage.n2o_direct)
    if has_no_air and stage.n2o_direct and stage.n2o_direct.value > MOST_AIRLESS_N2O and not is_tabled:
        yield stage.caution(
            "n2o_direct",
            f"an N₂O factor of {stage.n2o_direct.value:g} belongs to composting, bedding or a dry lot, but this "
            f"stage has no air; a lagoon, pit or digester has 0 to {MOST_AIRLESS_N2O:g}",
            herd.name,
        )
    if stage.kind == "aerobic" and stage.mcf and stage.mcf.value > AIRLESS_MCF:
        yield stage.caution(
            "mcf",
            f"an MCF of {percent(stage.mcf.value)} belongs to a stage without air, not an aerobic one",
            herd.name,
        )


def _is_default(value: Expr | None) -> bool:
    return isinstance(value, Input) and value.source.kind == "default"


def _conversion(route: Route, herd: Herd) -> Iterator[Caution]:
    converted, reaching = 0.0, 1.0
    for stage in route.stages:
        converted += reaching * stage.mcf.value if stage.mcf else 0
        reaching *= 1 - stage.rvs.value if stage.rvs else 1
    if converted > MOST_CONVERSION:
        yield route.caution(
            "stages",
            f"together the stages give {percent(converted, 0)} of all the methane that the manure can give; "
            "a stage that makes so much methane must remove more of the solids",
            herd.name,
        )
