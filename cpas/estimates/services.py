"""The estimates of stored designs."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from cpas.design.calendar import Span
from cpas.design.framework import Framework
from cpas.design.models import CPA, Site
from cpas.design.shared_histories import shared_histories
from cpas.estimates.table import DatedSite, ExAnteTable, ex_ante_table

_TABLES_REMEMBERED = 4


def crediting_period(cpa: CPA) -> Span:
    return Span(cpa.crediting_start, cpa.crediting_end)


def designs_of(sites: Sequence[Site], as_included: bool = False) -> list[DatedSite]:
    """`as_included` takes each site's first version, and leaves out sites that joined after inclusion."""
    histories = shared_histories([site.pk for site in sites])
    if not as_included:
        return [
            DatedSite(site.pk, site.name, histories[site.pk], Span(*site.credited_span)) for site in sites
        ]
    included = [
        (site, histories[site.pk].as_included())
        for site in sites
        if histories[site.pk].changes[0].version == 1
    ]
    # A later shut-down or closing takes no days from what was expected.
    return [
        DatedSite(site.pk, site.name, history, crediting_period(site.cpa).overlap(history.on(date.max).life))
        for site, history in included
    ]


def framework_of(cpa: CPA, as_included: bool = False) -> Framework:
    return cpa.framework.as_included() if as_included else cpa.framework


def table_of(cpa: CPA, as_included: bool = False) -> ExAnteTable:
    designs = designs_of(list(cpa.sites.only(*Site.NAME_AND_DAYS)), as_included)
    return shared_table(designs, framework_of(cpa, as_included), crediting_period(cpa))


def shared_table(designs: Sequence[DatedSite], framework: Framework, period: Span) -> ExAnteTable:
    """As `ex_ante_table` for `designs_of`, but other requests get the same object, so change nothing in it."""
    return _table(tuple(designs), framework.model_dump_json(), period)


@lru_cache(_TABLES_REMEMBERED)
def _table(designs: tuple[DatedSite, ...], settings: str, period: Span) -> ExAnteTable:
    """A shared history is a new object whenever its log differs, so none goes stale."""
    return ex_ante_table(designs, Framework.model_validate_json(settings), period)
