"""Inputs of a design that are each possible, but absurd together. No Django."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from calculations.case.parts import Caution
from calculations.formatting import number
from calculations.methodologies.declarations import Methodology
from cpas.design.history import herd_label, items_in
from cpas.design.items import HerdDesign, RouteDesign, SiteDesign
from cpas.design.values import all_values
from cpas.estimates.table import ExAnteTable

# A value of the baseline that is this many times the default that it replaces is more likely a slip than a finding.
MOST_TIMES_THE_DEFAULT = 2.5


class Unlikely(NamedTuple):
    # The herd or stream, as a case names it. Empty where it concerns the whole site.
    owner: str
    key: str
    text: str

    @property
    def sentence(self) -> str:
        return f"{self.owner}: {self.text}." if self.owner else f"{self.text[0].upper()}{self.text[1:]}."


def unlikely_in(
    cautions: Iterable[Caution], designs: Iterable[SiteDesign], rules: Methodology
) -> list[Unlikely]:
    """The engine's cautions and the designs' own, each once however many months or years share it."""
    found = [Unlikely(caution.owner, caution.key, caution.text) for caution in cautions]
    found += (unlikely for site in designs for unlikely in _far_above_their_defaults(site, rules))
    first: dict[tuple[str, str], Unlikely] = {}
    for unlikely in found:
        first.setdefault((unlikely.owner, unlikely.key), unlikely)
    return list(first.values())


def unlikely_by_site(table: ExAnteTable, rules: Methodology) -> dict[int, list[Unlikely]]:
    """By the site's id, over the whole crediting period."""
    found = {}
    for site_id, years in table.by_site.items():
        site = years[0].site
        cautions = (caution for year in years for caution in year.estimate.calculation.cautions)
        designs = (design for _, design in site.history.stretches(site.span.overlap(table.period)))
        found[site_id] = unlikely_in(cautions, designs, rules)
    return found


def _far_above_their_defaults(site: SiteDesign, rules: Methodology) -> Iterator[Unlikely]:
    is_overridden = any(item.overrides for item in items_in(site))
    for value in all_values(site, rules) if is_overridden else ():
        item = value.item
        herd = item.herd if isinstance(item, RouteDesign) and item.side == "baseline" else item
        if not (isinstance(herd, HerdDesign) and value.override and value.default and value.default.value):
            continue
        given, default = value.override["value"], value.default.value
        if given > default * MOST_TIMES_THE_DEFAULT:
            text = (
                f"“{value.label}” is given as {number(given)}, {number(given / default, 1)} times its default of "
                f"{number(default)}. Check the unit, and that the source is for these animals and this system"
            )
            yield Unlikely(herd_label(site, herd), value.key, text)
