"""ACM0010 version 04: the options that it has, and its objections to a case."""

from collections.abc import Iterator

from calculations.case.schema import Case
from calculations.methodologies.acm0010 import conditions, equations, parameters
from calculations.methodologies.declarations import Methodology


def _refusals(case: Case) -> Iterator[str]:
    for interval in case.intervals:
        gas = interval.biogas
        is_metered = gas.produced_m3 or gas.produced_methane_m3 or gas.pipeline_tight
        if not is_metered and any(stream.use != "flare" for stream in gas.burnt):
            yield f"{gas.place('produced_m3')}: is missing; it is needed unless all gas is flared"


def _warnings(case: Case) -> Iterator[str]:
    routes = (route for interval in case.intervals for herd in interval.herds for route in herd.project)
    for stage in (stage for route in routes for stage in route.stages):
        if stage.mcf and stage.kind != "open":
            yield f"{stage.place('mcf')}: is not used by {case.methodology} at a project's {stage.kind} stage"


V04 = Methodology(
    name="ACM0010 v04",
    title="Consolidated baseline methodology for GHG emission reductions from manure management systems",
    calculate=equations.calculate,
    refusals=_refusals,
    warnings=_warnings,
    lacks=frozenset(
        {
            "herds.manure_dry_tonnes",
            "herds.manure_wet_tonnes",
            "herds.manure_m3",
            "biogas.burnt.generated_mwh",
        }
    ),
    ignores=frozenset({"herds.storage", "transport", "biogas.leak_fraction", "biogas.digestate_fraction"}),
    parameters=parameters.V04,
    criteria=conditions.CRITERIA,
    boundary=conditions.BOUNDARY,
    scale="large",
    yearly_cap=None,
    retention_years=5,
    leakage_rule="its default share of the methane potential",
    deducts_accuracy=True,
    meters_production=True,
    wet_basis_methane=True,
)
