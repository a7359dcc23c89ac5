"""The tonnes that hang on a regime which does not fit its dates, from the CPA's estimate."""

import math
from functools import lru_cache
from typing import NamedTuple

from calculations.methodologies.registry import versions_of
from cpas.design.calendar import Span
from cpas.design.framework import Framework
from cpas.design.history import History
from cpas.design.models import CPA
from cpas.design.regimes import RegimeChange, Regimes
from cpas.estimates.services import designs_of
from cpas.estimates.table import DatedSite, ex_ante_table
from cpas.standards.fit import Misfit, misfits_in


class Stake(NamedTuple):
    misfit: Misfit
    text: str
    # The values of an entry that would fit, as far as Kraal can know them.
    remedy: dict[str, str]


def stakes_of(cpa: CPA) -> list[Stake]:
    """Days that were verified elsewhere are past advice."""
    found = misfits_in(cpa.regimes, Span(*cpa.monitored_span))
    designs = designs_of(list(cpa.sites.all())) if found else []
    return [_stake(cpa, designs, misfit) for misfit in found]


def _stake(cpa: CPA, designs: list[DatedSite], misfit: Misfit) -> Stake:
    fitting = {
        "low_gwp": {"gwp_rule": "by_date"},
        "superseded": {"methodology": versions_of(cpa.methodology)[-1]},
    }.get(misfit.kind, {})
    remedy = {"holds_from": str(misfit.span.start), **fitting}
    regimes = cpa.regimes
    tonnes = _estimated(cpa, designs, regimes, misfit.span)
    if tonnes is None:
        return Stake(misfit, "The tonnes at stake appear once the design is complete.", remedy)
    moved = Regimes(first=regimes.first, changes=(*regimes.changes, RegimeChange.model_validate(remedy)))
    otherwise = _estimated(cpa, designs, moved, misfit.span) if fitting else None
    return Stake(misfit, misfit.stake(tonnes, otherwise), remedy)


def _estimated(cpa: CPA, designs: list[DatedSite], regimes: Regimes, span: Span) -> float | None:
    framework = cpa.framework.model_copy(update={"regimes": regimes if regimes.changes else None})
    sites = tuple((design.history.as_json, design.span) for design in designs)
    return _credits(sites, framework.model_dump_json(), span) if designs else None


@lru_cache(maxsize=16)
def _credits(sites: tuple[tuple[bytes, Span], ...], settings: str, span: Span) -> float | None:
    """The arguments hold all the inputs, so none goes stale."""
    designs = [DatedSite(0, "", History.from_json(design), days) for design, days in sites]
    table = ex_ante_table(designs, Framework.model_validate_json(settings), span)
    return None if table.problems else math.fsum(row.credits for row in table.rows)
