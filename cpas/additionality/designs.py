"""What the CPA's design says about the alternatives: their systems, and what each would emit."""

from datetime import date

from calculations.refusal import Refusal
from cpas.additionality.models import Alternative
from cpas.design.calendar import whole_year
from cpas.design.history import Change, History, herds_of, routes_of
from cpas.design.models import CPA
from cpas.design.shared_histories import shared_histories
from cpas.estimates.estimate import estimate


def included_histories(cpa: CPA) -> list[History]:
    """Changes after inclusion are left out, so that they cannot alter a frozen conclusion."""
    histories = shared_histories(cpa.sites.values_list("pk", flat=True)).values()
    return [history.as_included() for history in histories if history.changes[0].version == 1]


def designed_routes(histories: list[History], side: str) -> list[list[str]]:
    herds = (herd for history in histories for herd in herds_of(history.on(date.max)))
    found = {tuple(route.systems) for herd in herds for route in routes_of(herd, side)}
    return [list(systems) for systems in sorted(found)]


def yearly_emissions(cpa: CPA, histories: list[History], alternative: Alternative) -> float:
    """The estimate for the first whole year, with the alternative's stages in place of the design's."""
    side = "project" if alternative.captures_methane else "baseline"
    year = whole_year(cpa.crediting_start.year + 1)
    found = [
        estimate(_rerouted(history, side, alternative.systems), cpa.framework.as_included(), year)
        for history in histories
    ]
    values = [estimate.calculation.values for estimate in found if estimate]
    if not values:
        raise Refusal("the design has no herd yet")
    return sum(figure["PE"] + figure["LE"] if side == "project" else figure["BE"] for figure in values)


def _rerouted(history: History, side: str, systems: list[str]) -> History:
    changes = [
        Change(action="change", kind="route", item_id=change.item_id, after={"systems": systems})
        for change in history.changes
        if systems and (change.action, change.kind) == ("add", "route") and change.after["side"] == side
    ]
    return History([*history.changes, *changes])
