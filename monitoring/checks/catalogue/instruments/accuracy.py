from collections.abc import Iterator

from calculations.formatting import number
from monitoring.checks.facts import Facts
from monitoring.checks.mending import with_errors
from monitoring.checks.registry import Observation, Occurrence, check
from monitoring.instruments.models import GAS_FLOWS, Measures
from monitoring.instruments.points import columns_read

_PLANNED: dict[str, str] = {
    Measures.METHANE: "methane_accuracy_percent",
    Measures.POWER_OUT: "export_accuracy_percent",
    **dict.fromkeys(GAS_FLOWS, "flow_accuracy_percent"),
}


@check(
    "An instrument is less accurate than the plan promises",
    "Fit one that meets the plan, or change the plan's accuracy from a date, with the reason.",
    stake="What the readings would lose if corrected by the difference.",
)
def accuracy(facts: Facts) -> Iterator[Observation]:
    for instrument in (instrument for instrument in facts.instruments if instrument.measures in _PLANNED):
        occurrences, errors = [], []
        columns: set[str] = set()
        for span, design in facts.designs_during(instrument):
            planned = getattr(design, _PLANNED[instrument.measures])
            if planned is not None and instrument.accuracy_percent > planned:
                text = (
                    f"Its accuracy in the working range is {number(instrument.accuracy_percent)}%, but "
                    f"the plan promises {number(planned)}%."
                )
                occurrences.append(Occurrence(span, text, instrument.ref))
                errors.append((span, (instrument.accuracy_percent - planned) / 100))
                kind = next(
                    (burner.kind for burner in design.burners if burner.id == instrument.burner_id), None
                )
                columns.update(columns_read(instrument, kind))
        if occurrences:
            mend = with_errors(sorted(columns), errors)
            yield Observation(instrument.ref, str(instrument), occurrences, mend=mend)
