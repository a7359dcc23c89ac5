from collections.abc import Iterator
from functools import partial

from calculations.formatting import day, percent
from calculations.formatting import span as span_text
from cpas.design.calendar import Span
from monitoring.checks.facts import Facts
from monitoring.checks.mending import DEDUCTED
from monitoring.checks.registry import Case, Observation, check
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
        cases = []
        for each in instrument.uncovered(facts.span):
            if each.closed_by:
                is_flare = instrument.measures == Measures.FLARE_TEMPERATURE
                effect = (
                    f"an enclosed flare earns only where its log is {percent(each.error)} inside its limits"
                    if is_flare
                    else f"its readings are corrected by {percent(each.error)}"
                )
                text = (
                    f"It was calibrated on {day(each.closed_by.on)}, so for "
                    f"{span_text(each.start, each.end)} {effect}."
                )
                cases.append(Case(Span(each.start, each.end), text, instrument.ref))
        mend = partial(without_corrections, groups={late_group(instrument)})
        yield Observation(instrument.ref, str(instrument), cases, mend=mend)
