"""From a dossier to its case and result."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property
from itertools import groupby
from typing import Any, NamedTuple

from calculations.engine import Calculation
from calculations.expressions.collector import collector_paused
from calculations.formatting import day as day_text
from calculations.formatting import span as span_text
from calculations.refusal import Refusal
from calculations.revisions import Revision
from calculations.variants import Variants
from cpas.design.activities import ACTIVITIES
from cpas.design.calendar import ONE_DAY, Span
from cpas.design.framework import Framework
from cpas.design.history import History
from cpas.estimates.case_data import CaseData, unconfirmed_defaults
from cpas.estimates.estimate import Estimate, Estimates, designed_stretches, estimate
from cpas.estimates.plan import PlannedSite, Plans, case_of
from monitoring.assembly.dossier import Correction, Dossier, Forfeited, Sampled
from monitoring.assembly.month_results import MonthResult
from monitoring.assembly.months import Piece, worst
from monitoring.assembly.part_months import edges_in
from monitoring.assembly.temperature import site_temperature
from monitoring.assembly.venting import vented_streams, with_vented

_BEARING_ON_EVERY_MONTH = Dossier.model_fields.keys() - {"records", "corrections"}


class _Worked(NamedTuple):
    case: CaseData
    calculation: Calculation
    vented: Mapping[str, float]


class NothingDesigned(Refusal):
    """Nothing feeds the digester on these days."""


@dataclass
class Assembly:
    dossier: Dossier
    history: History
    pieces: list[Piece]
    case: CaseData
    calculation: Calculation
    # In m³ of methane, by the name of the case's month.
    vented: Mapping[str, float] = field(default_factory=dict)
    _workshop: "_Workshop | None" = field(default=None, repr=False, compare=False)

    @collector_paused()
    def varied(self, dossier: Dossier) -> "Assembly":
        """What `assemble` gives for an altered copy of this dossier, or another year's. What they share is reused."""
        own = self._workshop
        return (own if own and own.can_assemble(dossier) else _Workshop(dossier, own)).assemble(dossier)

    @property
    def reductions(self) -> float:
        return self.calculation.values["ER"]

    @property
    def unconfirmed(self) -> list[str]:
        """The keys of the defaults that it rests on and that staff must compare with the printed table."""
        return unconfirmed_defaults(self.case)

    def estimate(self) -> Estimate | None:
        """For the same days, from the design as it was included."""
        return self._estimated_by(estimate)

    @cached_property
    def expected(self) -> Estimate | None:
        """The figures of `estimate`, which like years share."""
        return self._estimated_by(self._workshop.estimates.like if self._workshop else estimate)

    def _estimated_by(
        self, work_out: Callable[[History, Framework, Span], Estimate | None]
    ) -> Estimate | None:
        try:
            return work_out(
                self.history.as_included(), self.dossier.framework.as_included(), self.dossier.span
            )
        except Refusal:
            return None

    def estimated_in(self, spans: Sequence[Span], expected: Estimate | None) -> float | None:
        """The registered estimate on the days that have one, and `expected` on the others."""
        registered = self.dossier.registered
        if not registered:
            return math.fsum([expected.within(span) for span in spans if span.days]) if expected else None
        others = (part for span in spans for part in span.without(share.span for share in registered))
        own = [expected.within(part) for part in others] if expected else []
        return math.fsum([*own, *(share.within(span) for share in registered for span in spans)])

    def month_results(self, expected: Estimate | None) -> list[MonthResult]:
        return [
            self._month(month, list(pieces), expected)
            for month, pieces in groupby(self.pieces, lambda p: p.month)
        ]

    def months(self, expected: Estimate | None) -> list[dict[str, Any]]:
        """`month_results` as plain JSON."""
        return [month.model_dump(mode="json") for month in self.month_results(expected)]

    def _month(self, month: date, pieces: list[Piece], expected: Estimate | None) -> MonthResult:
        names, spans, notes, without_data = [], [], [], []
        for piece in pieces:
            names += [entry["name"] for entry in piece.entries]
            spans.append(piece.span)
            notes += piece.notes
            without_data.append(piece.days_without_data)
        lines = list(map(self.calculation.outcome.months.__getitem__, names))
        # Adding 0.0 does to a single entry what the sum would: it drops the sign of a zero.
        terms = (
            {term: math.fsum(part.get(term, 0) for part in lines) for entry in lines for term in entry}
            if lines[1:]
            else {term: value + 0.0 for term, value in lines[0].items()}
        )
        return MonthResult(
            month=month,
            entries=names,
            status=worst(*(piece.status for piece in pieces)) if pieces[1:] else pieces[0].status,
            notes=list(dict.fromkeys(notes)),
            days=sum([piece.days for piece in pieces]),
            days_without_data=math.fsum(without_data),
            reductions=terms.pop("ER"),
            estimate=self.estimated_in(spans, expected),
            terms=terms,
            vented_m3=math.fsum([self.vented.get(name, 0) for name in names]) if self.vented else 0,
        )


@collector_paused()
def assemble(dossier: Dossier) -> Assembly:
    """Raises `Refusal` if the design is not complete. Missing records are never a refusal: they earn nothing."""
    return _Workshop(dossier).assemble(dossier)


