"""The sections that staff write, each with a starting text that says only what the data shows."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from calculations.formatting import listed
from cpas.design.activities import ACTIVITIES
from cpas.design.history import burners_for
from cpas.design_document.activities import DESCRIBED
from cpas.design_document.subject import Subject
from poa.documents.content import Paragraph, UserText

# Of an argument for additionality that staff write themselves.
LEAST_PARAGRAPHS, LEAST_WORDS = 3, 80

_CHANGED = "The data behind this text has changed since it was saved. Check it, and save it again."
_BURNERS = {
    "open": "an open flare",
    "enclosed": "an enclosed flare",
    "low-height": "a low enclosed flare",
    "engine": "an engine",
    "boiler": "a boiler",
    "sold": "a buyer's plant",
}


class Narrative(NamedTuple):
    """Before a version is issued, staff must `confirm` what Kraal cannot know, or `write` it themselves.

    What they must `argue` is needed only where the guided assessment does not give it.
    """

    title: str
    guidance: str
    start: Callable[[Subject], str]
    needs: Literal["", "confirm", "write", "argue"] = ""


def _farms(subject: Subject) -> str:
    return listed(farm.name for site in subject.latest for farm in site.farms) or "its farms"


def _burners(subject: Subject) -> str:
    return (
        listed(_BURNERS[burner.kind] for site in subject.latest for burner in site.burners)
        or "the combustion devices"
    )


def _purpose(subject: Subject) -> str:
    feedstock, origin = (
        ACTIVITIES.main(subject.rules).feedstock,
        DESCRIBED.main(subject.rules).origin(subject),
    )
    digesters = "a digester" if len(subject.latest) == 1 else "digesters"
    return (
        f"This component project activity (CPA) captures the methane from {origin} at {_farms(subject)}, in "
        f"{subject.programme.host_country}. Without it, the {feedstock} would decay in the open "
        f"and the methane would reach the air.\n\n{subject.cpa.implementer} sends the {feedstock} to {digesters}, "
        f"collects the biogas and burns it in {_burners(subject)}. The CPA belongs to the programme "
        f"“{subject.programme.name}”, which {subject.programme.managing_entity} manages."
    ) + _added(subject, "purpose")


def _technology(subject: Subject) -> str:
    text = (
        f"{DESCRIBED.main(subject.rules).digestion(subject)} into biogas, which is held, metered and piped to "
        f"{_burners(subject)}."
    )
    if any(burners_for(site, "flare") and burners_for(site, "energy") for site in subject.latest):
        text += " The flare burns whatever gas is not used for energy."
    return text + _added(subject, "technology")


def _implementer(subject: Subject) -> str:
    return (
        f"{subject.cpa.implementer} builds and runs the CPA. {subject.programme.managing_entity} is the managing "
        "entity: it includes the CPA in the programme, keeps its records and reports its results."
    )


def _history(subject: Subject) -> str:
    return (
        "The CPA is not registered as a project of its own, is part of no other programme, and has not been "
        "excluded from a programme or withdrawn from registration."
    )


def _baseline(subject: Subject) -> str:
    return DESCRIBED.main(subject.rules).baseline(subject) + _added(subject, "baseline")


def _added(subject: Subject, key: str) -> str:
    activities = DESCRIBED.of_any(subject.latest, subject.rules)
    return "".join(f"\n\n{text}" for activity in activities for text in activity.paragraphs(subject, key))


def _choices(subject: Subject) -> str:
    return (
        f"{DESCRIBED.main(subject.rules).method(subject)} Each digestion site is calculated on its own, for each "
        "calendar year, and the sites are then added up. Where the methodology can be read in two ways, the "
        "reading that credits less is taken."
    ) + _added(subject, "choices")


def _organisation(subject: Subject) -> str:
    programme, place = subject.programme, ACTIVITIES.main(subject.rules).place_noun
    return (
        f"The operators at each {place} and digester keep the records, and send each month's to "
        f"{programme.managing_entity} within {programme.records_due_days} days of its end. Everyone who handles "
        "data is trained first, in health and safety too, and works to the CPA's Operations and Monitoring Manual."
        f"\n\n{programme.managing_entity} checks each record as it arrives, carries out {programme.audits_per_year} "
        f"data audit{'s' * (programme.audits_per_year > 1)} a year, and inspects every {place} in each "
        "verification period. A fault leads to a corrective action with an owner and a due date. "
        "Instruments are calibrated at the intervals below, and the flare is maintained as its "
        "maker prescribes."
    )


def _impacts(subject: Subject) -> str:
    return (
        f"Covering the {ACTIVITIES.main(subject.rules).feedstock} at {_farms(subject)} is expected to lessen "
        "smell and flies. The risks to be managed "
        "are leaks of gas, fire at the combustion devices, and nutrients in the digestate that is put on land."
    )


def _stakeholders(subject: Subject) -> str:
    return f"The local stakeholders are those who work at or live near {_farms(subject)}, and the local authorities."


def _additionality(subject: Subject) -> str:
    if not subject.is_assessed_in_full:
        return "The CPA would not be built without credits, for the reasons that follow."
    if subject.additionality.by_regulation:
        limit = subject.rules.additional_energy_mw
        energy = (
            f" The same holds for its power and heat, whose capacity is below {limit:g} MW."
            if limit and subject.rules.energy
            else ""
        )
        return (
            f"Under {subject.rules.name} a project is additional if no rule that applies to its site requires the "
            f"methane from manure to be collected and destroyed. "
            f"No analysis of barriers or investment is then needed.{energy}"
        )
    return (
        "The realistic alternatives are listed. Those that the law or a proven barrier prevents are ruled out, and the "
        "rest are compared. The CPA is additional if the alternative that results is not the project itself."
    )


def _contact(subject: Subject) -> str:
    return f"Managing entity: {subject.programme.managing_entity}\n\nImplementer: {subject.cpa.implementer}"


NARRATIVES = {
    "purpose": Narrative("Purpose and general description", "What the CPA does, and why.", _purpose),
    "technology": Narrative(
        "Technology",
        "Each site's technical description and diagram follow the text. Attach the design's study.",
        _technology,
    ),
    "implementer": Narrative("Implementer", "Who builds and runs the CPA.", _implementer),
    "funding": Narrative(
        "Public funding",
        "Confirm this, or name the funder and say that no development aid is diverted.",
        lambda _: "The CPA receives no public funding from an Annex I Party.",
        "confirm",
    ),
    "history": Narrative(
        "History of the CPA", "Confirm this, or tell its earlier history.", _history, "confirm"
    ),
    "baseline": Narrative(
        "Baseline scenario",
        "What would happen without the CPA. Attach the survey and the weather record.",
        _baseline,
    ),
    "choices": Narrative(
        "Methodological choices",
        "Confirm that the better sources of data which the text names are not available, "
        "or change the design. Add any other reason for the options chosen.",
        _choices,
        "confirm",
    ),
    "organisation": Narrative("Monitoring plan", "Who records, checks and keeps the data.", _organisation),
    "impacts": Narrative(
        "Environmental impacts",
        "Add whether the law asks for an impact assessment, and what it or the permit found.",
        _impacts,
        "write",
    ),
    "stakeholders": Narrative(
        "Local stakeholders",
        "Add how and when they were invited, what they said, and what was done about it.",
        _stakeholders,
        "write",
    ),
    "additionality": Narrative(
        "Additionality",
        "Finish the guided assessment, or write the whole argument here, in a paragraph each: the rules that apply, "
        "the alternatives and common practice, and the barrier or investment analysis with its figures. Name the "
        "tool that it follows, and cover any power or heat that is claimed.",
        _additionality,
        "argue",
    ),
    "contact": Narrative(
        "Contact details", "Add an address and a person to contact for each.", _contact, "write"
    ),
}


def text_of(subject: Subject, key: str) -> str:
    passage = subject.passages.get(key)
    return passage.text if passage else NARRATIVES[key].start(subject)


def evidence_for(subject: Subject, key: str) -> list[Paragraph]:
    passage = subject.passages.get(key)
    return [Paragraph(f"Evidence: {passage.evidence.name}")] if passage and passage.evidence else []


def to_do(subject: Subject, key: str) -> str:
    narrative, passage = NARRATIVES[key], subject.passages.get(key)
    start = narrative.start(subject)
    if narrative.needs == "argue" and subject.is_assessed_in_full:
        is_own = passage and passage.text != passage.started_from
        return _CHANGED if passage and not is_own and not passage.starts_as(start) else ""
    if narrative.needs == "argue":
        paragraphs = UserText(passage.text).paragraphs() if passage else []
        is_whole = (
            passage and len(paragraphs) >= LEAST_PARAGRAPHS and len(passage.text.split()) >= LEAST_WORDS
        )
        return "" if is_whole else f"{narrative.guidance} It needs {LEAST_WORDS} words or more."
    if narrative.needs == "write" and (
        passage is None or passage.text.split() == passage.started_from.split()
    ):
        return narrative.guidance
    if passage is None:
        return narrative.guidance if narrative.needs else ""
    if not passage.starts_as(start):
        return _CHANGED
    return ""
