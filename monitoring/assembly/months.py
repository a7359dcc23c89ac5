"""Each part of a month as an entry of a case, with an account of what it lacked."""

import math
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import cached_property
from operator import attrgetter

from calculations.case.quantities import Sourced, sourced
from calculations.formatting import day as day_text
from calculations.formatting import percent
from calculations.formatting import span as span_text
from calculations.revisions import Revision
from cpas.design.activities import ACTIVITIES
from cpas.design.calendar import Span, whole_month
from cpas.design.items import HerdDesign
from cpas.estimates.case_data import MonthData
from cpas.estimates.plan import PlannedSite, calendar_days
from monitoring.assembly.activities import MONITORED, MonitoredActivity, SourceMonth
from monitoring.assembly.dossier import Dossier, LoggedDay, MonthlyRecord
from monitoring.assembly.energy import EnergyMonth, part_of_month
from monitoring.assembly.gas import GasMonth
from monitoring.assembly.logged import unlogged_hours, without_unanalysed
from monitoring.assembly.part_months import record_on, unsent_on
from monitoring.assembly.readings import Directions, Readings, month_name
from monitoring.records.columns import ALL_COLUMNS
from monitoring.records.grain import CROSS_CHECKS


class Status(StrEnum):
    """From best to worst. A month takes the worst of its parts."""

    COMPLETE = "complete"
    STOPPED = "stopped"
    PARTIAL = "partial"
    METER_OFF = "meter_off"
    PART_MONTH = "part_month"
    INCOMPLETE = "incomplete"
    MISSING = "missing"
    GIVEN_UP = "given_up"


STATUS_LABELS = {
    Status.COMPLETE: "Complete",
    Status.STOPPED: "Plant stopped",
    Status.PARTIAL: "Some figures missing",
    Status.METER_OFF: "Meter off",
    Status.PART_MONTH: "Part of a month",
    Status.INCOMPLETE: "Incomplete: earns nothing",
    Status.MISSING: "Not reported",
    Status.GIVEN_UP: "Days given up",
}


