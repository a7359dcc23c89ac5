"""The power and heat of each month as they entered the result, whether typed or logged."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from calculations.formatting import month as month_text
from cpas.design.calendar import Span
from cpas.design.items import SiteDesign
from cpas.estimates.case_data import DisplacedData, MonthData
from monitoring.assembly.readings import amount
from monitoring.checks.facts import Facts
from monitoring.checks.registry import Occurrence

# For the meters' own error.
TOLERANCE = 1.02


class Claim(NamedTuple):
    span: Span
    site: SiteDesign
    entry: MonthData
    ref: str

    @property
    def displaced(self) -> DisplacedData:
        return self.entry["displaced"]

    @property
    def power_mwh(self) -> float:
        used = self.displaced.get("exported_mwh"), self.displaced.get("on_site_mwh")
        return math.fsum(map(amount, filter(None, used)))

    @property
    def generated_mwh(self) -> float:
        return amount(self.displaced["generated_mwh"]) if "generated_mwh" in self.displaced else 0

    @property
    def heat_tj(self) -> float:
        return amount(self.displaced["heat_tj"]) if "heat_tj" in self.displaced else 0

    def occurrence(self, text: str) -> Occurrence:
        return Occurrence(self.span, f"{month_text(self.span.start)}: {text}", self.ref)


def claims_in(facts: Facts) -> Iterator[Claim]:
    claiming = [
        (piece, entry) for piece in facts.assembly.pieces for entry in piece.entries if "displaced" in entry
    ]
    records = {row.span.start: f"record:{row.id}" for row in facts.plant.rows} if claiming else {}
    for piece, entry in claiming:
        yield Claim(piece.span, piece.plan.site, entry, records.get(piece.month, ""))


def credited_for(facts: Facts, claims: list[Claim]) -> float:
    """The tonnes that the power and heat of these months add."""
    months = facts.assembly.calculation.outcome.months
    return math.fsum(months[claim.entry["name"]].get("ER_I", 0) for claim in claims)
