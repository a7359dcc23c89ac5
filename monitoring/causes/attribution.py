"""Shares the difference between estimate and result among its causes, from the terms that both already have.

The baseline side of the minimum is a sum, so each of its terms is compared with the estimate's for the same days.
What is left is the cost of the metered limit where that set the result, and other emissions where it did not.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import repeat

from calculations.methodologies.adjustment import adjusted_share
from calculations.methodologies.biogas import DENSITY
from calculations.refusal import Refusal
from cpas.design.calendar import Span
from cpas.estimates.case_data import MonthData
from cpas.estimates.estimate import Estimate, estimate
from monitoring.assembly.assemble import Assembly
from monitoring.assembly.energy import EnergyMonth
from monitoring.assembly.month_results import MonthResult
from monitoring.assembly.months import Piece, Status
from monitoring.assembly.readings import amount
from monitoring.causes.catalogue import Cause
from monitoring.instruments.corrections import is_late
from monitoring.instruments.effects import without_corrections
from monitoring.records.activities.wastewater import TEMPERATURE
from monitoring.records.asked import FUEL_COLUMNS

Terms = Mapping[str, float]
Parts = dict[Cause, float]

# The terms that follow from what feeds the digester. No methodology has both "BE" and its own parts of it here.
_BASELINES = ("BE", "BE_CH4", "BE_N2O")
_FROM_SOURCES = ("PE_PL", "PE_AD", "PE_Aer", "PE_N2O", "PE_ww", "PE_discharge", "PE_sludge")
_ZEROS = repeat(0.0)
# Each baseline of displaced energy, with the reading that it needs.
_DISPLACED = {"BE_export": "exported_mwh", "BE_on_site": "on_site_mwh", "BE_heat": "heat_tj"}


@dataclass
class MonthCauses:
    """`estimate` and the parts add up to `result`."""

    month: date
    estimate: float
    result: float
    parts: Parts = field(default_factory=lambda: defaultdict(float))


def causes_of(assembly: Assembly, months: Sequence[MonthResult], expected: float | None) -> list[MonthCauses]:
    """`months` and `expected` are the stored result's, so that the waterfall's two ends are the figures shown."""
    dossier = assembly.dossier
    late = [correction for correction in dossier.corrections if is_late(correction)]
    groups = {correction.group for correction in late}
    comparison = _Comparison(
        assembly.varied(without_corrections(dossier, groups)) if late else assembly,
        _under_todays_rules(assembly),
    )
    found = {month.month: MonthCauses(month.month, month.estimate or 0, month.reductions) for month in months}
    for month in found.values():
        month.parts[Cause.RULES] = -month.estimate
    for piece in comparison.assembly.pieces:
        for cause, tonnes in comparison.parts_of(piece):
            found[piece.month].parts[cause] += tonnes
    if late:
        spans = [Span(correction.start, correction.end) for correction in late]
        corrected = {
            piece.month for piece in assembly.pieces if any(piece.span.overlap(s).days for s in spans)
        }
        _add_late_calibration(found, corrected or set(found))
    _add_days_without_sources(
        found, assembly, (expected or 0) - math.fsum(m.estimate for m in found.values())
    )
    return sorted(found.values(), key=lambda month: month.month)


def _under_todays_rules(assembly: Assembly) -> Estimate | None:
    """Compared with the estimate as included, a higher warming potential would pass for more animals."""
    framework = assembly.dossier.framework
    if framework.as_included() == framework:
        return assembly.expected
    try:
        return estimate(assembly.history.as_included(), framework, assembly.dossier.span)
    except Refusal:
        return assembly.expected


def _add_late_calibration(months: Mapping[date, MonthCauses], corrected: set[date]) -> None:
    """All that the corrections changed. Where they tip the minimum, other months move too: that is the limit."""
    stray = 0.0
    for month in months.values():
        change = month.result - month.estimate - math.fsum(month.parts.values())
        month.parts[Cause.CALIBRATION if month.month in corrected else Cause.GAS] += change
        stray += 0 if month.month in corrected else change
    for first_day in corrected:
        months[first_day].parts[Cause.CALIBRATION] += stray / len(corrected)
        months[first_day].parts[Cause.GAS] -= stray / len(corrected)


def _add_days_without_sources(months: dict[date, MonthCauses], assembly: Assembly, tonnes: float) -> None:
    """The estimate goes on after the last herd or stream has left the design, though the result has no such days."""
    if sum(piece.span.days for piece in assembly.pieces) == assembly.dossier.span.days:
        return
    empty = assembly.dossier.span.without(piece.span for piece in assembly.pieces)
    parts = [part for span in empty for part in span.months()]
    for part in parts:
        first_day, share = part.start.replace(day=1), tonnes * part.days / sum(other.days for other in parts)
        month = months.setdefault(first_day, MonthCauses(first_day, 0, 0))
        month.estimate += share
        month.parts[_source_cause(assembly)] -= share


def _source_cause(assembly: Assembly) -> Cause:
    return Cause.WASTEWATER if assembly.calculation.methodology.uses("wastewater") else Cause.ANIMALS


class _Comparison:
    """A result's entries against the design's terms for the same days."""

    def __init__(self, assembly: Assembly, designed: Estimate | None) -> None:
        calculation = assembly.calculation
        self.assembly, self.lines = assembly, calculation.outcome.months
        self.is_metered = calculation.outcome.limit == "metered"
        self.kept = 1 - adjusted_share(calculation.case)
        self.tonnes_per_m3 = calculation.case.gwp_ch4.value * DENSITY.value
        self.source_cause = _source_cause(assembly)
        self.stretches = (
            list(zip(designed.stretches, designed.calculation.outcome.months.values(), strict=True))
            if designed
            else []
        )
        self.lost_in_pipes = self._lost_in_pipes() if calculation.methodology.charges_vented_gas else {}

    def _lost_in_pipes(self) -> Terms:
        """Such a methodology charges the year's shortfall, which is shared among the months that fall short."""
        entries = (entry for piece in self.assembly.pieces for entry in piece.entries)
        lines = {entry["name"]: self.lines[entry["name"]] for entry in entries if entry.get("credited", True)}
        short = {name: max(0, terms["produced"] - terms["sent"]) for name, terms in lines.items()}
        whole, charged = math.fsum(short.values()), self.assembly.calculation.outcome.results["PE_PL"].value
        return {name: charged * m3 / whole for name, m3 in short.items()} if whole else {}

    def parts_of(self, piece: Piece) -> Iterator[tuple[Cause, float]]:
        """They add up to the piece's result: the first is the design's figure, from which the others lead to it."""
        for entry in piece.entries:
            actual, planned = self.lines[entry["name"]], self._designed(piece.span, amount(entry["days"]))
            difference = actual["ER"] - planned["ER"]
            yield Cause.RULES, planned["ER"]
            if not self.stretches:
                yield Cause.RULES, difference
            elif not entry.get("credited", True):
                yield Cause.GIVEN_UP if piece.status == Status.GIVEN_UP else Cause.MISSING, difference
            else:
                named = [
                    *self._sources(piece, entry, actual, planned),
                    *self._combustion(entry, actual, planned),
                    *self._energy(piece, entry, actual, planned),
                ]
                if self.is_metered and not entry["biogas"].get("digestate_on_site"):
                    named.append((Cause.OTHER, planned["composting"] - actual.get("composting", 0)))
                yield from named
                rest = difference - math.fsum(tonnes for _, tonnes in named)
                yield Cause.GAS if self.is_metered else Cause.OTHER, rest

    def _designed(self, span: Span, days: float) -> Terms:
        terms: dict[str, float] = defaultdict(float)
        for stretch, lines in self.stretches:
            if share := stretch.overlap(span).days / stretch.days * days / span.days:
                for name, value in lines.items():
                    terms[name] += value * share
        return terms

    def _baseline(self, terms: Terms) -> float:
        return self.kept * sum(map(terms.get, _BASELINES, _ZEROS))

    def _from_sources(self, terms: Terms) -> float:
        return self._baseline(terms) - sum(map(terms.get, _FROM_SOURCES, _ZEROS))

    def _sources(
        self, piece: Piece, entry: MonthData, actual: Terms, planned: Terms
    ) -> Iterator[tuple[Cause, float]]:
        running = amount(entry["operating_days"]) / amount(entry["days"])
        # Wastewater is metered, so a stop counts only where the digester did not run at all.
        running = min(1, running) if self.source_cause == Cause.ANIMALS else float(running > 0)
        designed = self._from_sources(planned)
        stopped = (running - 1) * designed
        share = _share_unrecorded(piece, entry)
        unrecorded = -running * self._baseline(planned) * share
        if planned["BE_ww"] and not piece.readings(None, piece.span.days).has(TEMPERATURE):
            # A month without its temperature is taken as cold.
            unrecorded -= running * self.kept * planned["BE_ww"] * (1 - share)
        yield Cause.STOPPED, stopped
        yield Cause.MISSING, unrecorded
        yield (
            self.source_cause,
            self._from_sources(actual) - designed - stopped - unrecorded,
        )

    def _combustion(self, entry: MonthData, actual: Terms, planned: Terms) -> Iterator[tuple[Cause, float]]:
        # Vented gas is in the case as a stream of which nothing is destroyed.
        vented_m3 = self.assembly.vented.get(entry["name"], 0)
        vented = vented_m3 * self.tonnes_per_m3
        per_m3 = planned["PE_flare"] / planned["sent"] if planned["sent"] else 0
        yield Cause.VENTED, -vented - self.lost_in_pipes.get(entry["name"], 0)
        yield Cause.FLARE, per_m3 * (actual["sent"] - vented_m3) - (actual["PE_flare"] - vented)

    def _energy(
        self, piece: Piece, entry: MonthData, actual: Terms, planned: Terms
    ) -> Iterator[tuple[Cause, float]]:
        is_partial = piece.status not in (Status.COMPLETE, Status.STOPPED)
        used = Cause.MISSING if is_partial and _lacks_energy_used(piece) else Cause.ENERGY_USED
        yield used, planned["PE_power"] - actual["PE_power"]
        yield Cause.DISPLACED, self.kept * (actual.get("BE_energy", 0) - planned["BE_energy"])
        for name, reading in _DISPLACED.items():
            cause = Cause.DISPLACED
            if not amount(entry["operating_days"]):
                cause = Cause.STOPPED
            elif is_partial and reading not in entry.get("displaced", {}):
                cause = Cause.MISSING
            yield cause, self.kept * (actual.get(name, 0) - planned[name])


def _share_unrecorded(piece: Piece, entry: MonthData) -> float:
    """Of the sources that have a baseline, the share that lost it for want of a record."""
    credited = entry["biogas"].get("credited_share")
    if not credited or piece.status == Status.COMPLETE:
        return 0
    plan = piece.plan
    eligible = math.fsum(
        m3
        for item, m3 in plan.daily_potential_m3.items()
        if (source := plan.source(item, 1))["baseline"] and source.get("credited", True)
    )
    return (
        max(0, 1 - amount(credited) * math.fsum(plan.daily_potential_m3.values()) / eligible)
        if eligible
        else 0
    )


def _lacks_energy_used(piece: Piece) -> bool:
    energy = EnergyMonth(piece.plan, piece.readings(None, piece.span.days), piece.span.days, credited=True)
    energy.parts()
    return not {"electricity_mwh", *FUEL_COLUMNS.values()}.isdisjoint(energy.at_capacity)
