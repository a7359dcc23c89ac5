"""AMS-III.D's two versions: the options that each has, and its objections to a case."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from calculations.case import keys
from calculations.case.herds import Herd
from calculations.case.parts import Caution
from calculations.case.schema import Case
from calculations.formatting import percent
from calculations.methodologies import manure, manure_cautions, small_scale, tool_versions
from calculations.methodologies.ams_iii_d import conditions, equations, parameters
from calculations.methodologies.declarations import Methodology

# Designs store these keys, so none may be reworded.
_V18_LEAKAGE = {"any digester": 0.05}
_V21_TANKS = {
    "steel, lined concrete or fibreglass, with a gas holder": 0.028,
    "UASB, or a floating gas holder": 0.05,
}
_V21_TANKS_IN_FULL = (
    "steel, lined concrete or fibreglass, built in one piece, with a gas holder",
    "UASB, or a floating gas holder with no outside water seal",
)
_V21_LEAKAGE = _V21_TANKS | {"covered lagoon, fixed dome, or unknown": 0.10}
_V21_DIGESTATE = {
    "not stored without air": 0.0,
    "liquid, after a covered lagoon": 0.10,
    "liquid, after a UASB digester": 0.15,
    "liquid, after a conventional digester": 0.20,
    "liquid, after a two-stage digester": 0.05,
    "solid, after a two-phase digester": 0.15,
    "solid, after any other digester": 0.35,
    # A site that stores both adds the two shares.
    "liquid and solid, after a covered lagoon": 0.45,
    "liquid and solid, after a UASB digester": 0.50,
    "liquid and solid, after a conventional digester": 0.55,
    "liquid and solid, after a two-stage, two-phase digester": 0.20,
    "liquid and solid, after any other two-stage digester": 0.40,
}
_V21_OPTIONS = keys.whole(
    "biogas.burnt.generated_mwh",
    "biogas.burnt.engine_efficiency",
    "biogas.digestate_fraction",
    "biogas.composted_tonnes",
    "biogas.digestate_on_site",
)
_INPUTS = (
    keys.COMMON
    | manure.HERD_INPUTS
    | keys.inside("herds", "manure_dry_tonnes manure_wet_tonnes manure_m3 manure_density dry_matter svs")
    | keys.whole("herds.storage", "transport", "biogas.leak_fraction", "displaced", "gwp_n2o")
    | _V21_OPTIONS
)
_IGNORED = frozenset(
    {"land", "herds.nex_kg_per_year", "herds.nex_default_weight_kg", "herds.nex_diet"}
    | {"baseline_energy", "biogas.lf_ad", "biogas.pipeline_tight", "herds.project.stages.mcf"}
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
        for route in (route for herd in interval.herds for route in herd.project):
            if all(stage.kind != "digester" for stage in route.stages):
                yield f"{route.place('stages')}: under {case.methodology} every project route needs a digester"


def _warnings(leakage: Mapping[str, float], case: Case) -> Iterator[Caution]:
    for interval in case.intervals:
        for key, listed in (("leak_fraction", leakage), ("digestate_fraction", _V21_DIGESTATE)):
            share = getattr(interval.biogas, key)
            if share and round(share.value, 9) not in listed.values():
                yield interval.biogas.caution(key, f"{case.methodology} lists no share of {share.value:g}")
        if not interval.biogas.leak_fraction:
            yield from (warning for herd in interval.herds for warning in _below_break_even(herd))


def _v21_warnings(case: Case) -> Iterator[Caution]:
    yield from _warnings(_V21_LEAKAGE, case)
    if case.gwp_n2o and not any(interval.biogas.composted_tonnes for interval in case.intervals):
        yield case.caution("gwp_n2o", f"is not used by {case.methodology} unless digestate is composted")


def _below_break_even(herd: Herd) -> Iterator[Caution]:
    stages = manure.stages_of(herd.baseline, "rvs")
    mcf = sum(stage.mcf.value * route.share.value * left.value for route, stage, left in stages if stage.mcf)
    if mcf < equations.BREAK_EVEN_MCF * sum(route.share.value for route in herd.baseline):
        yield herd.caution(
            "baseline",
            "this manure earns nothing, since its digester is taken to leak more than its baseline emits; "
            f"breaking even needs an MCF above {percent(equations.BREAK_EVEN_MCF)}",
        )


V18 = Methodology(
    name="AMS-III.D v18",
    title="Methane recovery in animal manure management systems",
    calculate=equations.calculate,
    refusals=partial(_refusals, _V18_LEAKAGE, False),
    warnings=partial(_warnings, _V18_LEAKAGE),
    inputs=_INPUTS,
    lacks=_V21_OPTIONS,
    ignores=_IGNORED | {"gwp_n2o"},
    gas_potential=manure.POTENTIAL,
    cautions=manure_cautions.cautions,
    parameters=parameters.V18,
    criteria=conditions.CRITERIA,
    boundary=conditions.BOUNDARY,
    scale="small",
    yearly_cap=small_scale.YEARLY_CAP,
    retention_years=2,
    leakage_rule=f"the {percent(equations.DIGESTER_LEAKAGE.value)} rule",
    leak_fractions=_V18_LEAKAGE,
    needs_digester=True,
    sectoral_scopes=(15,),
    tools=tool_versions.FIRST,
)

V21 = replace(
    V18,
    name="AMS-III.D v21",
    refusals=partial(_refusals, _V21_LEAKAGE, True),
    calculate=partial(equations.calculate, numbers=equations.V21_NUMBERS),
    warnings=_v21_warnings,
    lacks=frozenset(),
    ignores=_IGNORED,
    criteria=conditions.CRITERIA_V21,
    parameters=parameters.V21,
    boundary=conditions.BOUNDARY_V21,
    leak_fractions=_V21_LEAKAGE,
    leak_source="TOOL14 version 03.0, as paragraph 21(b) of the methodology allows",
    leak_classes=dict(zip(_V21_TANKS, _V21_TANKS_IN_FULL, strict=True)),
    digestate_fractions=_V21_DIGESTATE,
    tank_leakages=frozenset(_V21_TANKS),
    shares_need_outlet=True,
    monitors_output=True,
    flaring_tools=(4,),
    additional_by_regulation=True,
    additional_energy_mw=5,
    additionality_clause="paragraphs 15 and 16",
    sectoral_scopes=(13,),
    tools=(*tool_versions.LATER, tool_versions.DIGESTERS),
)
