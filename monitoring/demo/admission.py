"""From a first screening to inclusion, with the piggery's additionality and each CPA-DD's text."""

from datetime import timedelta

from cpas.additionality import services as additionality
from cpas.additionality.models import Alternative, Assessment, CashFlow
from cpas.design.confirmations import awaited, confirm_text
from cpas.design.models import CPA, Site
from cpas.design_document import services as design_document
from cpas.inclusion import services as inclusion
from cpas.inclusion.conditions import ADDITIONAL
from cpas.inclusion.double_counting import NO_LARGE_PROGRAMME
from cpas.inclusion.models import Milestones
from cpas.screening.models import Screening
from cpas.screening.services import save_screening
from monitoring.demo.cast import Cast

REGULATIONS = "For this demonstration, effluent needs a permit and no rule requires methane to be captured."
# None confirms Kraal's own wording.
TEXTS = {
    "funding": None,
    "history": None,
    "choices": None,
    "impacts": "The digester lessens smell and flies. An invented permit asks for no further assessment.",
    "stakeholders": (
        "At an invented village meeting, neighbours asked about smell and lorries. "
        "The implementer agreed to run them by day only."
    ),
    "contact": "This CPA is invented, so it has no address and nobody to contact.",
}
# For a CPA without the guided assessment.
ARGUMENT = (
    f"{REGULATIONS} Going on with the open lagoon is therefore lawful, and so is the project.\n\n"
    "This follows the barrier analysis of the CDM's TOOL21, for small-scale activities. "
    "The realistic alternatives are the present lagoon, and the digester without credits. In an invented survey of "
    "the eleven similar plants in the country, every one uses an open lagoon and none captures its gas.\n\n"
    "The barrier is investment. In this invented case the digester costs US$ 600,000 and saves US$ 45,000 a year "
    "after upkeep, which includes the fuel that its boiler replaces. That fuel could lawfully be burnt as before, "
    "so the heat rests on the same investment. It does not pay back within ten years. "
    "Two banks refused a loan without a contract for the credits. "
    "The lagoon needs no new capital, so it is the baseline, and the project is additional."
)
# The category, what it is, the amount in each year, and the first and last year.
PROJECT_FLOWS = (
    ("equipment", "Digesters, engine and flare", 2_600_000, 1, 1),
    ("installation", "Earthworks and grid connection", 700_000, 1, 1),
    ("maintenance", "Staff, spares and overhauls", 170_000, 2, 10),
    ("revenue", "Electricity sold, at about US$ 80 a MWh", 430_000, 2, 10),
)
LAGOON_FLOWS = (("maintenance", "Desludging the lagoons", 25_000, 1, 10),)


def screen_prospects(cast: Cast) -> None:
    pigs = Screening(name="Mokoba Pigs (invented)", animal="market_swine", animals=9000, baseline="lagoon")
    broilers = Screening(
        name="Mohudiri Broilers (invented)",
        animal="broilers",
        animals=200_000,
        baseline="poultry_litter",
        power_mwh=400,
        heat_fuel="coal",
        fuel_per_year=250,
        gas_use=Screening.GasUse.BEST,
    )
    for prospect in (pigs, broilers):
        prospect.temperature_c, prospect.price = 21, 8
        save_screening(cast.staff, prospect)


def assess_by_regulation(cast: Cast, cpa: CPA) -> None:
    additionality.save_assessment(cast.staff, _assessment(cast, cpa, Assessment.Route.REGULATION))


