from collections.abc import Iterator
from functools import partial

from calculations.formatting import day, number, percent
from monitoring.checks.facts import Facts
from monitoring.checks.registry import Observation, Occurrence, check
from monitoring.instruments.corrections import late_group
from monitoring.instruments.effects import without_corrections

# In percent. Outside these, a fraction and a percentage have probably been confused.
SMALLEST, LARGEST = 0.1, 10


@check(
    "An instrument's error looks like a slip of the unit",
    "Errors are entered in percent: 0.2 means 0.2%, and 20 means 20%. Compare it with the data sheet "
    "or certificate.",
    stake="What has been deducted with these errors so far.",
)
def implausible_error(facts: Facts) -> Iterator[Observation]:
    for instrument in facts.instruments:
        span, error = facts.span.overlap(instrument.installed), instrument.permissible_error_percent
        texts = [
            f"The error found on {day(uncovered.closed_by.on)} is {percent(uncovered.closed_by.error_found)}."
            for uncovered in instrument.uncovered(span)
            if uncovered.closed_by and abs(uncovered.closed_by.error_found or 0) * 100 > LARGEST
        ]
        if not SMALLEST <= error <= LARGEST:
            texts.append(
                f"Its permissible error is {number(error)}%. Most lie between {SMALLEST}% and {LARGEST}%."
            )
        if not texts:
            continue
        occurrences = [Occurrence(span, text, instrument.ref) for text in texts]
        mend = partial(without_corrections, groups={late_group(instrument)})
        yield Observation(instrument.ref, str(instrument), occurrences, mend=mend)
