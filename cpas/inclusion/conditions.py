"""The criteria that a CPA's own design, dates and additionality settle."""

from collections.abc import Iterator
from functools import lru_cache

from django.urls import reverse

from calculations.defaults.animals import DEVELOPED, REGIONS, livestock
from calculations.formatting import day, number, span
from calculations.methodologies.declarations import Criterion, Methodology
from cpas.additionality import analysis
from cpas.design import eligibility
from cpas.design.activities import activities_of
from cpas.design.eligibility import Status
from cpas.design.energy_uses import greatest_capacity
from cpas.design.framework import rules_of
from cpas.design.history import burners_for, herds_of
from cpas.design.items import HerdDesign, SiteDesign
from cpas.design.models import CPA, Site
from cpas.design.notices import unsettled_in
from cpas.design.validation import programme_end as programme_end
from cpas.design.values import herd_values
from cpas.inclusion.candidate import Candidate
from cpas.inclusion.criteria import Assessed, Judgement
from cpas.inclusion.energy import LISTED
from cpas.inclusion.models import Milestones, Registration
from poa.pages.addresses import address_of
from poa.programme.years import PROGRAMME_YEARS

_CPAS_REMEMBERED = 16

COMPLETE = Criterion(
    "design_complete", "The design is complete, and gives an estimate.", "The ex-ante estimate"
)
SETTLED = Criterion("design_settled", "The design's shares add up, and its sources are given.", "The design")
ADDITIONAL = Criterion(
    "additional", "The project would not happen without credits.", "Analysis of rules, barriers or investment"
)
GAS_SOLD = Criterion(
    "gas_sold",
    "Gas that is sold or piped elsewhere is followed to its use, by AMS-III.H's procedure.",
    "Contract with the buyer, and records of the gas's use",
)
MILESTONES = Criterion(
    "milestones", "Each site's milestones are in a possible order.", "Contracts and commissioning records"
)
CREDITING = Criterion(
    "crediting_period",
    f"The crediting period starts on or after inclusion, and ends within the programme's {PROGRAMME_YEARS} years.",
    "The dates of the programme and the CPA",
)
_FOR_DEVELOPED = "Where a developed country's values are used,"
DEVELOPED_WEIGHT = Criterion(
    "developed_weight",
    f"{_FOR_DEVELOPED} the animals' weight is nearer to that country's.",
    "Weighing records",
)
DEVELOPED_VALUES = (
    Criterion(
        "developed_genetics",
        f"{_FOR_DEVELOPED} the stock comes from an Annex I Party.",
        "Breeder's certificate",
    ),
    Criterion(
        "developed_rations", f"{_FOR_DEVELOPED} rations are formulated for the animals.", "Ration sheets"
    ),
    Criterion(
        "developed_rations_used",
        f"{_FOR_DEVELOPED} the use of those rations can be checked.",
        "Records of the farm or its feed supplier",
    ),
    DEVELOPED_WEIGHT,
)


def site_url(site_id: int) -> str:
    return address_of("design:site", site_id)


def complete(candidate: Candidate) -> Assessed:
    judgements = [
        Judgement(Status.NOT_MET, problem, design.name, design.id, site_url(design.id))
        for design, problems in candidate.table.problems
        if candidate.stages_of(design)
        for problem in problems
    ]
    # A correction must be able to take back every tonne, so a report's days need no site.
    if not (judgements or candidate.span or any(row.sites for row in candidate.table.rows)):
        text = "Add a site that runs in the crediting period."
        judgements = [Judgement(Status.NOT_MET, text, url=candidate.cpa.get_absolute_url())]
    return Assessed(COMPLETE, judgements or [Judgement(Status.MET, "Every site has an estimate.")])


def settled(candidate: Candidate) -> Iterator[Assessed]:
    """Only before inclusion: none of it moves a tonne that is credited, so it never holds up a report."""
    stages = () if candidate.cpa.is_frozen else candidate.stages
    judgements = [
        Judgement(
            Status.NOT_MET, gap.text.removeprefix(f"{site.name}: "), site.name, site.id, site_url(site.id)
        )
        for site in stages
        for gap in unsettled_in(site)
    ]
    if judgements:
        yield Assessed(SETTLED, judgements)