def assess_by_investment(cast: Cast, cpa: CPA, farms: str = "piggeries", size: float = 1) -> None:
    assessment = _assessment(cast, cpa, Assessment.Route.ANALYSIS)
    assessment.systems_left_out = "The barns are flushed, so only systems for liquid manure are realistic."
    assessment.common_practice = f"In an invented survey, all nine large {farms} use open lagoons."
    assessment.practice_evidence = cast.evidence(cpa, f"Survey of {farms}", assessment.common_practice)
    assessment.barriers_complete = True
    assessment.discount_percent, assessment.discount_source = 11, "Invented lending rate"
    assessment.expert_opinion = "An invented engineer's review finds that the assumptions favour the project."
    assessment.opinion_evidence = cast.evidence(cpa, "Review of the assumptions", assessment.expert_opinion)
    additionality.save_assessment(cast.staff, assessment)
    for alternative in Alternative.objects.filter(assessment=assessment):
        alternative.legality, alternative.is_common = (
            Alternative.Legality.COMPLIES,
            not alternative.is_project,
        )
        additionality.save_entry(cast.staff, alternative)
        for category, description, amount, first, last in (
            PROJECT_FLOWS if alternative.is_project else LAGOON_FLOWS
        ):
            flow = CashFlow(
                assessment=assessment,
                alternative=alternative,
                category=category,
                description=description,
                per_year=amount * size,
                first_year=first,
                last_year=last,
                source="Invented quotation",
            )
            additionality.save_entry(cast.staff, flow)


def _assessment(cast: Cast, cpa: CPA, route: str) -> Assessment:
    letter = cast.evidence(cpa, f"Letter on the rules for {cpa.reference}", REGULATIONS)
    return Assessment(
        cpa=cpa, route=route, regulations=REGULATIONS, capture_required="no", regulation_evidence=letter
    )


def _attest_by_own_papers(cast: Cast, cpa: CPA) -> None:
    """The criteria that a site survey cannot show."""
    if cpa.rules.yearly_cap:
        declared = (
            "The managing entity runs no other programme, and this CPA is no part of a large-scale CPA."
        )
        paper = cast.evidence(cpa, f"Managing entity's declaration for {cpa.reference}", declared)
        inclusion.attest(cast.staff, cpa, [NO_LARGE_PROGRAMME.key], paper, declared)
    if not Assessment.objects.filter(cpa=cpa).exists():
        shown = "The file holds the cost estimate, the two banks' refusals and the survey of eleven plants."
        paper = cast.evidence(cpa, f"Investment barrier of {cpa.reference}", f"{ARGUMENT}\n\n{shown}")
        inclusion.attest(cast.staff, cpa, [ADDITIONAL.key], paper, shown)


def include(cast: Cast, site: Site) -> None:
    cpa = site.cpa
    for unseen in awaited(cpa.rules):
        confirm_text(cast.staff, unseen.key, "Demonstration only: no text was consulted")
    days = [cpa.crediting_start - timedelta(days=before) for before in (420, 330, 100, 60)]
    dates = dict(zip(Milestones.ORDER, days, strict=True))
    inclusion.save_milestones(cast.staff, site, drops_evidence=False, reason="", evidence=None, **dates)
    _attest_by_own_papers(cast, cpa)
    statement = "Seen on the site survey, and in the implementer's signed declaration."
    inclusion.attest(cast.staff, cpa, None, cast.evidence(cpa, f"Survey of {site}", statement), statement)
    design_document.save_plan(cast.staff, cpa)
    for key, text in TEXTS.items():
        design_document.save_narrative(cast.staff, cpa, key, text)
    for key, title, content in (
        (
            "technology",
            f"Feasibility study of {site}",
            f"{site.figures_source}: sizes, shares and expected amounts.",
        ),
        ("baseline", f"Weather record for {site}", f"The annual mean is {site.temperature_c:g} °C."),
    ):
        design_document.save_narrative(cast.staff, cpa, key, evidence=cast.evidence(cpa, title, content))
    if not Assessment.objects.filter(cpa=cpa).exists():
        design_document.save_narrative(cast.staff, cpa, "additionality", ARGUMENT)
    inclusion.submit(cast.staff, cpa)
    inclusion.include(cast.manager, cpa, cpa.crediting_start - timedelta(days=14))
    cpa.refresh_from_db()
