from collections.abc import Iterator
from functools import partial

from calculations.formatting import day, percent
from calculations.formatting import span as span_text
from cpas.design.calendar import Span
from monitoring.checks.facts import Facts
from monitoring.checks.mending import DEDUCTED
from monitoring.checks.registry import Observation, Occurrence, check
from monitoring.instruments.corrections import late_group
from monitoring.instruments.effects import without_corrections
from monitoring.instruments.models import Measures


@check(
    "An instrument was calibrated late",
    "Its readings have been corrected. If an earlier calibration is missing from the register, add it. "
    "Otherwise accept this with the reason for the delay.",
    stake=DEDUCTED,
)
def late_calibration(facts: Facts) -> Iterator[Observation]:
    for instrument in facts.instruments:
        occurrences = []
        for uncovered in instrument.uncovered(facts.span):
            if uncovered.closed_by:
                is_flare = instrument.measures == Measures.FLARE_TEMPERATURE
                effect = (
                    f"an enclosed flare earns only where its log is {percent(uncovered.error)} inside its limits"
                    if is_flare
                    else f"its readings are corrected by {percent(uncovered.error)}"
                )
                text = (
                    f"It was calibrated on {day(uncovered.closed_by.on)}, so for "
                    f"{span_text(uncovered.start, uncovered.end)} {effect}."
                )
                occurrences.append(Occurrence(Span(uncovered.start, uncovered.end), text, instrument.ref))
        if occurrences:
            mend = partial(without_corrections, groups={late_group(instrument)})
            yield Observation(instrument.ref, str(instrument), occurrences, mend=mend)
