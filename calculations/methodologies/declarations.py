"""What a methodology says about itself. Forms, checks and documents are driven from this."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from calculations.case.keys import ALL_KEYS, known, parent
from calculations.case.parts import Caution
from calculations.case.schema import Case, Interval
from calculations.expressions.nodes import Input
from calculations.expressions.trace import Line, Trace
from calculations.methodologies.period import Outcome
from calculations.refusal import Refusal

Side = Literal["baseline", "project", "leakage"]
Gas = Literal["CO₂", "CH₄", "N₂O"]
Activity = Literal["manure", "wastewater"]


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


# These bear only on a claim for methane.
_OF_THE_METHANE_CLAIM = frozenset(
    [
        "warm_enough",
        "retention",
        "lagoon_depth",
        "baseline_lagoon",
        "baseline_removal",
        "no_baseline_recovery",
        "yearly_cap",
    ]
)


@dataclass(frozen=True)
class BoundarySource:
    """A row of the sources-and-gases table. It is in the boundary where the case has any of `keys`."""

    side: Side
    source: str
    gas: Gas
    keys: tuple[str, ...]
    reason_included: str
    reason_excluded: str
    # It holds only while no Type I part stands beside the methodology.
    without_energy: bool = False
    # With this key the source lies inside the boundary, and so among the project's emissions.
    project_if: str = ""


class BoundaryRow(NamedTuple):
    side: Side
    source: str
    gas: Gas
    included: bool
    reason: str


class GasPotential(NamedTuple):
    """The most methane that what feeds the digester can give: a ceiling for warnings and data checks."""

    m3: Callable[[Interval], float]
    # Gas beyond this multiple of the potential is called impossible.
    most_yield: float
    # What gives the gas, as in "more than this manure can give".
    source: str


@dataclass(frozen=True)
class Unseen:
    """Marks a methodology whose official text we have not seen. `calculations.unseen` lists what it uses."""

    # What its equations rest on instead, as a sentence.
    basis: str
    # A case file among the methodologies that goes through every one of its equations.
    specimen: str
    # The result whose working is the methodology's own.
    result: str
    # Values that it offers or sets outside its equations.
    constants: tuple[Input, ...] = ()


@dataclass(frozen=True)
class EnergyMethodology:
    """A Type I methodology: it credits displaced power or heat, beside a methane methodology."""

    name: str
    title: str
    # The amounts of `displaced` that it credits, such as `displaced.heat_tj`.
    claims: frozenset[str]
    parameters: tuple[Parameter, ...]
    criteria: tuple[Criterion, ...]
    boundary: tuple[BoundarySource, ...]
    unseen_text: Unseen | None = None
    sectoral_scope: int = 1


@dataclass(frozen=True)
class Methodology:
    name: str
    title: str
    calculate: Callable[[Case], Outcome]
    # Its own objections to a case: refusals, and warnings.
    refusals: Callable[[Case], Iterable[str]]
    warnings: Callable[[Case], Iterable[str]]
    # Among its `inputs`, the options that this version lacks; outside them, keys that draw only a warning.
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
    activity: Activity = "manure"
    # The keys of the case that it takes. Any other is refused, unless it is one that it `ignores`.
    inputs: frozenset[str] = ALL_KEYS
    gas_potential: GasPotential | None = None
    # Its cautions about inputs that are each possible, but absurd together.
    cautions: Callable[[Case], Iterable[Caution]] = lambda case: ()
    # An engine's or boiler's output must be monitored, even if the energy is not claimed.
    monitors_output: bool = False
    # The versions of the flaring tool that it allows.
    flaring_tools: tuple[int, ...] = (1, 4)
    # Its own equations charge for gas that is produced but not burnt.
    charges_vented_gas: bool = False
    # A leakage or digestate share applies only to gas that is metered, not to an engine's output.
    shares_need_outlet: bool = False
    # The keys of `leak_fractions` that are for tanks, and not for a covered lagoon.
    tank_leakages: frozenset[str] = frozenset()
    # A Type I part below this capacity shares its additionality by regulation.
    additional_energy_mw: float | None = None
    unseen_text: Unseen | None = None
    # The Type I parts that `with_energy` has put beside it.
    energy: tuple[EnergyMethodology, ...] = ()
    # False where energy is claimed alone: see `without_methane`.
    credits_methane: bool = True
    # The edition of the IPCC's tables from which a design takes its defaults.
    default_tables: str = "2006"
    sectoral_scopes: tuple[int, ...] = ()
    # With their versions. The flaring tool's goes by each flare.
    tools: tuple[str, ...] = ()
    # Where it allows additionality by regulation.
    additionality_clause: str = ""
    totals_gas_weekly: bool = False
    # A class of `leak_fractions` in full, where its stored key leaves a condition out.
    leak_classes: Mapping[str, str] = field(default_factory=dict)
    # Where those shares come from, if not from its own text.
    leak_source: str = ""

    def __post_init__(self) -> None:
        for key in self.inputs | self.lacks | self.ignores:
            known(key)

    @property
    def unseen(self) -> tuple[str, ...]:
        """The names, its own or its Type I parts', whose official texts we have not seen."""
        parts: tuple[Methodology | EnergyMethodology, ...] = (self, *self.energy)
        return tuple(part.name for part in parts if part.unseen_text)

    def with_energy(self, *parts: EnergyMethodology) -> "Methodology":
        """The same methodology, with the tables, criteria and boundary of these Type I parts added."""
        if not parts:
            return self
        # By `id`, since hashing a part walks all its tables. The entry keeps them alive.
        if (key := tuple(map(id, parts))) not in self._joined:
            self._joined[key] = parts, self._joined_with(parts)
        return self._joined[key][1]

    @cached_property
    def _joined(self) -> dict[tuple[int, ...], tuple[object, "Methodology"]]:
        return {}

    def _joined_with(self, parts: tuple[EnergyMethodology, ...]) -> "Methodology":
        if not self.uses("displaced"):
            raise Refusal(f"{self.name} takes no Type I part, since its baseline holds energy already.")
        parameters = dict.fromkeys(
            [*self.parameters, *(table for part in parts for table in part.parameters)]
        )
        rows = [*(row for row in self.boundary if not row.without_energy)]
        rows += (row for part in parts for row in part.boundary)
        return replace(
            self,
            energy=tuple(dict.fromkeys([*self.energy, *parts])),
            parameters=tuple(sorted(parameters, key=lambda table: table.monitored)),
            criteria=tuple(
                dict.fromkeys([*self.criteria, *(rule for part in parts for rule in part.criteria)])
            ),
            boundary=tuple(sorted(dict.fromkeys(rows), key=lambda row: get_args(Side).index(row.side))),
        )

    def without_methane(self) -> "Methodology":
        """For a CPA that claims its Type I parts alone. It has no methane baseline, and bears every emission."""
        if not self.energy:
            raise Refusal("A CPA that claims energy alone needs a methodology for power or heat.")
        unclaimed = "Energy is claimed alone, so there is no methane baseline."
        return replace(
            self,
            credits_methane=False,
            additional_by_regulation=False,
            criteria=tuple(rule for rule in self.criteria if rule.key not in _OF_THE_METHANE_CLAIM),
            boundary=tuple(
                replace(row, keys=(), reason_excluded=unclaimed)
                if (row.side, row.gas) == ("baseline", "CH₄") and row.keys
                else row
                for row in self.boundary
            ),
        )

    @property
    def full_name(self) -> str:
        """With its Type I parts."""
        parts = [part.name for part in self.energy]
        if self.credits_methane:
            return " with ".join([self.name, *([" and ".join(parts)] if parts else [])])
        return f"{' and '.join(parts)} alone (project emissions under {self.name})"

    def boundary_for(self, keys: Collection[str]) -> list[BoundaryRow]:
        """The sources-and-gases table of a case, or of several, that has these keys."""
        rows = []
        for row in self.boundary:
            included = any(key in keys for key in row.keys)
            reason = row.reason_included if included else row.reason_excluded
            side: Side = "project" if row.project_if in keys else row.side
            rows.append(BoundaryRow(side, row.source, row.gas, included, reason))
        return rows

    def uses(self, key: str) -> bool:
        """Whether a key of the case, such as `herds.storage`, means anything here. An unknown key is an error."""
        # The empty key is the case itself, as `parent` gives it.
        return key in self.taken or not key or known(key) in self.taken

    @cached_property
    def taken(self) -> frozenset[str]:
        dropped = self.lacks | self.ignores
        within_dropped = tuple(f"{key}." for key in dropped)
        return frozenset(key for key in self.inputs - dropped if not key.startswith(within_dropped))

    @cached_property
    def refused(self) -> frozenset[str]:
        """The outermost keys that it neither takes nor ignores."""
        return frozenset(
            key for key in ALL_KEYS - self.taken - self.ignores if parent(key) in {"", *self.taken}
        )