def of_the_methodology(candidate: Candidate) -> Iterator[Assessed]:
    cpa, rules = candidate.cpa, candidate.rules
    named = rules.name, tuple(cpa.energy), cpa.energy_alone, rules.default_tables
    waiver = cpa.programme.waive_storage_limit
    for criterion, judgements in _judged(tuple(candidate.stages), named, candidate.highest_year, waiver):
        yield Assessed(criterion, list(judgements))


@lru_cache(_CPAS_REMEMBERED)
def _judged(
    stages: tuple[SiteDesign, ...],
    named: tuple[str, tuple[str, ...], bool, str],
    highest: float | None,
    waiver: bool,
) -> list[Assessed]:
    """A shared history gives new designs whenever its log differs, so none goes stale."""
    rules, found = rules_of(*named), []
    capacity = greatest_capacity(stages) if rules.energy else None
    sites = [
        (
            eligibility.Facts(site, rules, highest, waiver, stages, capacity),
            (site.name, site.id, site_url(site.id), _basis_of(site, rules)),
        )
        for site in stages
    ]
    for criterion in (criterion for criterion in rules.criteria if criterion.key != LISTED.key):
        judgements = []
        for facts, where in sites:
            _, status, sentence = eligibility.judge(criterion, facts)
            judgements.append(Judgement(status, sentence, *where))
        if judgements:
            found.append(Assessed(criterion, judgements))
    return found


def _basis_of(site: SiteDesign, rules: Methodology) -> tuple[str, ...]:
    return site.ref, *(
        part for activity in activities_of(site, rules) for part in activity.attested_basis(site)
    )


def developed_herds(candidate: Candidate) -> list[HerdDesign]:
    def takes_a_default(herd: HerdDesign) -> bool:
        values = herd_values(herd, candidate.rules)
        return any(key in values and not values[key].override for key in ("b0", "vs_kg_per_day"))

    herds = (herd for site in candidate.stages for herd in herds_of(site))
    return [herd for herd in herds if herd.region in DEVELOPED and takes_a_default(herd)]


def developed_values(candidate: Candidate) -> Iterator[Assessed]:
    herds = developed_herds(candidate)
    for criterion in DEVELOPED_VALUES if herds else ():
        judgements = []
        for herd in herds:
            answer = Status.ATTEST, f"It takes the defaults of {REGIONS[herd.region]}."
            if criterion == DEVELOPED_WEIGHT:
                answer = _nearer_weight(herd, candidate.cpa.programme.region) or answer
            place, url = f"{herd.name} at {herd.farm.name}", address_of("design:herd", herd.id)
            basis = (f"{herd.ref} {herd.animal} {herd.region}",)
            judgements.append(Judgement(*answer, place, herd.farm.site.id, url, basis))
        yield Assessed(criterion, judgements)


def _nearer_weight(herd: HerdDesign, home: str) -> tuple[Status, str] | None:
    theirs, ours = (livestock(herd.animal, region, "weight") for region in (herd.region, home))
    if herd.weight_kg is None or theirs is None or ours is None or theirs.value == ours.value:
        return None
    is_nearer = abs(herd.weight_kg - theirs.value) < abs(herd.weight_kg - ours.value)
    return Status.MET if is_nearer else Status.NOT_MET, (
        f"{number(herd.weight_kg)} kg is {'' if is_nearer else 'not '}nearer to the {number(theirs.value)} kg "
        f"of {REGIONS[herd.region]} than to the {number(ours.value)} kg of {REGIONS[home]}."
    )


def gas_sold(candidate: Candidate) -> Iterator[Assessed]:
    judgements = []
    for site in candidate.stages:
        for buyer in burners_for(site, "sold"):
            answer = (
                (Status.MET, f"The design holds evidence of the use of the gas sent to {buyer.name}.")
                if buyer.evidence_id
                else (Status.ATTEST, f"Gas sent to {buyer.name} earns nothing until the design has evidence.")
            )
            judgements.append(Judgement(*answer, site.name, site.id, site_url(site.id), (buyer.ref,)))
    if judgements:
        yield Assessed(GAS_SOLD, judgements)


