"""The criteria that keep a farm from being credited twice, or a large project from passing as small ones."""

from collections.abc import Iterator
from typing import NamedTuple

from django.urls import reverse

from calculations.formatting import listed, number, span
from calculations.methodologies.declarations import Criterion
from cpas.design.calendar import Span
from cpas.design.coordinates import format_point, is_in_country
from cpas.design.eligibility import Status
from cpas.design.models import CPA
from cpas.design.rules import Breach
from cpas.inclusion.candidate import Candidate
from cpas.inclusion.criteria import Assessed, Judgement
from cpas.inclusion.energy import are_within_capacity
from cpas.inclusion.models import Attestation
from cpas.inclusion.neighbours import Neighbours, Spot, plain_name
from poa.pages.addresses import address_of

# Two readings of one gate differ by about this much.
SAME_PLACE_KM = 0.05
NEAR_KM = 0.5
DEBUNDLING_KM = 1
# The rule is about boundaries, which are closer together than the points that stand for them.
NEAR_MISS_KM = 2

UNIQUE_ID = Criterion("unique_id", "The CPA has an id that no other has.", "The programme's register")
ONE_CPA = Criterion(
    "one_cpa", "No farm is counted twice, or is in two CPAs at a time.", "Names and coordinates of all farms"
)
NOT_DEBUNDLED = Criterion(
    "not_debundled",
    f"The implementer has no other activity within {DEBUNDLING_KM} km, unless together they stay small-scale.",
    "Coordinates, or a survey of the boundaries",
)
NO_LARGE_PROGRAMME = Criterion(
    "no_large_programme",
    "The managing entity runs no large-scale programme in the same sector, of which this could be a part.",
    "The managing entity's signed declaration",
)
NO_OTHER_PROGRAMME = Criterion(
    "no_other_programme",
    "No farm or digester is part of another programme or registered project, or of a larger one split up.",
    "The implementer's signed declaration",
)
IN_HOST_COUNTRY = Criterion(
    "in_host_country", "Every farm and digester is in the host country.", "Coordinates"
)
# An attestation that two places are distinct serves the CPAs of both.
ABOUT_PAIRS = (ONE_CPA.key, NOT_DEBUNDLED.key)


def assess(candidate: Candidate) -> Iterator[Assessed]:
    cpa, neighbours = candidate.cpa, Neighbours(candidate.cpa, NEAR_MISS_KM)
    own = [spot for spot in neighbours.own if spot.span.overlap(candidate.span or spot.span).days]
    yield Assessed(UNIQUE_ID, [Judgement(Status.MET, f"The register holds {cpa.reference} once.")])
    if not own:
        return
    among, rival = ("the programme", "CPA") if candidate.names_drafts else ("an included CPA", "included CPA")
    alone = Judgement(
        Status.MET,
        f"No other farm of {among} lies within {_distance(NEAR_KM)}.",
    )
    yield Assessed(ONE_CPA, list(_shared_farms(candidate, own, neighbours)) or [alone])
    if cap := cpa.rules.yearly_cap:
        apart = Judgement(
            Status.MET,
            f"No other {rival} of {cpa.implementer} lies within {NEAR_MISS_KM} km.",
        )
        yield Assessed(NOT_DEBUNDLED, list(_bundles(candidate, own, neighbours, cap)) or [apart])
        own_word = "Only the managing entity can declare this."
        yield Assessed(NO_LARGE_PROGRAMME, [Judgement(Status.ATTEST, own_word, basis=(f"cpa:{cpa.pk}",))])
    yield Assessed(IN_HOST_COUNTRY, _in_country(candidate))
    declared = "Only the implementer can declare this."
    yield Assessed(
        NO_OTHER_PROGRAMME,
        [
            Judgement(
                Status.ATTEST, declared, site.name, site.id, basis=(site.ref, *(f.ref for f in site.farms))
            )
            for site in candidate.stages
        ],
    )


def _distance(km: float) -> str:
    return f"{number(km * 1000, 0)} m" if km < 1 else f"{number(km, 2)} km"


def _basis(spot: Spot, other: Spot) -> str:
    return " ".join(sorted([spot.identity, other.identity]))


