"""The criteria that keep a farm from being credited twice, or a large project from passing as small ones."""

from collections.abc import Iterator

from django.urls import reverse

from calculations.formatting import listed, number, span
from calculations.methodologies.declarations import Criterion
from cpas.design.coordinates import format_point, is_in_country
from cpas.design.eligibility import Status
from cpas.inclusion.candidate import Candidate
from cpas.inclusion.criteria import Assessed, Finding
from cpas.inclusion.neighbours import Neighbours, Spot, plain_name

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
    yield Assessed(UNIQUE_ID, [Finding(Status.MET, f"The register holds {cpa.reference} once.")])
    if not own:
        return
    alone = Finding(Status.MET, f"No other farm of the programme lies within {_distance(NEAR_KM)}.")
    yield Assessed(ONE_CPA, list(_shared_farms(candidate, own, neighbours)) or [alone])
    if cap := cpa.rules.yearly_cap:
        apart = Finding(Status.MET, f"No other CPA of {cpa.implementer} lies within {NEAR_MISS_KM} km.")
        yield Assessed(NOT_DEBUNDLED, list(_bundles(candidate, own, neighbours, cap)) or [apart])
    yield Assessed(IN_HOST_COUNTRY, _in_country(candidate))
    declared = "Only the implementer can declare this."
    yield Assessed(
        NO_OTHER_PROGRAMME,
        [
            Finding(
                Status.ATTEST, declared, site.name, site.id, basis=(site.ref, *(f.ref for f in site.farms))
            )
            for site in candidate.stages
        ],
    )


def _distance(km: float) -> str:
    return f"{number(km * 1000, 0)} m" if km < 1 else f"{number(km, 2)} km"


def _about(spot: Spot, other: Spot, status: Status, sentence: str, flagged: bool = False) -> Finding:
    pair = " ".join(sorted([spot.identity, other.identity]))
    url = reverse(f"design:{spot.kind}", args=[spot.id])
    return Finding(status, sentence, spot.name, spot.site_id, url, (pair,), flagged=flagged)


def _shared_farms(candidate: Candidate, own: list[Spot], neighbours: Neighbours) -> Iterator[Finding]:
    for farm in (spot for spot in own if spot.kind == "farm"):
        for other, km in dict([*neighbours.near(farm), *neighbours.namesakes(farm)]).items():
            same_name = plain_name(other.name) == plain_name(farm.name)
            both = farm.span.overlap(other.span).overlap(candidate.span or farm.span)
            if other.kind != "farm" or not both.days or not (km <= NEAR_KM or same_name):
                continue
            lies = f"lies {_distance(km)} away"
            if other.cpa.pk == farm.cpa.pk:
                if other.id > farm.id:
                    text = f"{other.name}, in this CPA, {lies}. Show that no animal is counted at both."
                    yield _about(farm, other, Status.ATTEST, text)
                continue
            text = f"{other.name}, in {other.cpa.reference}, {lies}"
            if not other.cpa.is_frozen:
                text += ". That CPA is not included, and will have to answer for this."
                yield _about(farm, other, Status.MET, text, flagged=True)
            elif km <= SAME_PLACE_KM or (same_name and km <= NEAR_KM):
                text += f", so it is taken for the same farm. Both would earn from {span(*both)}."
                yield _about(farm, other, Status.NOT_MET, text)
            else:
                yield _about(farm, other, Status.ATTEST, f"{text}. Show that it is another farm.")


def _bundles(candidate: Candidate, own: list[Spot], neighbours: Neighbours, cap: float) -> Iterator[Finding]:
    cpa = candidate.cpa
    closest: dict[int, tuple[float, Spot, Spot]] = {}
    for spot in own:
        for other, km in neighbours.near(spot):
            is_related = other.cpa.pk != cpa.pk and plain_name(other.cpa.implementer) == plain_name(
                cpa.implementer
            )
            if (
                is_related
                and spot.span.overlap(other.span).days
                and km < closest.get(other.cpa.pk, (1e9,))[0]
            ):
                closest[other.cpa.pk] = km, spot, other
    sizes = {
        pk: Candidate(other.cpa).highest_year for pk, (_, _, other) in closest.items() if other.cpa.is_frozen
    }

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


def _too_large(total: float, cap: float) -> str:
    if total == float("inf"):
        return "One of them has no estimate to show that together they stay within the limit."
    return f"Together they reach {number(total, 0)} tCO₂e a year, above the limit of {number(cap, 0)}."


def _in_country(candidate: Candidate) -> list[Finding]:
    country, findings = candidate.cpa.programme.host_country, []
    for site in candidate.stages:
        places = [(item, (item.latitude, item.longitude)) for item in (site, *site.farms)]
        checked = [(item, point, is_in_country(point, country)) for item, point in places]
        for item, point, _ in (each for each in checked if each[2] is False):
            url = reverse(f"design:{item.item_kind}", args=[item.id])
            text = f"{format_point(point)} is outside {country}."
            findings.append(Finding(Status.NOT_MET, text, item.name, site.id, url))
        if unchecked := [(item, point) for item, point, inside in checked if inside is None]:
            text = f"Kraal has no outline of {country} to check the coordinates against."
            basis = tuple(f"{item.ref}@{point} {country}" for item, point in unchecked)
            names = listed(item.name for item, _ in unchecked)
            findings.append(Finding(Status.ATTEST, text, names, site.id, basis=basis))
    return findings or [Finding(Status.MET, f"All coordinates lie within the outline of {country}.")]
