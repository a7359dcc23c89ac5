"""Pages' comparisons of reports with today's data. Each reads every site-year again, so most are left to a job."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.http import HttpRequest

from cpas.design.models import Site
from monitoring.periods.models import Period
from monitoring.reports.doubts import doubts_since
from monitoring.reports.freshness import BlockerNotice, Notice, RulesNotice, moved_on, results_of
from monitoring.reports.models import Draft
from monitoring.reports.readiness import Condition, conditions
from poa.jobs.asking import Wait, ask

COMPARE, JUDGE = "reports.compare", "reports.judge"
MOST_RESULTS_COMPARED_AT_ONCE = 8
# Even one site-year takes a few tenths of a second. A small programme can spare that, and its one worker may be busy.
MOST_SITES_OF_A_SMALL_PROGRAMME = 50

_KINDS = {kind.__name__: kind for kind in (Notice, RulesNotice, BlockerNotice)}


def is_quick(results: int) -> bool:
    # Asked even where `results` settles it, so that a page takes as many queries for any report.
    is_small = not Site.objects.order_by()[MOST_SITES_OF_A_SMALL_PROGRAMME:].exists()
    return results == 0 or (is_small and results <= MOST_RESULTS_COMPARED_AT_ONCE)


def as_json(notices: Iterable[Notice]) -> list[list[str]]:
    return [[type(notice).__name__, *notice] for notice in notices]


def notices_in(rows: Iterable[Sequence[str]]) -> list[Notice]:
    return [_KINDS[kind](text, url) for kind, text, url in rows]


def ask_notices(request: HttpRequest, draft_ids: list[int], results: int) -> list[list[Notice]] | Wait:
    """For each draft, or for the version that it became. `results` is how many they hold between them."""
    answer = ask(request, COMPARE, is_quick=is_quick(results), draft_ids=draft_ids)
    return answer if isinstance(answer, Wait) else [notices_in(rows) for rows in answer]


def ask_conditions(request: HttpRequest, period: Period, results: int) -> list[Condition] | Wait:
    answer = ask(request, JUDGE, is_quick=is_quick(results), period_id=period.pk)
    if isinstance(answer, Wait):
        return answer
    return [Condition(**row | {"blockers": notices_in(row["blockers"])}) for row in answer]


def compare(draft_ids: list[int]) -> list[list[list[str]]]:
    drafts = Draft.objects.select_related("period", "version", "snapshot_file").in_bulk(draft_ids)
    return [as_json(_notices_of(drafts[pk])) for pk in draft_ids]


def judge(period_id: int) -> list[dict[str, Any]]:
    found = conditions(Period.ever.get(pk=period_id))
    return [condition._asdict() | {"blockers": as_json(condition.blockers)} for condition in found]


def _notices_of(draft: Draft) -> list[Notice]:
    if hasattr(draft, "version"):
        return doubts_since(draft.version)
    return moved_on(draft.period, draft.snapshot, results_of(draft.snapshot))
