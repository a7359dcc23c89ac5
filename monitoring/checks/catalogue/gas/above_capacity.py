from collections.abc import Iterator
from itertools import groupby

from calculations.formatting import number
from cpas.design.history import burners_for
from monitoring.checks.facts import Facts
from monitoring.checks.mending import with_values
from monitoring.checks.registry import Observation, check
from monitoring.records.asked import GAS_COLUMNS
from monitoring.records.columns import ALL_COLUMNS


@check(
    "More gas than the combustion device can take",
    "Check the reading and its unit, and the capacity in the design. Gas beyond a combustion device's capacity "
    "was not burnt in it.",
    stake="How far the result moves if the excess never reached the combustion device.",
    plain=(
        "More gas than the flare or engine can burn",
        "Check the reading, and that it is under the right meter.",
    ),
)
def above_capacity(facts: Facts) -> Iterator[Observation]:
    for use, column in GAS_COLUMNS.items():
        occurrences, mended = [], {}
        for site, rows in groupby(facts.plant.having(column), lambda row: row.site):
            capacities = [burner.capacity_m3h for burner in burners_for(site, use)]
            for row in rows:
                if None not in capacities and row.values[column] > (
                    most := sum(filter(None, capacities)) * 24 * row.span.days
                ):
                    limit = (
                        f"the most is {number(most)} m³, day and night"
                        if capacities
                        else "the design has no such combustion device"
                    )
                    occurrences.append(
                        row.occurrence(
                            f"“{ALL_COLUMNS[column].label}” is {number(row.values[column])} m³, but {limit}."
                        )
                    )
                    mended[row.id] = {column: most}
        yield Observation(column, facts.site.name, occurrences, mend=with_values(mended))
