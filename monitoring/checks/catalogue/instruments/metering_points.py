from collections.abc import Iterator

from monitoring.checks.facts import Facts
from monitoring.checks.mending import EARNED
from monitoring.checks.registry import Observation, Occurrence, check
from monitoring.instruments.models import GAS_FLOWS


@check(
    "Metering points have no instrument",
    "Add the instrument at each point to the register. If one was never installed, change the design, or "
    "accept this with the deviation that was declared.",
    stake=EARNED,
)
def metering_points(facts: Facts) -> Iterator[Observation]:
    occurrences = []
    for span, design in facts.designs:
        points = facts.points_of(design)
        if not (bare := [point for point, serving in points if not serving]):
            continue
        flows = [point for point, _ in points if point.measures in GAS_FLOWS]
        # Where the outlet and every use are metered, a tight pipeline makes any one follow from the rest.
        one_may_go = facts.rules.meters_production and len(flows) >= 4 and len(set(bare) & set(flows)) == 1
        for point in bare:
            text = f"{point.label}."
            if one_may_go and point in flows:
                text += " Three of the four gas meters are enough only with proof that the pipeline does not leak."
            occurrences.append(Occurrence(span, text, "instruments"))
    yield Observation("site", facts.site.name, occurrences, tonnes=facts.earned_in(occurrences))
