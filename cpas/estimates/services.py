"""The estimates of stored designs."""

from collections.abc import Sequence
from datetime import date

from cpas.design.calendar import Span
from cpas.design.framework import Framework
from cpas.design.models import CPA, Site
from cpas.design.shared_histories import shared_histories
from cpas.estimates.table import DatedSite, ExAnteTable, ex_ante_table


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
    return ex_ante_table(
        designs_of(list(cpa.sites.all()), as_included), framework_of(cpa, as_included), crediting_period(cpa)
    )