@dataclass
class Piece:
    """The days of one month that have one design."""

    dossier: Dossier
    directions: Directions
    plan: PlannedSite
    span: Span
    status: Status = Status.COMPLETE
    notes: list[str] = field(default_factory=list)
    days_without_data: float = 0
    entries: list[MonthData] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._whole_month = whole_month(self.span.start)
        self._is_whole, self.days = self.span == self._whole_month, self.span.days
        month = self._whole_month.start
        # Reversed, so that the first of two stands.
        self._records = {one.herd_id: one for one in reversed(self.dossier.records) if one.month == month}

    @cached_property
    def month(self) -> date:
        return self._whole_month.start

    @cached_property
    def logs(self) -> list[LoggedDay]:
        first, last = self.span
        days = [day for day in self.dossier.logs if first <= day.day <= last]
        if not days or not self.dossier.follows(Revision.MERGED_LOGS):
            return days
        has_content = self.plan.site.methane_method == "default" or self.readings(None, 0).has(
            "methane_percent"
        )
        return days if has_content else without_unanalysed(days)

    def assemble(self) -> "Piece":
        logs = self.logs
        recorded = math.fsum(day.recorded for day in logs) if logs else float(self.days)
        name = month_name(self.month) if self._is_whole else span_text(*self.span)
        if self._is_given_up():
            self.days_without_data = self.days
            self.entries.append(self._without_data(f"{name}, given up", self.days))
            return self
        credited = self._credited(name, recorded) if recorded else None
        self.days_without_data = self.days - recorded if credited else self.days
        if recorded < self.days and self.status != Status.MISSING:
            hours = (self.days - recorded) * 24
            self.note(
                Status.METER_OFF, f"The meter log has no data for {hours:,.1f} hours, which earn nothing."
            )
        if credited:
            self.entries.append(credited)
            self._note_the_rest()
        if self.days_without_data > 1e-9:
            self.entries.append(self._without_data(f"{name}, no data", self.days_without_data))
        return self

    def _note_the_rest(self) -> None:
        """A result that ends with the last day sent does not reach the days that are still due."""
        record = self._record(None)
        if not (ran := record.days.get("operating_days") if record else None):
            return
        last = self._whole_month.overlap(self.plan.site.life).end
        if self.span.end == self.dossier.end < last and max(ran) == self.span.end.day:
            self.status = worst(self.status, Status.PART_MONTH)
            self.notes.append(f"The records run to {day_text(self.span.end)}. The rest is still due.")

    def _is_given_up(self) -> bool:
        if not self.dossier.forfeits:
            return False
        forfeits = [days for days in self.dossier.forfeits if days.span.overlap(self.span).days]
        is_given_up = any(self.directions[days.group] < 0 for days in forfeits)
        outcome = (
            "" if is_given_up else " The records of these days credit less than no data would, so they stand."
        )
        for days in forfeits:
            self.note(Status.GIVEN_UP, f"{span_text(*self.span)} is given up: {days.text}{outcome}")
        return is_given_up

    def _credited(self, name: str, days: float) -> MonthData | None:
        plan, site = self.plan, self.readings(None, days)
        site.logs = logs = self.logs
        activities = self._activities(days, site)
        sources = [source for activity in activities for source in activity.read()]
        operating_days, biogas = site.need("operating_days"), GasMonth(plan, site, logs).biogas()
        is_complete = site.record and sources and not site.lacking and not any(map(_lacking, sources))
        if not is_complete and self._is_lost(site, sources):
            return None
        if share := self._credited_share(sources):
            biogas["credited_share"] = share
        energy, is_running = EnergyMonth(plan, site, days, credited=True), operating_days["value"] > 0
        entry: MonthData = {
            "name": name,
            "days": calendar_days(days),
            "operating_days": operating_days,
            "biogas": biogas | energy.composting(),
            **energy.parts(),
        }
        if plan.rules.uses("baseline_energy"):
            entry["baseline_energy"] = energy.baseline_energy(share, is_running)
        for activity in activities:
            activity.add_to(entry)
        for column in energy.at_capacity:
            self.note(
                Status.PARTIAL, f"“{ALL_COLUMNS[column].label}” is missing, so it is taken at full capacity."
            )
        for column, hours in unlogged_hours(logs).items() if logs else ():
            label = ALL_COLUMNS[column].label
            self.note(
                Status.PARTIAL, f"The log of “{label}” has no data for {hours:,.1f} hours, which earn none."
            )
        if not is_running:
            self.note(Status.STOPPED, "The digester did not run.")
        return entry

    def _is_lost(self, site: Readings, sources: list[SourceMonth]) -> bool:
        """Whether so much is lacking that these days earn nothing. It notes what."""
        everyone = [(self.plan.site.name, site), *((source.label, source.readings) for source in sources)]
        if not any(readings.record for _, readings in everyone):
            self.note(Status.MISSING, "No records have been sent.")
            return True
        is_lost = bool(site.lacking) or all(source.readings.lacking for source in sources)
        lacking = [(label, readings) for label, readings in everyone if readings.lacking]
        if is_lost and all(
            self._unsent(readings.herd_id).issuperset(readings.lacking) for _, readings in lacking
        ):
            is_blank = "operating_days" in site.lacking
            causes = (
                ["No records have been sent."] if is_blank else [_lack(*readings) for readings in lacking]
            )
            self.note(Status.PART_MONTH, " ".join([*causes, "This time earns nothing."]))
            return True
        for label, readings in lacking:
            self.note(Status.INCOMPLETE if is_lost else Status.PARTIAL, _lack(label, readings))
        return is_lost

    def _without_data(self, name: str, days: float) -> MonthData:
        """No baseline and no methane destroyed, but the project emissions of the design at full capacity."""
        site, entry = self.readings(None, days), self.plan.month(name, days)
        entry.pop("baseline_energy", None)
        energy = EnergyMonth(self.plan, site, days, credited=False)
        entry |= energy.parts()
        entry["biogas"] |= energy.composting()
        entry["credited"] = False
        for planned in self.plan.activities:
            planned.drop_baseline(entry)
        for activity in self._activities(days, site):
            activity.add_without_data(entry)
        return entry

    def _activities(self, days: float, site: Readings) -> list[MonitoredActivity]:
        return [activity(self, days, site) for activity in self.plan.once(_monitored)]

    def readings(self, herd: HerdDesign | None, days: float) -> Readings:
        """A herd's, or the site's own, for so many of the piece's days."""
        herd_id = herd.id if herd else None
        record, covered = self._records.get(herd_id), self.days if self._is_whole else self._whole_month.days
        if record and not (herd or self._is_whole):
            covered = self._days_of_site_record(record.values.get("operating_days", covered))
        shares = () if days == covered else (part_of_month(days, covered),)
        on_these_days = record_on(record, self.span) if record and record.days else record
        return Readings(self.dossier, self.directions, herd_id, on_these_days, self.span, shares, days=days)

    def _record(self, herd_id: int | None) -> MonthlyRecord | None:
        return self._records.get(herd_id)

    def _unsent(self, herd_id: int | None) -> set[str]:
        record = self._record(herd_id)
        return unsent_on(record, self.span) if record else set()

    def _days_of_site_record(self, operating_days: float) -> int:
        """In the month in which a digester starts or shuts down, its totals belong to the days that it existed."""
        month = self._whole_month
        existed = month.overlap(self.plan.site.life).days
        return existed if max(operating_days, self.days) <= existed else month.days

    def _credited_share(self, sources: list[SourceMonth]) -> Sourced | None:
        """Gas cannot be traced to its source, so that of one without a baseline is left out by its designed share."""
        if all(map(_is_credited, sources)):
            return None
        potentials, main = self.plan.daily_potential_m3, ACTIVITIES.main(self.plan.rules)
        whole = math.fsum(potentials.values())
        share = (
            math.fsum(potentials[source.item] for source in sources if source.is_credited) / whole
            if whole
            else 0
        )
        text = (
            f"The {main.source_noun}s that have records and may be credited give {percent(share)} "
            f"of the designed {main.feedstock}"
        )
        return sourced(share, "correction", text)

    def note(self, status: Status, text: str) -> None:
        self.status = worst(self.status, status)
        is_cut = any(
            self._unsent(record.herd_id) - CROSS_CHECKS for record in self.dossier.records if record.days
        )
        when = span_text(*self.span) if self.days > 1 else day_text(self.span.start)
        self.notes.append(f"{when}: {text}" if is_cut else text)


def _monitored(plan: PlannedSite) -> list[type[MonitoredActivity]]:
    return MONITORED.types_of(plan.site, plan.rules)


_lacking, _is_credited = attrgetter("readings.lacking"), attrgetter("is_credited")
_RANKS = {status: rank for rank, status in enumerate(Status)}


def worst(*statuses: Status) -> Status:
    return max(statuses, key=_RANKS.__getitem__)


def _lack(label: str, readings: Readings) -> str:
    if readings.record is None:
        return f"{label} has no record."
    return f"{label} has no usable figure for {', '.join(f'“{ALL_COLUMNS[name].label}”' for name in readings.lacking)}."