def _about(spot: Spot, other: Spot, status: Status, sentence: str, flagged: bool = False) -> Judgement:
    url = address_of(f"design:{spot.kind}", spot.id)
    return Judgement(status, sentence, spot.name, spot.site_id, url, (_basis(spot, other),), flagged=flagged)


class _Pair(NamedTuple):
    """Two farms that are near each other, or have one name, and the days on which both count."""

    farm: Spot
    other: Spot
    km: float
    days: Span

    @property
    def is_same_farm(self) -> bool:
        same_name = plain_name(self.other.name) == plain_name(self.farm.name)
        return self.km <= SAME_PLACE_KM or (same_name and self.km <= NEAR_KM)

    @property
    def whereabouts(self) -> str:
        return f"{self.other.name}, in {self.other.cpa.reference}, lies {_distance(self.km)} away"

    @property
    def clash(self) -> str:
        text = f"{self.whereabouts}, so it is taken for the same farm."
        if self.other.is_from_elsewhere:
            return f"{text} Its days from {span(*self.days)} were verified elsewhere, as part of that CPA."
        if self.other.is_only_signed:
            return f"{text} A signed report claims it from {span(*self.days)}: sign that report's correction first."
        return f"{text} Both would earn from {span(*self.days)}."


def _pairs(own: list[Spot], neighbours: Neighbours, within: Span | None = None) -> Iterator[_Pair]:
    for farm in (spot for spot in own if spot.kind == "farm"):
        for other, km in dict([*neighbours.near(farm), *neighbours.namesakes(farm)]).items():
            same_name = plain_name(other.name) == plain_name(farm.name)
            both = farm.span.overlap(other.span).overlap(within or farm.span)
            if other.kind == "farm" and both.days and (km <= NEAR_KM or same_name):
                yield _Pair(farm, other, km, both)


def farms_in_two_cpas(cpa: CPA) -> Iterator[Breach]:
    """The rule that every change to an included CPA must keep."""
    neighbours = Neighbours(cpa, NEAR_KM)
    for pair in _pairs(neighbours.own, neighbours):
        farm, other = pair.farm, pair.other
        if other.cpa.pk != cpa.pk and other.cpa.is_frozen:
            if pair.is_same_farm:
                text = f"{farm.name}: {pair.clash} A farm earns in one CPA at a time."
                yield Breach((farm.id, other.id), pair.days, text)
            elif not _is_attested(pair) and not _was_there_first(pair):
                text = (
                    f"{farm.name}: {pair.whereabouts}. No report can be signed until you attest, "
                    "under Inclusion, that it is another farm."
                )
                yield Breach((farm.id, other.id), pair.days, text, is_certain=False)


def _is_attested(pair: _Pair) -> bool:
    covered = Attestation.objects.filter(key=ONE_CPA.key).values_list("covers", flat=True)
    return any(_basis(pair.farm, pair.other) in covers for covers in covered)


def _was_there_first(pair: _Pair) -> bool:
    """The later farm always has to answer. The earlier has to as well only if it has changed since."""
    return pair.farm.changed_at < pair.other.joined_at and not pair.other.is_only_signed


def _shared_farms(candidate: Candidate, own: list[Spot], neighbours: Neighbours) -> Iterator[Judgement]:
    for pair in _pairs(own, neighbours, candidate.span):
        farm, other = pair.farm, pair.other
        if other.cpa.pk == farm.cpa.pk:
            if other.id > farm.id:
                text = (
                    f"{other.name}, in this CPA, lies {_distance(pair.km)} away. "
                    "Show that no animal is counted at both."
                )
                yield _about(farm, other, Status.ATTEST, text)
        elif not other.cpa.is_frozen:
            if candidate.names_drafts:
                text = f"{pair.whereabouts}. That CPA is not included, and will have to answer for this."
                yield _about(farm, other, Status.MET, text, flagged=True)
        elif pair.is_same_farm:
            yield _about(farm, other, Status.NOT_MET, pair.clash)
        elif _was_there_first(pair):
            text = f"{pair.whereabouts}. It joined later, so that CPA has to show that it is another farm."
            yield _about(farm, other, Status.MET, text, flagged=True)
        else:
            yield _about(farm, other, Status.ATTEST, f"{pair.whereabouts}. Show that it is another farm.")


