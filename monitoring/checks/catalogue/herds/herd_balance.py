from collections.abc import Iterator

from calculations.formatting import number
from monitoring.checks.facts import Facts
from monitoring.checks.mending import with_values
from monitoring.checks.registry import Observation, check

TOLERANCE = 0.05
FEWEST_HEAD = 5
_NEEDED = {"animals", "sold"}


@check(
    "The herd does not balance with its sales",
    "The number of animals should follow those bought, born, sold and died. Reconcile the record with the "
    "sales receipts and the stock book.",
    stake="How far the result moves if the herd was as large as its movements say.",
    plain=(
        "The number of animals does not add up",
        "Check the number against the animals bought, born, sold and died, and correct what is wrong.",
    ),
)
def herd_balance(facts: Facts) -> Iterator[Observation]:
    for record_year in facts.herds:
        occurrences, mended = [], {}
        expected: float | None = None
        slack = 0.0
        for before, row in facts.with_month_before(record_year):
            if not (before.keys() >= _NEEDED and row.values.keys() >= _NEEDED):
                expected = None
                continue
            (came_before, went_before), (came, went) = _movements(before), _movements(row.values)
            if expected is None:
                expected, slack = before["animals"], max(came_before, went_before) / 2
            # Both numbers are monthly averages, so half of each month's movements lies between them.
            expected += ((came_before - went_before) + (came - went)) / 2
            counted, timing = row.values["animals"], slack + max(came, went) / 2
            if abs(counted - expected) > max(FEWEST_HEAD, counted * TOLERANCE) + timing:
                implied = max(0.0, expected)
                occurrences.append(
                    row.occurrence(
                        f"{number(counted)} animals are recorded, but those that came and went leave "
                        f"{number(implied, 0)}."
                    )
                )
                mended[row.id] = {"animals": implied}
        yield Observation(
            record_year.key, record_year.name, occurrences, record_year.herd_id, mend=with_values(mended)
        )


def _movements(values: dict[str, float]) -> tuple[float, float]:
    return values.get("bought", 0) + values.get("born", 0), values.get("sold", 0) + values.get("died", 0)
