from collections.abc import Iterator
from itertools import groupby

from calculations.formatting import month as month_text
from calculations.formatting import number
from cpas.design.calendar import Span
from monitoring.checks.facts import Facts, Row
from monitoring.checks.mending import EARNED
from monitoring.checks.registry import Observation, Occurrence, check
from monitoring.instruments.points import GAS_VOLUMES
from monitoring.records.activities import RECORDED
from monitoring.records.columns import ALL_COLUMNS

# The months in a row that make a stuck meter likelier than chance.
_SHORTEST_RUN = 3
_RUNS = {
    **dict.fromkeys((*GAS_VOLUMES, "generated_mwh", "exported_mwh"), _SHORTEST_RUN),
    "methane_percent": 6,
    "electricity_mwh": 6,
}


@check(
    "The same reading month after month",
    "A meter does not give the very same total for months. See whether it is stuck or the figure was "
    "carried over, and enter the true readings. Withdraw those that were not read.",
    stake=EARNED,
    plain=(
        "The same reading keeps coming back",
        "Check that the meter is turning, and enter what it really showed.",
    ),
)
def stuck_readings(facts: Facts) -> Iterator[Observation]:
    occurrences, rows = [], facts.plant.rows
    meters = {column: _SHORTEST_RUN for activity in RECORDED.all() for column in activity.meters}
    for column, shortest in (_RUNS | meters).items():
        figures = [row.values[column] for row in rows if column in row.values]
        if len(figures) - len(set(figures)) < shortest - 1:
            continue
        readings = [
            (row.values[column], row) for row in facts.plant.having(column) if _is_measured(row, column)
        ]
        for value, group in groupby(readings, lambda reading: reading[0]):
            if value and len(run := [row for _, row in group]) >= shortest:
                declared, span = ALL_COLUMNS[column], Span(run[1].span.start, run[-1].span.end)
                text = (
                    f"“{declared.label}” is {number(value)} {declared.unit} in each of {len(run)} months, "
                    f"{month_text(run[0].span.start)} to {month_text(span.end)}."
                )
                occurrences.append(Occurrence(span, text, f"record:{run[1].id}"))
    yield Observation("site", facts.site.name, occurrences, tonnes=facts.earned_in(occurrences))


def _is_measured(row: Row, column: str) -> bool:
    return column != "methane_percent" or row.site.methane_method != "default"