def _bundles(
    candidate: Candidate, own: list[Spot], neighbours: Neighbours, cap: float
) -> Iterator[Judgement]:
    cpa = candidate.cpa
    closest: dict[int, tuple[float, Spot, Spot]] = {}
    for spot in own:
        for other, km in neighbours.near(spot):
            is_related = other.cpa.pk != cpa.pk and plain_name(other.cpa.implementer) == plain_name(
                cpa.implementer
            )
            if (
                is_related
                and (other.cpa.is_frozen or candidate.names_drafts)
                and not other.is_only_signed
                and spot.span.overlap(other.span).days
                and km < closest.get(other.cpa.pk, (1e9,))[0]
            ):
                closest[other.cpa.pk] = km, spot, other
    sizes = {pk: _size_of(other.cpa) for pk, (_, _, other) in closest.items() if other.cpa.is_frozen}

    def together(reach: float) -> float:
        found = [candidate.highest_year, *(size for pk, size in sizes.items() if closest[pk][0] <= reach)]
        return sum(float("inf") if size is None else max(0, size) for size in found)

    for km, spot, other in closest.values():
        is_within = km <= DEBUNDLING_KM
        text = (
            f"{other.name}, in {other.cpa.reference}, has the same implementer and lies {_distance(km)} away"
        )
        text += ". " if is_within else ", a near miss. "
        total = together(NEAR_MISS_KM)
        if not other.cpa.is_frozen:
            yield _about(spot, other, Status.MET, f"{text}That CPA is not included.", flagged=True)
        elif cpa.energy and not are_within_capacity(
            candidate, *(Candidate(near.cpa) for _, _, near in closest.values() if near.cpa.is_frozen)
        ):
            text += "Together their engines and boilers are above the small-scale limit on capacity."
            if is_within:
                yield _about(spot, other, Status.NOT_MET, text)
            else:
                yield _about(
                    spot, other, Status.ATTEST, f"{text} Show that they are over {DEBUNDLING_KM} km apart."
                )
        elif total <= cap:
            text += (
                f"Together they reach {number(total, 0)} tCO₂e a year, within the limit of {number(cap, 0)}."
            )
            yield _about(spot, other, Status.MET, text, flagged=True)
        elif is_within and together(DEBUNDLING_KM) > cap:
            yield _about(spot, other, Status.NOT_MET, text + _too_large(together(DEBUNDLING_KM), cap))
        elif is_within:
            text += f"The CPAs within {DEBUNDLING_KM} km stay within the limit."
            yield _about(spot, other, Status.MET, text, flagged=True)
        else:
            text += (
                f"{_too_large(total, cap)} Show that the boundaries are more than {DEBUNDLING_KM} km apart."
            )
            yield _about(spot, other, Status.ATTEST, text)


def _size_of(cpa: CPA) -> float | None:
    """A CPA that nothing feeds any more has no estimate, but adds nothing to its neighbour's."""
    neighbour = Candidate(cpa, cpa.credited_span)
    return neighbour.highest_year if neighbour.stages else 0


def _too_large(total: float, cap: float) -> str:
    if total == float("inf"):
        return "One of them has no estimate to show that together they stay within the limit."
    return f"Together they reach {number(total, 0)} tCO₂e a year, above the limit of {number(cap, 0)}."


def _in_country(candidate: Candidate) -> list[Judgement]:
    country, judgements = candidate.cpa.programme.host_country, []
    for site in candidate.stages:
        places = [(item, (item.latitude, item.longitude)) for item in site.places]
        checked = [(item, point, is_in_country(point, country)) for item, point in places]
        for item, point, _ in (spot for spot in checked if spot[2] is False):
            url = reverse(f"design:{item.item_kind}", args=[item.id])
            text = f"{format_point(point)} is outside {country}."
            judgements.append(Judgement(Status.NOT_MET, text, item.name, site.id, url))
        if unchecked := [(item, point) for item, point, inside in checked if inside is None]:
            text = f"Kraal has no outline of {country} to check the coordinates against."
            basis = tuple(f"{item.ref}@{point} {country}" for item, point in unchecked)
            names = listed(item.name for item, _ in unchecked)
            judgements.append(Judgement(Status.ATTEST, text, names, site.id, basis=basis))
    return judgements or [Judgement(Status.MET, f"All coordinates lie within the outline of {country}.")]
