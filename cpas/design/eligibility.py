"""What a site's design says about each of its methodology's conditions. No Django.

A design can show that a condition is met or broken. What only a visit can show is left to attestation.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from calculations.formatting import counted, listed, number
from calculations.methodologies.declarations import Criterion, Methodology
from cpas.design.activities import activities_of
from cpas.design.energy_uses import Capacity
from cpas.design.history import burners_for
from cpas.design.items import SiteDesign

COLDEST_C = 5
MOST_STORAGE_DAYS = 45
DRY_ABOVE_PERCENT = 20


class Status(StrEnum):
    """The values are stored, and pages test them: to reword one, change its label."""

    MET = "met"
    NOT_MET = "not met"
    ATTEST = "needs attestation"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {Status.MET: "Met", Status.NOT_MET: "Not met", Status.ATTEST: "Needs attestation"}


class Judgement(NamedTuple):
    criterion: Criterion
    status: Status
    sentence: str


@dataclass(frozen=True)
class Facts:
    site: SiteDesign
    rules: Methodology
    # The whole CPA's estimate from methane for its highest year, before any cap. None if there is none yet.
    yearly_reductions: float | None
    waive_storage_limit: bool = False
    # Every design of every site of the CPA, for limits on the whole.
    cpa_sites: Sequence[SiteDesign] = ()
    # Of `cpa_sites`, where the caller has added it up once for them all.
    cpa_capacity: Capacity | None = None

    @cached_property
    def own_rules(self) -> list[Mapping[str, "Rule"]]:
        """Those of each of the site's activities."""
        return [activity.criteria for activity in activities_of(self.site, self.rules)]


Answer = tuple[Status, str]


Rule = Callable[[Facts], Answer]


def judge(criterion: Criterion, facts: Facts) -> Judgement:
    for rules in (*facts.own_rules, _RULES):
        if criterion.key in rules:
            return Judgement(criterion, *rules[criterion.key](facts))
    return Judgement(criterion, Status.ATTEST, "The design cannot show this.")


def judge_all(facts: Facts) -> list[Judgement]:
    return [judge(criterion, facts) for criterion in facts.rules.criteria]


def worst(statuses: Iterable[Status]) -> Status:
    """The status of several sites, or of several conditions, together."""
    found = set(statuses)
    return next((status for status in (Status.NOT_MET, Status.ATTEST) if status in found), Status.MET)


def _standby_flare(facts: Facts) -> Answer:
    if flares := burners_for(facts.site, "flare"):
        return Status.MET, f"The design has {counted(len(flares), 'flare')}."
    return Status.NOT_MET, "The design has no flare."


def _biogas_only(facts: Facts) -> Answer:
    engines = (burner for burner in facts.site.burners if burner.kind == "engine")
    if names := [engine.name for engine in engines if engine.engine_efficiency_percent is not None]:
        return (
            Status.ATTEST,
            f"The methane burnt in {listed(names)} is worked out from the electricity generated.",
        )
    return Status.MET, "No engine's methane is worked out from its output."


def _yearly_cap(facts: Facts) -> Answer:
    reductions, cap = facts.yearly_reductions, facts.rules.yearly_cap
    if reductions is None:
        return Status.NOT_MET, "There is no estimate yet."
    text = f"The estimate reaches {number(reductions, 0)} tCO₂e a year"
    if cap is not None and reductions > cap:
        return Status.NOT_MET, f"{text}, which is above the limit of {number(cap, 0)}."
    return Status.MET, f"{text}."


# Those that any activity may have.
_RULES: dict[str, Rule] = {
    "standby_flare": _standby_flare,
    "yearly_cap": _yearly_cap,
    "new_facility": lambda _: (
        Status.ATTEST,
        "State whether the farm is new or enlarged, and if so how it qualifies.",
    ),
    "remaining_life": lambda _: (
        Status.ATTEST,
        "State what equipment is replaced, if any, and its remaining life.",
    ),
    "biogas_only": _biogas_only,
}
