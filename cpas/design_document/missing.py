"""What a design document still lacks, each with the page that supplies it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from django.urls import reverse

from calculations.formatting import listed
from calculations.methodologies.declarations import Methodology
from cpas.design.confirmations import awaited
from cpas.design.history import burners_for
from cpas.design.items import SiteDesign
from cpas.design.notices import unsettled_in
from cpas.design.technical import devices_of, lacking_of, name_of
from cpas.design_document import plan
from cpas.design_document.activities import DESCRIBED
from cpas.design_document.narratives import NARRATIVES, to_do
from cpas.design_document.subject import Subject
from cpas.inclusion import conditions
from poa.pages.addresses import address_of

_COORDINATES = re.compile(
    r"\d\s*°\s*\d{1,2}(\.\d+)?\s*['′’]|\b\d{1,2}\.\d{3,}\s*°?\s*[NS]?\s*[,;]\s*[-−]?\d{1,3}\.\d{3,}"
)
MOST_CRITERIA_LISTED = 3
_LIMITS = ("temp_low_c", "temp_high_c", "flow_low_m3h", "flow_high_m3h")


class Missing(NamedTuple):
    subject: str
    text: str
    url: str


def missing_from(subject: Subject) -> list[Missing]:
    """Nothing is issued while anything is listed. A draft needs only an estimate."""
    if not subject.has_estimate:
        return [
            Missing("Design", judgement.sentence, judgement.url)
            for judgement in conditions.complete(subject).unmet
        ]
    plant = (gap for site in subject.latest for gap in _plant(site, subject.rules))
    versions = subject.cpa.rules_within(subject.cpa.credited_span)
    unconfirmed = dict.fromkeys(text for rules in versions for text in awaited(rules))
    texts = (Missing("Methodology", text.reminder, text.url) for text in unconfirmed)
    return [*texts, *_unsettled(subject), *_eligibility(subject), *plant, *_plan(subject), *_text(subject)]


def _unsettled(subject: Subject) -> list[Missing]:
    gaps = ((site, gap) for site in subject.stages for gap in unsettled_in(site))
    return list(
        dict.fromkeys(Missing("Design", gap.text, conditions.site_url(site.id)) for site, gap in gaps)
    )


def _eligibility(subject: Subject) -> Iterator[Missing]:
    page = reverse("inclusion:overview", args=[subject.cpa.pk])
    unmet = [
        assessment
        for assessment in subject.assessed
        if assessment.unmet and assessment.criterion != conditions.SETTLED
    ]
    if len(unmet) > MOST_CRITERIA_LISTED:
        yield Missing("Eligibility", f"{len(unmet)} criteria are still open, under Inclusion.", page)
        return
    for assessment in unmet:
        text = f"{assessment.criterion.text} ({assessment.status.capitalize()})"
        yield Missing("Eligibility", text, f"{page}#{assessment.criterion.key}")


def _plant(site: SiteDesign, rules: Methodology) -> Iterator[Missing]:
    for device in devices_of(site):
        if lacking := listed(lacking_of(device)):
            url = address_of("design:edit", "digester" if device is site else device.item_kind, device.id)
            yield Missing(
                "Technical description", f"{site.name}, {name_of(device)}: give its {lacking}.", url
            )
    for activity in DESCRIBED.of(site, rules):
        for item, text in activity.undescribed(site):
            url = address_of("design:edit", item.item_kind, item.id)
            yield Missing("Technical description", f"{site.name}, {text}", url)
    gas = address_of("design:edit", "gas", site.id)
    if site.flow_accuracy_percent is None:
        yield Missing("Monitoring plan", f"{site.name}: state the accuracy of the gas meters.", gas)
    if site.methane_method != "default" and site.methane_accuracy_percent is None:
        yield Missing("Monitoring plan", f"{site.name}: state the accuracy of the methane content.", gas)
    for flare in burners_for(site, "flare"):
        if flare.kind != "open" and any(getattr(flare, name) is None for name in _LIMITS):
            text = f"{site.name}: give the maker's temperature and flow limits for {flare.name}."
            yield Missing("Monitoring plan", text, address_of("design:edit", "burner", flare.id))


def _plan(subject: Subject) -> Iterator[Missing]:
    if lacking := plan.lacking(subject):
        names = listed(f"“{parameter.description}”" for parameter in lacking)
        url = reverse("design_document:plan", args=[subject.cpa.pk])
        yield Missing("Monitoring plan", f"Say how the CPA monitors {names}.", url)


def _text(subject: Subject) -> Iterator[Missing]:
    for key, narrative in NARRATIVES.items():
        url = address_of("design_document:narrative", subject.cpa.pk, key)
        if text := to_do(subject, key):
            yield Missing(narrative.title, text, url)
        if key in subject.passages and _COORDINATES.search(subject.passages[key].text):
            text = "Take the coordinates out of the text. The document prints one set, from the design."
            yield Missing(narrative.title, text, url)
