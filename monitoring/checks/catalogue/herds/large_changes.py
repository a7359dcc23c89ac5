from collections.abc import Iterator

from calculations.defaults.animals import BIRDS
from calculations.formatting import number
from monitoring.checks.facts import Facts, Row
from monitoring.checks.mending import with_values
from monitoring.checks.registry import Observation, check
from monitoring.records.columns import ALL_COLUMNS

LARGEST_CHANGE = 0.25


@check(
    "A large change in number or weight",
    "Check the figure. If it is right, accept this with the reason and a receipt or weighing sheet.",
    stake="How far the result moves if these months were like the month before.",
    plain=("A figure changed a lot in one month", "Check it. If animals came or went, enter how many."),
)
def large_changes(facts: Facts) -> Iterator[Observation]:
    for record_year in facts.herds:
        for column in ("animals", "weight_kg"):
            declared, occurrences = ALL_COLUMNS[column], []
            mended: dict[int, dict[str, float]] = {}
            for before, row in facts.with_month_before(record_year):
                old, new = before.get(column), row.values.get(column)
                if old is None or new is None:
                    continue
                if abs(new - old) > old * LARGEST_CHANGE and not _is_explained(column, before, row):
                    occurrences.append(
                        row.occurrence(f"it went from {number(old)} to {number(new)} {declared.unit}.")
                    )
                    # The step back after a single odd month is not a second error.
                    if (
                        not mended
                        or abs(new - next(reversed(mended.values()))[column]) > new * LARGEST_CHANGE
                    ):
                        mended[row.id] = {column: old}
            about = f"{record_year.name}: {declared.label}"
            yield Observation(
                f"{record_year.key}:{column}",
                about,
                occurrences,
                record_year.herd_id,
                mend=with_values(mended),
            )


def _is_explained(column: str, before: dict[str, float], row: Row) -> bool:
    if column == "weight_kg":
        # A batch of meat birds doubles its weight in a fortnight.
        return row.herd.animal in BIRDS - {"layers"}
    change = row.values["animals"] - before["animals"]
    names = ("bought", "born") if change > 0 else ("sold", "died")
    moved = sum(values.get(name, 0) for values in (before, row.values) for name in names)
    return abs(change) - moved <= before["animals"] * LARGEST_CHANGE
