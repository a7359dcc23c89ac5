"""What blocks nothing, but should be known before a CPA is approved, with the tonnes that hang on it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.urls import reverse

from calculations.formatting import counted, listed, number
from calculations.formatting import span as span_text
from calculations.refusal import Refusal
from cpas.design.catalogue import catalogue
from cpas.design.confirmations import confirmed_keys
from cpas.design.history import USES, Change, History
from cpas.design.items import BurnerDesign, FarmDesign, Item
from cpas.design.notices import notices_on
from cpas.estimates.estimate import Estimate
from cpas.estimates.table import DatedSite, site_years
from cpas.inclusion.candidate import Candidate
from cpas.inclusion.criteria import Assessed
from poa.pages.addresses import address_of


class Concern(NamedTuple):
    text: str
    url: str
    cost: str = ""


def concerns_about(candidate: Candidate, assessed: Sequence[Assessed]) -> list[Concern]:
    cpa = candidate.cpa
    estimate_page = reverse("estimates:cpa", args=[cpa.pk])
    inclusion_page = reverse("inclusion:overview", args=[cpa.pk])
    found = [
        *(concern for design in candidate.designs for concern in _of_site(candidate, design)),
        *(
            Concern(str(caution), estimate_page)
            for one in _estimates(candidate)
            for caution in one.calculation.cautions
        ),
        *(
            Concern(caution, reverse("additionality:overview", args=[cpa.pk]))
            for caution in candidate.additionality.verdict.cautions
        ),
        *(
            Concern(
                f"{judgement.place}: {judgement.sentence}", f"{inclusion_page}#{assessment.criterion.key}"
            )
            for assessment in assessed
            for judgement in assessment.judgements
            if judgement.flagged
        ),
        *unconfirmed(candidate),
    ]
    if losing := [row for row in candidate.table.rows if row.reductions < 0]:
        text = f"The project emits more than it saves in {listed(str(row.year) for row in losing)}."
        owed = -sum(row.reductions for row in losing)
        found.append(
            Concern(text, estimate_page, f"{_tonnes(owed)} must be made good before more is credited.")
        )
    return list(dict.fromkeys(found))


def unconfirmed_keys(candidate: Candidate) -> list[str]:
    used = {key for estimate in _estimates(candidate) for key in estimate.unconfirmed_defaults}
    return sorted(used - confirmed_keys())


def unconfirmed(candidate: Candidate) -> Iterator[Concern]:
    for key in unconfirmed_keys(candidate):
        default = catalogue()[key]
        yield Concern(
            f"{default.source.rstrip('.')}: the default of {number(default.value)} {default.unit} "
            "has not been compared with the printed table.",
            reverse("design:default", args=[key]),
            "The CPA-DD prints it as “Unconfirmed”, and no report that uses it can be signed.",
        )


def _estimates(candidate: Candidate) -> list[Estimate]:
    """Like years share one."""
    return list(
        {id(year.estimate): year.estimate for row in candidate.table.rows for year in row.sites}.values()
    )


def _tonnes(value: float) -> str:
    return f"{number(value, 0)} tCO₂e"


def _of_site(candidate: Candidate, design: DatedSite) -> Iterator[Concern]:
    country, period = candidate.cpa.programme.host_country, candidate.table.period
    noticed: dict[str, dict[str, Item]] = defaultdict(dict)
    for site in candidate.stages_of(design):
        for gap in notices_on(site, country, candidate.rules):
            noticed[gap.item.ref][gap.text] = gap.item
    for texts in noticed.values():
        *_, item = texts.values()
        url = address_of("design:item", item.item_kind, item.id)
        place = "" if item.item_kind == "site" or len(candidate.designs) == 1 else f"{design.name}, "
        yield Concern(place + " ".join(texts), url, _cost(candidate, design, item))
    if idle := list(period.without([design.span])):
        lost, earned = sum(span.days for span in idle), _reductions(candidate, design)
        rate = earned / design.span.days if earned and design.span.days else 0
        yield Concern(
            f"{design.name} earns nothing from {listed(span_text(*span) for span in idle)}.",
            address_of("design:site", design.id),
            f"{counted(lost, 'day')} of the crediting period"
            + (f", worth about {_tonnes(rate * lost)}." if rate > 0 else "."),
        )


def _cost(candidate: Candidate, design: DatedSite, item: Item) -> str:
    """The estimate is worked out again, with the item as it would be if the notice came true, or were resolved."""
    supposed: dict[str, object] = {}
    if isinstance(item, FarmDesign) and item.waste != "manure":
        supposed = {"waste": "manure"}
    elif isinstance(item, BurnerDesign) and item.kind == "sold" and not item.evidence_id:
        supposed = {"evidence_id": -1}
    elif isinstance(item, BurnerDesign) and USES[item.kind] == "flare" and not item.logged:
        supposed = (
            {} if item.evidence_id and item.efficiency_percent is not None else {"efficiency_percent": 0}
        )
    if not supposed:
        return ""
    change = Change(action="change", kind=item.item_kind, item_id=item.id, after=supposed)
    otherwise = _reductions(candidate, design._replace(history=History([*design.history.changes, change])))
    expected = _reductions(candidate, design)
    if otherwise is None or expected is None or abs(otherwise - expected) < 1:
        return ""
    if otherwise <= 0 < expected:
        return f"All {_tonnes(expected)} of this site's estimate depend on it."
    if otherwise < expected:
        return f"{_tonnes(expected - otherwise)} of the estimate depend on it."
    return f"The estimate is {_tonnes(otherwise - expected)} lower for it."


def _reductions(candidate: Candidate, design: DatedSite) -> float | None:
    try:
        years = site_years(design, candidate.cpa.framework, candidate.table.period)
    except Refusal:
        return None
    return sum(year.estimate.reductions for year in years)
