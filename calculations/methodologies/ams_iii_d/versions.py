"""AMS-III.D's two versions: the options that each has, and its objections to a case."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from calculations.case.schema import Case, Herd
from calculations.formatting import percent
from calculations.methodologies.ams_iii_d import conditions, equations, parameters
from calculations.methodologies.declarations import Methodology
from calculations.methodologies.manure import stages_of

_V18_LEAKAGE = {"any digester": 0.05}
_V21_LEAKAGE = {
    "steel, lined concrete or fibreglass, with a gas holder": 0.028,
    "UASB, or a floating gas holder": 0.05,
    "covered lagoon, fixed dome, or unknown": 0.10,
}
_V21_DIGESTATE = {
    "not stored without air": 0.0,
    "liquid, after a covered lagoon": 0.10,
    "liquid, after a UASB digester": 0.15,
    "liquid, after a conventional digester": 0.20,
    "liquid, after a two-stage digester": 0.05,
    "solid, after a two-phase digester": 0.15,
    "solid, after any other digester": 0.35,
}
_V21_OPTIONS = frozenset({"herds.vs_diet", "biogas.burnt.generated_mwh", "biogas.digestate_fraction"})
_ACM0010_OPTIONS = frozenset({"herds.animal_days", "herds.vs_epa_kg_per_day"})
_NITROGEN = frozenset(
    {"gwp_n2o", "land", "herds.nex_kg_per_year", "herds.nex_default_weight_kg", "herds.nex_diet"}
    | {
        f"herds.{side}.stages.{key}"
        for side in ("baseline", "project")
        for key in ("rn", "n2o_direct", "n2o_indirect", "volatilised")
    }
)


def _refusals(leakage: Mapping[str, float], needs_digestate: bool, case: Case) -> Iterator[str]:
    for interval in case.intervals:
        gas, least = interval.biogas, min(leakage.values())
        if gas.leak_fraction and gas.leak_fraction.value < least:
            yield f"{gas.place('leak_fraction')}: {case.methodology} has no leakage share below {least}"
        if needs_digestate and not gas.digestate_fraction:
            yield f"{gas.place('digestate_fraction')}: is missing; give 0 if none is stored without air"


def _warnings(leakage: Mapping[str, float], case: Case) -> Iterator[str]:
    for interval in case.intervals:
        for key, listed in (("leak_fraction", leakage), ("digestate_fraction", _V21_DIGESTATE)):
            share = getattr(interval.biogas, key)
            if share and share.value not in listed.values():
                yield f"{interval.biogas.place(key)}: {case.methodology} lists no share of {share.value:g}"
        if not interval.biogas.leak_fraction:
            yield from (warning for herd in interval.herds for warning in _below_break_even(herd))


def _below_break_even(herd: Herd) -> Iterator[str]:
    stages = stages_of(herd.baseline, "rvs")
    mcf = sum(stage.mcf.value * route.share.value * left.value for route, stage, left in stages if stage.mcf)
    if mcf < equations.BREAK_EVEN_MCF * sum(route.share.value for route in herd.baseline):
        yield (
            f"{herd.place('baseline')}: this manure earns nothing, since its digester is taken to leak more "
            f"than its baseline emits; breaking even needs an MCF above {percent(equations.BREAK_EVEN_MCF)}"
        )


V18 = Methodology(
    name="AMS-III.D v18",
    title="Methane recovery in animal manure management systems",
    calculate=equations.calculate,
    refusals=partial(_refusals, _V18_LEAKAGE, False),
    warnings=partial(_warnings, _V18_LEAKAGE),
    lacks=_V21_OPTIONS | _ACM0010_OPTIONS,
    ignores=_NITROGEN
    | {"baseline_energy", "biogas.lf_ad", "biogas.pipeline_tight", "herds.project.stages.mcf"},
    parameters=parameters.V18,
    criteria=conditions.CRITERIA,
    boundary=conditions.BOUNDARY,
    scale="small",
    yearly_cap=equations.YEARLY_CAP,
    retention_years=2,
    leakage_rule=f"the {percent(equations.DIGESTER_LEAKAGE.value)} rule",
    leak_fractions=_V18_LEAKAGE,
    needs_digester=True,
)

V21 = replace(
    V18,
    name="AMS-III.D v21",
    refusals=partial(_refusals, _V21_LEAKAGE, True),
    warnings=partial(_warnings, _V21_LEAKAGE),
    lacks=_ACM0010_OPTIONS,
    parameters=parameters.V21,
    boundary=conditions.BOUNDARY_V21,
    leak_fractions=_V21_LEAKAGE,
    digestate_fractions=_V21_DIGESTATE,
    additional_by_regulation=True,
)
