"""All that a report says, apart from its results' own working. No Django."""

import json
import math
from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from calculations.formatting import span as span_text
from calculations.methodologies.declarations import Methodology
from calculations.old_names import moved_names
from calculations.refusal import Refusal
from calculations.totals import in_parts
from cpas.design.calendar import Span
from cpas.design.framework import rules_of
from cpas.design.regimes import Regime
from cpas.standards import fit
from monitoring.assembly.flare_deviations import FlareDeviation
from monitoring.assembly.month_results import MonthResult
from monitoring.instruments.rows import CorrectedReadingRow, InstrumentRow
from monitoring.plan.rows import DutyRow, RegisterRow
from monitoring.reports.manifest import SNAPSHOT, canonical
from monitoring.sampling.rows import SeriesRow

FORMAT = 1

CDM = "Clean Development Mechanism"
LAST_CDM_YEAR = 2020


class SnapshotPart(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Dated(SnapshotPart):
    start: date
    end: date

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)


class File(SnapshotPart):
    name: str
    sha256: str
    # None for an upload of records or of a meter log.
    evidence_id: int | None = None
    description: str = ""
    folder: Literal["evidence", "uploads"] = "evidence"

    @property
    def path(self) -> str:
        return f"{self.folder}/{self.sha256[:16]}/{self.name}"


class SiteResult(Dated):
    id: int
    site_id: int
    digest: str
    engine_version: str
    reductions: float
    # From the design as it was included, and so 0 for a site that joined later.
    estimate: float
    values: dict[str, float]
    limit: str
    explanation: str
    months: list[MonthResult]

    @property
    def parts(self) -> dict[str, float]:
        return in_parts(self.values)


class DesignChange(SnapshotPart):
    version: int
    holds_from: date
    what: str
    differences: list[str]
    reason: str


class SitePart(Dated):
    id: int
    name: str
    milestones: list[tuple[str, date | None]]
    design_changes: list[DesignChange]
    instruments: list[InstrumentRow]
    samples: list[SeriesRow]
    results: list[SiteResult]


class Vintage(Dated):
    # The days that count towards the yearly limit.
    cap_days: int
    gwp_ch4: float
    estimate: float
    reductions: float = 0
    cap: float | None = None
    brought_forward: float = 0
    credits: int = 0
    carried_forward: float = 0
    # The part of `reductions` that is from power and heat.
    energy: float = 0
    # What its days are credited under. None in a report from before that was dated.
    regime: Regime | None = None

    def holds(self, result: Dated) -> bool:
        return self.start <= result.start <= self.end

    @property
    def year(self) -> int:
        return self.start.year

    @property
    def is_capped(self) -> bool:
        return self.cap is not None and self.methane > self.cap

    @property
    def methane(self) -> float:
        return self.reductions - self.energy

    @property
    def energy_credits(self) -> int:
        """What is owed, and a negative methane part, are made good from the methane first and then from these."""
        within_cap = self.methane if self.cap is None else min(self.methane, self.cap)
        from_methane = max(0, math.floor(within_cap - self.brought_forward))
        return max(0, self.credits - from_methane) if self.energy else 0


class FindingPart(SnapshotPart):
    id: int
    site: str
    title: str
    about: str
    when: str
    detail: str
    status: Literal["open", "accepted", "resolved"]
    tonnes: float | None = None
    reason: str = ""
    closed_by: str = ""
    closed_on: date | None = None
    evidence_id: int | None = None


class RuleChange(SnapshotPart):
    holds_from: date
    changes_in_words: list[str]
    reason: str
    evidence_id: int | None = None


class HostLetter(SnapshotPart):
    kind: str
    in_words: str
    file_name: str
    evidence_id: int


class RegisteredDocument(SnapshotPart):
    """Of a CPA that was included before the programme came to Kraal."""

    file: str
    evidence_id: int | None
    version: str
    # Each calendar year with its reductions, in tCO₂e.
    estimates: list[tuple[int, float]]

    @property
    def citation(self) -> str:
        details = ", ".join(filter(None, [self.version and f"version {self.version}", self.file]))
        return f"the registered CPA-DD ({details})" if details else "the registered CPA-DD"


