from collections import defaultdict
from collections.abc import Iterator

from cpas.design.calendar import Span
from monitoring.checks.facts import Facts, Row
from monitoring.checks.registry import Observation, Occurrence, check
from monitoring.records.asked import handling_columns
from monitoring.records.columns import ALL_COLUMNS


@check(
    "Design values stand in for figures that were not recorded",
    "These are monitored figures, and the result used the design's. Record them each month, or accept this "
    "with evidence that the design's values held, such as an inspection report.",
)
def design_values(facts: Facts) -> Iterator[Observation]:
    for record_year in facts.herds:
        blanks: dict[str, list[Row]] = defaultdict(list)
        optional = {
            herd: () if herd.records_handling else set(handling_columns(herd, facts.rules))
            for herd in {row.herd for row in record_year.rows}
        }
        for row in record_year.rows:
            for column in optional[row.herd]:
                if column not in row.values and (column, record_year.herd_id) not in facts.sampled:
                    blanks[column].append(row)
        occurrences = [
            Occurrence(
                Span(rows[0].span.start, rows[-1].span.end),
                f"“{ALL_COLUMNS[column].label}” is blank in {len(rows)} month{'s' * (len(rows) > 1)}.",
                f"record:{rows[0].id}",
            )
            for column, rows in sorted(blanks.items())
        ]
        # One more month of the same does not undo an acceptance.
        yield Observation(
            record_year.key, record_year.name, occurrences, record_year.herd_id, figures=sorted(blanks)
        )
