"""Records that cover only some of a month's days. A figure counts on its own days, and is missing on the others."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from cpas.design.calendar import ONE_DAY, Span
from monitoring.assembly.dossier import Dossier, MonthlyRecord
from monitoring.records.cells import days_in
from monitoring.records.columns import ALL_COLUMNS
from monitoring.records.days import runs_of
from monitoring.records.grain import CROSS_CHECKS


def edges_in(dossier: Dossier) -> Iterator[date]:
    """The days on which a figure begins, or has ended. Between two of them each figure is there or is not."""
    for record in dossier.records:
        for column in record.days.keys() - CROSS_CHECKS if record.days else ():
            for first, last in runs_of(record.days[column]):
                yield record.month.replace(day=first)
                yield record.month.replace(day=last) + ONE_DAY


def unsent_on(record: MonthlyRecord, span: Span) -> set[str]:
    """The columns that the record has for other days of the month, and not for these."""
    wanted = range(span.start.day, span.end.day + 1)
    return {column for column, days in record.days.items() if not set(days).issuperset(wanted)}


def record_on(record: MonthlyRecord, span: Span) -> MonthlyRecord:
    if not record.days:
        return record
    unsent = unsent_on(record, span)
    values = {column: value for column, value in record.values.items() if column not in unsent}
    return record.model_copy(update={"values": values}) if unsent else record


def share_within(record: MonthlyRecord, column: str, span: Span) -> float:
    """How much of a total falls on these days."""
    days = record.days.get(column) or days_in(record.month)
    return sum(span.start <= record.month.replace(day=day) <= span.end for day in days) / len(days)


def at_the_same_rate(
    values: Mapping[str, float], days: Mapping[str, Sequence[int]], month: Span
) -> dict[str, float]:
    """For comparing figures, never for crediting them: each total as it would be over all of these days."""
    if not days:
        return dict(values)
    return {
        column: value * max(1, month.days / len(days[column]))
        if column in days and ALL_COLUMNS[column].roll_up == "total" and ALL_COLUMNS[column].unit != "head"
        else value
        for column, value in values.items()
    }