class LibraryDocument(SnapshotPart):
    kind: str
    title: str
    version: str
    dated_on: date
    file: str
    evidence_id: int


class CpaPart(Dated):
    id: int
    reference: str
    title: str
    implementer: str
    # The version on the last of its days. Each vintage has its own.
    methodology: str
    yearly_cap: float | None
    crediting: Dated
    included_on: date | None
    responsible_manager: str
    texts: dict[str, str]
    brought_forward: float
    vintages: list[Vintage]
    sites: list[SitePart]
    findings: list[FindingPart]
    duties: list[DutyRow]
    registers: list[RegisterRow]
    confirmed_defaults: list[str]
    # Credits issued beyond an earlier period's corrected claim, and not cancelled. They come off this one.
    over_issued: int = 0
    # Its Type I methodologies, and who confirmed each text that we have not seen.
    energy: list[str] = []
    energy_alone: bool = False
    confirmations: list[str] = []
    rule_changes: list[RuleChange] = []
    host_letters: list[HostLetter] = []
    registered: RegisteredDocument | None = None
    flare_deviations: list[FlareDeviation] = []
    # The last version of its CPA-DD that had been issued here, such as "Version 2 of 01/03/2025".
    design_document: str = ""
    # The evidence that farms sent with their monthly records. None in a report that did not list it.
    receipt_ids: list[int] | None = None

    @property
    def rules(self) -> Methodology:
        return rules_of(self.methodology, tuple(self.energy), self.energy_alone)

    @property
    def owed(self) -> float:
        return self.brought_forward + self.over_issued

    @property
    def regimes(self) -> list[tuple[Span, Regime]]:
        return [(vintage.span, vintage.regime) for vintage in self.vintages if vintage.regime]

    @property
    def methodologies(self) -> list[str]:
        """The full name under each of its versions, in order."""
        versions = dict.fromkeys(regime.methodology for _, regime in self.regimes) or [self.methodology]
        return [rules_of(name, tuple(self.energy), self.energy_alone).full_name for name in versions]

    def vintage_of(self, result: Dated) -> Vintage:
        return next(vintage for vintage in self.vintages if vintage.holds(result))

    def label_of(self, days: Dated) -> str:
        """Of a vintage or a result: its year or, where a change of regime splits that, its vintage's days."""
        is_split = sum(vintage.year == days.start.year for vintage in self.vintages) > 1
        return span_text(*self.vintage_of(days).span) if is_split else str(days.start.year)

    @property
    def site_results(self) -> list[tuple[SitePart, SiteResult]]:
        return [(site, result) for site in self.sites for result in site.results]

    @property
    def credits(self) -> int:
        return sum(vintage.credits for vintage in self.vintages)

    @property
    def reductions(self) -> float:
        return math.fsum(vintage.reductions for vintage in self.vintages)

    @property
    def estimate(self) -> float:
        return math.fsum(vintage.estimate for vintage in self.vintages)

    @property
    def excess(self) -> float:
        """Over its own estimate. One too small to print counts as none."""
        over = self.reductions - self.estimate
        return over if round(over, 1) > 0 and self.reductions > 0 else 0

    @property
    def carried_forward(self) -> float:
        return self.vintages[-1].carried_forward


class LateInstrument(SnapshotPart):
    name: str
    tonnes: float
    readings: list[CorrectedReadingRow]


class Deduction(SnapshotPart):
    """What late calibration took off one result. Instruments' own amounts need not add up to it."""

    result_id: int
    tonnes: float
    instruments: list[LateInstrument]


class Step(SnapshotPart):
    where: str
    what: str
    tonnes: float


class CpaChanges(SnapshotPart):
    """The steps lead from the credits of the version before to these."""

    reference: str
    before: int
    after: int
    steps: list[Step]
    # Parts of the report that differ and move no tonnes.
    also: list[str]
    knock_on: str = ""

    @property
    def difference(self) -> int:
        return self.after - self.before


class Signature(SnapshotPart):
    name: str
    at: datetime
    audit_position: int
    audit_head: str


