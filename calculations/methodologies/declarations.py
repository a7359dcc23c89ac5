"""What a methodology says about itself. Forms, checks and documents are driven from this."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from calculations.case.schema import Case
from calculations.expressions.trace import Line, Trace
from calculations.methodologies.period import Outcome

Side = Literal["baseline", "project", "leakage"]
Gas = Literal["CO₂", "CH₄", "N₂O"]


@dataclass(frozen=True)
class Parameter:
    """One parameter table of a design document or monitoring report."""

    symbol: str
    unit: str
    description: str
    monitored: bool
    source: str
    method: str
    purpose: str
    frequency: str = ""
    qa_qc: str = ""
    comment: str = ""
    # Where its values are found: the symbols of lines in a trace, and columns of the monthly records.
    lines: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    # Stays the same when the wording changes, and across methodologies that share the parameter.
    key: str = ""

    def lines_in(self, trace: Trace) -> list[Line]:
        """Its values in one calculation. A corrected reading appears as corrected."""
        return [line for line in trace.lines if line.term.symbol in self.lines]


@dataclass(frozen=True)
class Criterion:
    """An eligibility condition. The application works it out from the design where it knows the key."""

    key: str
    text: str
    evidence: str


@dataclass(frozen=True)
class BoundarySource:
    """A row of the sources-and-gases table. It is in the boundary where the case has any of `keys`."""

    side: Side
    source: str
    gas: Gas
    keys: tuple[str, ...]
    reason_included: str
    reason_excluded: str


class BoundaryRow(NamedTuple):
    side: Side
    source: str
    gas: Gas
    included: bool
    reason: str


@dataclass(frozen=True)
class Methodology:
    name: str
    title: str
    calculate: Callable[[Case], Outcome]
    # Its own objections to a case: refusals, and warnings.
    refusals: Callable[[Case], Iterable[str]]
    warnings: Callable[[Case], Iterable[str]]
    # Keys of the case: options that it lacks are refused; those that it has no use for draw a warning.
    lacks: frozenset[str]
    ignores: frozenset[str]
    parameters: tuple[Parameter, ...]
    criteria: tuple[Criterion, ...]
    boundary: tuple[BoundarySource, ...]
    scale: Literal["small", "large"]
    yearly_cap: float | None
    retention_years: int
    # How it counts a digester's leakage, as a phrase.
    leakage_rule: str
    # The leakage shares that may stand in for the methodology's own rule, by kind of digester.
    leak_fractions: Mapping[str, float] = field(default_factory=dict)
    digestate_fractions: Mapping[str, float] = field(default_factory=dict)
    # Methane content and exported power are lowered by their instruments' stated accuracy.
    deducts_accuracy: bool = False
    # Gas produced needs its own meter, unless all gas is flared close by.
    meters_production: bool = False
    wet_basis_methane: bool = False
    # Every project route must pass through a digester.
    needs_digester: bool = False
    # It is additional wherever no rule of the host country requires methane capture.
    additional_by_regulation: bool = False

    def boundary_for(self, keys: Collection[str]) -> list[BoundaryRow]:
        """The sources-and-gases table of a case, or of several, that has these keys."""
        rows = []
        for row in self.boundary:
            included = any(key in keys for key in row.keys)
            reason = row.reason_included if included else row.reason_excluded
            rows.append(BoundaryRow(row.side, row.source, row.gas, included, reason))
        return rows

    def uses(self, key: str) -> bool:
        """Whether a key of the case, such as `herds.storage`, means anything here."""
        return key not in self.lacks and key not in self.ignores
