"""A flare that earns without an hourly record is a deviation from the flaring tool. Each period must accept its own.

The check stands here, and not in the catalogue, because it needs to know the periods.
"""

from collections.abc import Collection, Iterator
from datetime import date
from functools import partial

from django.db import transaction

from calculations.formatting import month as month_text
from calculations.formatting import span as span_text
from calculations.refusal import Refusal
from cpas.design.calendar import ONE_DAY, Span
from cpas.design.models import Site
from cpas.design.services import lock_sites
from monitoring.assembly.assemble import assemble
from monitoring.assembly.flare_deviations import UnloggedMonth, unlogged_months
from monitoring.assembly.flares import EFFICIENCY, without_flare_credit
from monitoring.checks.facts import Facts
from monitoring.checks.models import Finding
from monitoring.checks.registry import Observation, Occurrence, check
from monitoring.periods.models import Coverage
from monitoring.records.services import Submission, save_records
from monitoring.results.gathering import gather, read_around
from poa.accounts.access import STAFF, require_role
from poa.accounts.models import User

KEY = "unlogged_flare"


@check(
    "The flare is credited without an hourly record",
    "The flaring tool gives such time an efficiency of 0, so this is a deviation, which the report lists with its "
    "tonnes. Accept it with the flare's own records for these months, such as daily sheets of its flame and "
    "temperature. A maker's data sheet or a test does not show that it burnt. Or upload its log.",
    stake="What these months would lose if the flare destroyed nothing.",
)
def unlogged_flare(facts: Facts) -> Iterator[Observation]:
    around = read_around(facts.site, facts.span, _coverages_in)
    covering = [coverage for coverage in around if coverage.span.overlap(facts.span).days]
    unlogged = list(unlogged_months(facts.assembly)) if covering else []
    flared = {row.span.start: row.values.get("flared_m3") for row in facts.plant.rows}
    for coverage in covering if unlogged else ():
        own = _within(unlogged, coverage.span)
        months = sorted({part.month for part in own})
        yield Observation(
            f"period:{coverage.period_id}",
            facts.site.name,
            [_occurrence(run) for run in _runs(own)],
            mend=partial(without_flare_credit, months=months),
            # The records that were shown speak for these days and this much gas.
            figures=[[run.span for run in _runs(own)], [flared.get(month) for month in months]],
        )


def _coverages_in(site: Site, span: Span) -> list[Coverage]:
    return list(Coverage.objects.filter(cpa=site.cpa_id, start__lte=span.end, end__gte=span.start))


def months_of(finding: Finding) -> list[date]:
    """The months that it is about, as the data stands now."""
    days = Span(finding.start, finding.end)
    try:
        assembly = assemble(gather(finding.site, days))
    except Refusal:
        return []
    return sorted({part.month for part in unlogged_months(assembly)})


@transaction.atomic
def give_up_flare_credit(user: User, finding: Finding, months: Collection[date], reason: str) -> None:
    """For months that have no records of the flare: each is corrected to an efficiency of 0, and keeps the rest."""
    require_role(user, STAFF)
    if not reason.strip():
        raise Refusal("Say why there are no records.")
    lock_sites([finding.site_id])
    if other := sorted(set(months) - set(months_of(finding))):
        raise Refusal(f"The flare earns nothing by an entered efficiency in {month_text(other[0])}.")
    save_records(user, [Submission(finding.site, None, month, {EFFICIENCY: 0}) for month in months], reason)


def _within(unlogged: list[UnloggedMonth], span: Span) -> list[UnloggedMonth]:
    cut = (part._replace(span=part.span.overlap(span)) for part in unlogged)
    return [part for part in cut if part.span.days]


def _runs(parts: list[UnloggedMonth]) -> list[UnloggedMonth]:
    runs: list[UnloggedMonth] = []
    for part in parts:
        if runs and (runs[-1].span.end + ONE_DAY, runs[-1].is_coarse) == (part.span.start, part.is_coarse):
            runs[-1] = runs[-1]._replace(span=Span(runs[-1].span.start, part.span.end))
        else:
            runs.append(part)
    return runs


def _occurrence(run: UnloggedMonth) -> Occurrence:
    basis = "a log that is too coarse for the tool" if run.is_coarse else "monthly totals"
    text = f"{span_text(*run.span)}: the flare earns at its entered efficiency, from {basis}."
    return Occurrence(run.span, text, "records")