class ProgrammePart(SnapshotPart):
    name: str
    reference: str
    managing_entity: str
    host_country: str
    standard: str
    gwp_rule: str
    description: str
    management_system: str


class Snapshot(Dated):
    format: Literal[1] = 1
    engine_version: str
    period_id: int
    version: int
    programme: ProgrammePart
    cpas: list[CpaPart]
    evidence: list[File]
    uploads: list[File] = []
    library: list[LibraryDocument] = []
    deductions: list[Deduction] = []
    prepared_by: str = ""
    prepared_on: date | None = None
    # Of a correction: why it was made, the hash of the version that it replaces, and what moved.
    reason: str = ""
    replaces: str = ""
    changes: list[CpaChanges] = []
    signature: Signature | None = None

    @classmethod
    def load(cls, content: bytes) -> "Snapshot":
        stored = json.loads(content)
        if stored["format"] != FORMAT:
            raise Refusal(f"{SNAPSHOT} is in format {stored['format']}, which needs a newer Kraal.")
        return cls.model_validate(stored)

    def dump(self) -> bytes:
        return canonical(self.model_dump(mode="json"))

    def file_of(self, evidence_id: int | None) -> File | None:
        return next((file for file in self.evidence if evidence_id and file.evidence_id == evidence_id), None)

    @property
    def results(self) -> list[SiteResult]:
        return [result for cpa in self.cpas for _, result in cpa.site_results]

    @property
    def credits(self) -> int:
        return sum(cpa.credits for cpa in self.cpas)

    @property
    def reductions(self) -> float:
        return math.fsum(cpa.reductions for cpa in self.cpas)

    @property
    def has_energy(self) -> bool:
        return any(cpa.energy for cpa in self.cpas)

    @property
    def energy_credits(self) -> int:
        return sum(vintage.energy_credits for cpa in self.cpas for vintage in cpa.vintages)

    @property
    def methane_credits(self) -> int:
        return self.credits - self.energy_credits

    @property
    def estimate(self) -> float:
        return math.fsum(cpa.estimate for cpa in self.cpas)

    @property
    def unmet_duties(self) -> list[tuple[CpaPart, int]]:
        counts = [(cpa, sum(duty.is_unmet for duty in cpa.duties)) for cpa in self.cpas]
        return [(cpa, count) for cpa, count in counts if count]

    def standard_of(self, vintage: Vintage) -> str:
        return vintage.regime.standard_text if vintage.regime else self.programme.standard

    @property
    def credits_by_standard(self) -> dict[str, int]:
        tonnes: dict[str, int] = {}
        for vintage in (vintage for cpa in self.cpas for vintage in cpa.vintages):
            standard = self.standard_of(vintage)
            tonnes[standard] = tonnes.get(standard, 0) + vintage.credits
        return tonnes

    @property
    def misfits(self) -> list[tuple[CpaPart, str]]:
        """Where a CPA's rules do not fit these days, with the tonnes that hang on it."""

        def claimed(cpa: CpaPart, days: Span) -> int:
            return sum(vintage.credits for vintage in cpa.vintages if days.overlap(vintage.span).days)

        return [
            (cpa, f"{misfit.text} {misfit.stake(claimed(cpa, misfit.span))}")
            for cpa in self.cpas
            for misfit in fit.misfits(cpa.regimes)
        ]

    @property
    def caution(self) -> str:
        later = [vintage for cpa in self.cpas for vintage in cpa.vintages if vintage.year > LAST_CDM_YEAR]
        if any(self.standard_of(vintage) == CDM for vintage in later):
            return f"The {CDM} credits no reductions made after {LAST_CDM_YEAR}: later ones need another standard."
        return ""

    @property
    def credits_by_year(self) -> dict[int, int]:
        vintages = [vintage for cpa in self.cpas for vintage in cpa.vintages]
        years = sorted({vintage.year for vintage in vintages})
        return {year: sum(vintage.credits for vintage in vintages if vintage.year == year) for year in years}


moved_names(
    __name__,
    Part="SnapshotPart",
    Finding="FindingPart",
    differing_parts="monitoring.reports.comparing:differing_parts",
)
