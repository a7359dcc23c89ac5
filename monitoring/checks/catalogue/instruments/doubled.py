from collections.abc import Iterator
from itertools import combinations

from calculations.formatting import span as span_text
from monitoring.checks.facts import Facts
from monitoring.checks.mending import EARNED
from monitoring.checks.registry import Observation, Occurrence, check
from monitoring.instruments.models import Instrument


@check(
    "Two instruments stand at one point",
    "If one replaced the other, give the first its last day. If one was entered by mistake, withdraw it. If both "
    "were in use, accept this and say which gave the readings. "
    "Where both lack a calibration, the larger error applies.",
    stake=EARNED,
)
def doubled(facts: Facts) -> Iterator[Observation]:
    if len(set(map(_point, facts.instruments))) == len(facts.instruments):
        return
    for first, second in combinations(facts.instruments, 2):
        shared = facts.span.overlap(first.installed).overlap(second.installed)
        # They may share the day on which one replaced the other.
        if shared.days > 1 and _point(first) == _point(second):
            are_fixed = first.method == second.method == Instrument.Method.CONTINUOUS
            if are_fixed or (first.uncovered(shared) and second.uncovered(shared)):
                occurrences = [
                    Occurrence(
                        shared, f"{first} and {second} are both in use, {span_text(*shared)}.", second.ref
                    )
                ]
                subject = f"{first.pk}:{second.pk}"
                yield Observation(subject, first.point, occurrences, tonnes=facts.earned_in(occurrences))


def _point(instrument: Instrument) -> tuple[object, ...]:
    return instrument.measures, instrument.burner_id, instrument.farm_id
