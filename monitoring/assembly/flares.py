"""A flare that is credited at an entered efficiency, for want of a record by the hour or the minute."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date

from calculations.case.quantities import Sourced, sourced
from calculations.formatting import day, percent
from calculations.revisions import Revision
from cpas.design.calendar import Span
from cpas.design.flares import tool_of, within_limits
from cpas.design.framework import Framework
from cpas.design.items import BurnerDesign
from cpas.estimates.plan import PlannedSite
from monitoring.assembly.dossier import Dossier

EFFICIENCY = "flare_efficiency_percent"


def ceilings(flare: BurnerDesign, dossier: Dossier, span: Span) -> Iterator[Sourced]:
    """What its entered efficiency cannot exceed on these days: totals earn no more than a faultless log."""
    tests = [(test.day, test.efficiency) for test in dossier.flare_tests if test.burner_id == flare.id]
    return _ceilings(flare, dossier.framework, tests, span)


def untested_ceilings(plan: PlannedSite, flare: BurnerDesign) -> list[Sourced]:
    """Without tests they are the same on any day."""
    return list(_ceilings(flare, plan.framework, [], Span(plan.first_day, plan.first_day)))


def _ceilings(
    flare: BurnerDesign, framework: Framework, tests: list[tuple[date, float]], span: Span
) -> Iterator[Sourced]:
    rule = within_limits(flare, tool_of(flare, framework))
    if framework.follows(Revision.FLARE_TESTS):
        for start in sorted({span.start, *(on for on, _ in tests if span.start < on <= span.end)}):
            tested = rule.with_tests(tests, start)
            basis = "its default" if tested.best_efficiency == rule.best_efficiency else "its exhaust tests"
            text = f"The most that version {rule.tool} of the flaring tool allows {flare.name}, by {basis}"
            yield sourced(tested.best_efficiency, "correction", text, flare.ref)
    elif rule.enclosed:
        since = max((on for on, _ in tests if on <= span.start), default=span.start)
        for on, found in (test for test in tests if since <= test[0] <= span.end):
            tested = replace(rule, measured_efficiency=found, tests_may_raise=True)
            text = f"The exhaust test of {flare.name} on {day(on)}, which gives less than the design"
            yield sourced(tested.best_efficiency, "correction", text, flare.ref)


def lowered_by_record(
    flare: BurnerDesign, dossier: Dossier, span: Span, recorded_percent: float | None
) -> list[Sourced]:
    """The factor on a log's methane destroyed, where a month's record lowers the entered efficiency."""
    days = [
        logged.points[str(flare.id)]
        for logged in dossier.logs
        if span.start <= logged.day <= span.end and str(flare.id) in logged.points
    ]
    entered = math.fsum(gas.entered_m3 for gas in days)
    if not entered or recorded_percent is None or recorded_percent >= (flare.efficiency_percent or 0):
        return []
    lost = entered * (1 - recorded_percent / (flare.efficiency_percent or 100))
    text = (
        f"The month's record gives {percent(recorded_percent / 100)} for the time that the log is too coarse"
    )
    return [sourced(max(0.0, 1 - lost / math.fsum(gas.destroyed_m3 for gas in days)), "correction", text)]


def without_flare_credit(dossier: Dossier, months: Collection[date]) -> Dossier:
    """As if these months recorded an efficiency of 0. Time that a log covers finely enough keeps its credit."""
    records = [
        record.model_copy(update={"values": record.values | {EFFICIENCY: 0.0}})
        if record.herd_id is None and record.month in months
        else record
        for record in dossier.records
    ]
    return dossier.model_copy(update={"records": records})