def additional(candidate: Candidate, registration: Registration | None = None) -> Assessed:
    cpa = candidate.cpa
    verdict = candidate.additionality.verdict
    if registration and registration.validated(ADDITIONAL.key):
        # The registered document then stands as its attestation.
        answer = Status.ATTEST, "It was shown when the CPA was validated."
    elif verdict.status != analysis.Status.UNFINISHED:
        is_met = verdict.is_additional and not verdict.design_conflict
        found = verdict.sentence + (f" Baseline: {verdict.baseline}." if verdict.baseline else "")
        answer = Status.MET if is_met else Status.NOT_MET, verdict.design_conflict or found
    elif cpa.rules.scale == "small":
        answer = Status.ATTEST, "Finish the guided assessment, or attest it with your own analysis."
    else:
        answer = Status.NOT_MET, f"Under {cpa.methodology} the guided assessment must be finished."
    url = reverse("additionality:overview", args=[cpa.pk])
    return Assessed(ADDITIONAL, [Judgement(*answer, url=url, basis=(cpa.methodology,))])


def milestones(candidate: Candidate, registration: Registration | None = None) -> Iterator[Assessed]:
    validated = registration.validated(MILESTONES.key) if registration else set()
    earning = {site.id for site in candidate.stages}
    judgements = [
        Judgement(
            *_in_order(site, f"site:{site.pk}" in validated),
            site.name,
            site.pk,
            address_of("inclusion:milestones", site.pk),
            (f"site:{site.pk}",),
        )
        for site in candidate.sites
        if site.pk in earning
    ]
    if judgements:
        yield Assessed(MILESTONES, judgements)


def milestones_of(site: Site) -> Milestones:
    return getattr(site, "milestones", None) or Milestones(site=site)


def _in_order(site: Site, was_validated: bool) -> tuple[Status, str]:
    if not was_validated and (not hasattr(site, "milestones") or None in site.milestones.dates):
        return Status.NOT_MET, "Give all four milestones, with the planned date for any that lies ahead."
    found, first_day = milestones_of(site), site.credited_span[0]
    if problems := found.disorder():
        return Status.NOT_MET, " ".join(problems)
    if found.started_up_on and first_day < found.started_up_on:
        return Status.NOT_MET, (
            f"The site would earn from {day(first_day)}, before its start-up on {day(found.started_up_on)}. "
            "In its design, give the day on which the digester starts."
        )
    if None in found.dates:
        return Status.MET, "The registered CPA-DD gives them."
    return (
        Status.MET,
        "Contract, construction and start-up follow in order, and nothing earns before start-up.",
    )


def crediting_problem(cpa: CPA) -> str:
    first, last = cpa.programme.start_date, programme_end(cpa.programme)
    if cpa.crediting_start < first:
        return (
            f"Crediting would start on {day(cpa.crediting_start)}, before the programme did on {day(first)}."
        )
    if cpa.crediting_end > last:
        return (
            f"Crediting would end on {day(cpa.crediting_end)}, after the programme does on {day(last)}. "
            "Let it end early, on that day."
        )
    if cpa.included_on and cpa.included_on > cpa.crediting_start:
        return (
            f"Crediting starts on {day(cpa.crediting_start)}, before inclusion on {day(cpa.included_on)}. "
            "Move the start of crediting, or give the true day of an earlier inclusion."
        )
    return ""


def crediting(cpa: CPA) -> Assessed:
    problem = crediting_problem(cpa)
    sentence = problem or (
        f"It runs from {span(cpa.crediting_start, cpa.crediting_end)}; "
        f"the programme ends on {day(programme_end(cpa.programme))}."
    )
    status = Status.NOT_MET if problem else Status.MET
    return Assessed(CREDITING, [Judgement(status, sentence, url=reverse("design:edit_cpa", args=[cpa.pk]))])
