"""ACM0010 version 04: the options that it has, and its objections to a case."""

from collections.abc import Iterator

from calculations.case import keys
from calculations.case.parts import Caution
from calculations.case.schema import Case
from calculations.methodologies import manure, manure_cautions, tool_versions
from calculations.methodologies.acm0010 import conditions, equations, parameters
from calculations.methodologies.declarations import Methodology

_INPUTS = (
    keys.COMMON
    | manure.HERD_INPUTS
    | keys.inside(
        "herds", "animal_days vs_epa_kg_per_day vs_epa_weight_kg nex_kg_per_year nex_default_weight_kg"
    )
    | keys.whole("herds.nex_diet", "herds.baseline.stages", "herds.project.stages")
    | keys.whole("gwp_n2o", "land", "baseline_energy", "biogas.lf_ad", "biogas.pipeline_tight")
)


def _refusals(case: Case) -> Iterator[str]:
    for interval in case.intervals:
        gas = interval.biogas
        is_metered = gas.produced_m3 or gas.produced_methane_m3 or gas.pipeline_tight
        if not is_metered and any(stream.use != "flare" for stream in gas.burnt):
            yield f"{gas.place('produced_m3')}: is missing; it is needed unless all gas is flared"


def _warnings(case: Case) -> Iterator[Caution]:
    routes = (route for interval in case.intervals for herd in interval.herds for route in herd.project)
    for stage in (stage for route in routes for stage in route.stages):
        if stage.mcf and stage.kind != "open":
            yield stage.caution("mcf", f"is not used by {case.methodology} at a project's {stage.kind} stage")


V04 = Methodology(
    name="ACM0010 v04",
    title="Consolidated baseline methodology for GHG emission reductions from manure management systems",
    sectoral_scopes=(13, 15),
    tools=tool_versions.FIRST,
    calculate=equations.calculate,
    refusals=_refusals,
    warnings=_warnings,
    inputs=_INPUTS,
    lacks=frozenset(),
    ignores=frozenset(
        {"herds.storage", "transport", "biogas.leak_fraction"}
        | {"biogas.digestate_fraction", "biogas.composted_tonnes", "biogas.digestate_on_site"}
    ),
    gas_potential=manure.POTENTIAL,
    cautions=manure_cautions.cautions,
    charges_vented_gas=True,
    parameters=parameters.V04,
    criteria=conditions.CRITERIA,
    boundary=conditions.BOUNDARY,
    scale="large",
    yearly_cap=None,
    retention_years=5,
    leakage_rule="its default share of the maximum methane-producing potential",
    deducts_accuracy=True,
    meters_production=True,
    wet_basis_methane=True,
    totals_gas_weekly=True,
)