class _Workshop:
    """Assembles dossiers that differ only in their records' values and their corrections, each month once."""

    def __init__(self, dossier: Dossier, earlier: "_Workshop | None" = None) -> None:
        if cut := dossier.framework.changes_on:
            raise Refusal(
                f"The CPA's rules change on {day_text(cut)}, so the days on each side have their own result."
            )
        self.first = dossier
        if earlier and earlier.first.changes == dossier.changes:
            self.history: History = earlier.history
            self.estimates: Estimates = earlier.estimates
        else:
            self.history, self.estimates = History(dossier.changes), Estimates()
        self.planned = list(_planned_pieces(dossier, self.history, self.estimates.plans))
        if not self.planned:
            noun = ACTIVITIES.main(dossier.framework.rules).source_noun
            raise NothingDesigned(
                f"The design has no {noun} from {span_text(*dossier.span)}. Add a farm and its {noun}s."
            )
        self.variants = Variants(dossier.framework.engine_version)
        # Each piece keeps its dossier alive, so no id in these keys is ever taken by another object.
        self.pieces: dict[tuple[object, ...], Piece] = {}
        self.worked: dict[tuple[int, ...], _Worked] = {}

    def can_assemble(self, dossier: Dossier) -> bool:
        first = self.first
        return (
            all(getattr(dossier, name) is getattr(first, name) for name in _BEARING_ON_EVERY_MONTH)
            and _days_covered(dossier) == _days_covered(first)
            and all(
                site_temperature(dossier, plan.site.temperature_c) == plan.temperature_c
                for plan in {plan for _, plan in self.planned}
            )
        )

    def assemble(self, dossier: Dossier) -> Assembly:
        groups, records = _groups_on(dossier.span, dossier), defaultdict(list)
        for record in dossier.records:
            records[record.month].append(id(record))
        parts = [
            (
                span,
                plan,
                _groups_on(span, dossier) if groups else (),
                (
                    *records[span.start.replace(day=1)],
                    *[
                        id(one)
                        for one in dossier.corrections
                        if one.start <= span.end and span.start <= one.end
                    ],
                ),
            )
            for span, plan in self.planned
        ]

        @cache
        def attempt(signs: tuple[int, ...]) -> tuple[list[Piece], _Worked]:
            directions, pieces = dict(zip(groups, signs, strict=True)), []
            for span, plan, touching, inputs in parts:
                own = {group: directions[group] for group in touching}
                if (key := (span, inputs, *own.items())) not in self.pieces:
                    self.pieces[key] = Piece(dossier, own, plan, span).assemble()
                pieces.append(self.pieces[key])
            if (whole := tuple(map(id, pieces))) not in self.worked:
                self.worked[whole] = self._calculated(pieces)
            return pieces, self.worked[whole]

        def reductions(signs: tuple[int, ...]) -> float:
            return attempt(signs)[1].calculation.outcome.results["ER"].value

        pieces, worked = attempt(_least_credit(len(groups), reductions) if groups else ())
        return Assembly(dossier, self.history, pieces, *worked, self)

    def _calculated(self, pieces: list[Piece]) -> _Worked:
        dossier, months = self.first, [entry for piece in pieces for entry in piece.entries]
        case = case_of(dossier.framework, dossier.start.year, months)
        calculation = self.variants.calculate(case)
        must_charge = dossier.follows(Revision.VENTED_GAS) and not dossier.framework.rules.charges_vented_gas
        streams = vented_streams(pieces, calculation) if must_charge else {}
        if not streams:
            return _Worked(case, calculation, {})
        case = case | {"months": with_vented(months, streams)}
        vented = {name: stream["methane_m3"]["value"] for name, stream in streams.items()}
        return _Worked(case, self.variants.calculate(case), vented)


def _days_covered(dossier: Dossier) -> list[object]:
    return [(record.month, record.herd_id, record.days) for record in dossier.records if record.days]


def _groups_on(span: Span, dossier: Dossier) -> list[str]:
    """The readings of these days that may be wrong in either direction."""
    uncertain: list[Correction | Sampled | Forfeited] = [
        correction for correction in dossier.corrections if correction.direction is None
    ]
    uncertain += [sample for sample in dossier.samples if sample.margin]
    # Giving up a bad month must not pay, so its records stand where they credit less.
    uncertain += dossier.forfeits
    return sorted(
        {
            correction.group
            for correction in uncertain
            if span.overlap((correction.start, correction.end)).days
        }
    )


def _least_credit(count: int, reductions: Callable[[tuple[int, ...]], float]) -> tuple[int, ...]:
    """Tries each uncertain reading both ways. The two sides of the minimum pull apart, so it starts from both ends."""
    return min((_settled((sign,) * count, reductions) for sign in (-1, 1)), key=reductions)


def _settled(signs: tuple[int, ...], reductions: Callable[[tuple[int, ...]], float]) -> tuple[int, ...]:
    turned = [(*signs[:place], -signs[place], *signs[place + 1 :]) for place in range(len(signs))]
    best = min([signs, *turned], key=reductions)
    return signs if best == signs else _settled(best, reductions)


def _planned_pieces(dossier: Dossier, history: History, plans: Plans) -> Iterator[tuple[Span, PlannedSite]]:
    for stretch, site in designed_stretches(history, dossier.framework, dossier.span):
        plan = plans.of(site, dossier.framework, stretch.start, site_temperature(dossier, site.temperature_c))
        edges = [day for days in dossier.forfeits for day in (days.start, days.end + ONE_DAY)]
        edges += edges_in(dossier)
        for month in stretch.months():
            yield from ((part, plan) for part in month.cut_at(edges)) if edges else ((month, plan),)
