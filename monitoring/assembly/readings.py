"""One herd's or site's figures for part of a month, as sourced and corrected numbers of a case."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import cast

from calculations.case.quantities import Sourced, adjusted, sourced
from calculations.formatting import month, number
from calculations.formatting import span as span_text
from cpas.design.calendar import Span
from monitoring.assembly.dossier import Dossier, LoggedDay, MonthlyRecord, Sampled
from monitoring.records.columns import ALL_COLUMNS
from monitoring.records.origins import files_of, origin_text

Directions = Mapping[str, int]

# A case keeps these as percentages; all others it takes as fractions.
_KEPT_AS_PERCENT = ("digestibility_percent", "crude_protein_percent")
_DIVISORS = {
    name: 100 if column.unit == "%" and name not in _KEPT_AS_PERCENT else 1
    for name, column in ALL_COLUMNS.items()
}

month_name = lru_cache(maxsize=1024)(month)

# Stands in for a figure that is not there. It is false, and never reaches a case.
LACKING = cast(Sourced, {})


@dataclass(slots=True)
class Readings:
    dossier: Dossier
    directions: Directions
    herd_id: int | None
    record: MonthlyRecord | None
    span: Span
    # Factors that share a month's totals out to this part of it.
    shares: tuple[Sourced, ...]
    # Columns that were needed and are not there.
    lacking: list[str] = field(default_factory=list)
    # The site's logged days. A meter's log takes the place of its monthly total.
    logs: Sequence[LoggedDay] = ()
    # How many of the span's days it is for: those with data, or those without.
    days: float | None = None

    def has(self, column: str) -> bool:
        if self.record and column in self.record.values:
            return True
        return self._sampled(column) is not None or self.logged(column) is not None

    def logged(self, column: str) -> Sourced | None:
        """The sum of a meter's log over the time that counts, so it is never shared out."""
        if not self.logs or not (days := [day.amounts[column] for day in self.logs if column in day.amounts]):
            return None
        ref = f"log:{self.dossier.site_id}:{column}:amount:{self.span.start}:{self.span.end}"
        total = math.fsum(day.amount for day in days)
        return sourced(total, "log", f"The meter log, {span_text(*self.span)}", ref)

    def recorded(self, column: str) -> float | None:
        return self.record.values.get(column) if self.record else None

    def is_from_days(self, column: str) -> bool:
        """Whether the month's figure was rolled up from a file's daily rows."""
        cells = files_of(self.record.origins.get(column)) if self.record else []
        return len(cells) > 1 or any(cell.is_from_days for cell in cells)

    def get(self, column: str) -> Sourced | None:
        dossier, record = self.dossier, self.record
        if self.logs and (logged := self.logged(column)):
            return adjusted(logged, *self.corrections(column))
        value = record.values.get(column) if record else None
        samples = self._sampled(column) if dossier.samples else None
        if samples and (value is None or samples.replaces_records):
            quantity = self._from_samples(samples, _DIVISORS[column])
        elif record and value is not None:
            origin = record.origins.get(column)
            text = f"{month_name(record.month)}: {origin.text if origin else origin_text(None)}"
            quantity = sourced(value / _DIVISORS[column], "record", text, f"record:{record.id}:{column}")
        else:
            return None
        if not (dossier.corrections or self.shares or (record and record.days)):
            return quantity
        return adjusted(
            quantity,
            *self.corrections(column),
            *(self._shares(column) if ALL_COLUMNS[column].roll_up == "total" else ()),
        )

    def _shares(self, column: str) -> tuple[Sourced, ...]:
        """A total for part of a month is shared among its own days."""
        if not self.record or column not in self.record.days:
            return self.shares
        days, sent = self.span.days if self.days is None else self.days, len(self.record.days[column])
        text = f"{number(days)} of the {sent} days that the figure is for"
        return () if days == sent else (sourced(days / sent, "calendar", text),)

    def need(self, column: str) -> Sourced:
        """`LACKING` if the value is missing; the caller then finds the column in `lacking`."""
        quantity = self.get(column)
        if quantity is None and column not in self.lacking:
            self.lacking.append(column)
        return quantity or LACKING

    def corrections(self, *columns: str) -> list[Sourced]:
        factors = []
        for correction in self.dossier.corrections:
            if (
                not set(columns).isdisjoint(correction.columns)
                and correction.herd_id in (None, self.herd_id)
                and (days := self.span.overlap((correction.start, correction.end)).days)
            ):
                direction = correction.direction or self.directions[correction.group]
                text = f"{correction.text}: {'+' if direction > 0 else '−'}{number(correction.error * 100)}%"
                if days < self.span.days:
                    text += f" on {days} of {self.span.days} days"
                factor = max(0.0, 1 + direction * correction.error * days / self.span.days)
                factors.append(sourced(factor, "correction", text, correction.ref))
        return factors

    def _sampled(self, column: str) -> Sampled | None:
        for sample in self.dossier.samples:
            if (
                sample.column == column
                and sample.herd_id == self.herd_id
                and sample.start <= self.span.start <= sample.end
            ):
                return sample
        return None

    def _from_samples(self, samples: Sampled, divisor: float) -> Sourced:
        mean = sourced(samples.mean / divisor, "sample", samples.text, samples.ref)
        if not samples.margin:
            return mean
        text = "Precision was missed, so the end of the confidence interval that credits less"
        factor = max(0.0, 1 + self.directions[samples.group] * samples.margin)
        return adjusted(mean, sourced(factor, "correction", text, samples.ref))


def amount(quantity: Sourced) -> float:
    """What the engine will make of a sourced number."""
    value = quantity["value"]
    if "factors" in quantity:
        for factor in quantity["factors"]:
            value *= factor["value"]
    return value
