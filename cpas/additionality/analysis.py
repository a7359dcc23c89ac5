"""From what staff entered to the baseline, the verdict, and what each step still lacks."""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from calculations.defaults.systems import stages_text
from calculations.refusal import Refusal
from cpas.additionality import designs, investment
from cpas.additionality.cautions import cautions_on
from cpas.additionality.models import Alternative, Assessment, Barrier, CashFlow, RenewalReview
from cpas.design.activities import ACTIVITIES
from cpas.design.history import History
from cpas.design.models import CPA

Kind, Legality = Alternative.Kind, Alternative.Legality


class Status(StrEnum):
    ADDITIONAL = "additional"
    NOT_ADDITIONAL = "not additional"
    UNFINISHED = "unfinished"


class Verdict(NamedTuple):
    status: Status
    sentence: str
    baseline: str = ""
    missing: tuple[str, ...] = ()
    # Set where the baseline found is not the one that the design's estimate and credits rest on.
    design_conflict: str = ""
    cautions: tuple[str, ...] = ()

    @property
    def is_additional(self) -> bool:
        return self.status == Status.ADDITIONAL


def verdict(cpa: CPA) -> Verdict:
    return Analysis(cpa).verdict


def renewal_review(cpa: CPA, renewal: int) -> RenewalReview | None:
    return RenewalReview.objects.filter(cpa=cpa, renewal=renewal).last()


class Analysis:
    def __init__(self, cpa: CPA) -> None:
        self.cpa = cpa
        stored = Assessment.objects.filter(cpa=cpa).select_related(
            "regulation_evidence", "practice_evidence", "opinion_evidence"
        )
        self.assessment = stored.first() or Assessment(cpa=cpa)
        self.alternatives: list[Alternative] = self._entries(Alternative)
        self.barriers: list[Barrier] = self._entries(Barrier, "evidence")
        self.cash_flows: list[CashFlow] = self._entries(CashFlow, "evidence")
        self.by_regulation = (
            cpa.first_rules.additional_by_regulation and self.assessment.route == Assessment.Route.REGULATION
        )
        self.lawful = [
            alternative for alternative in self.alternatives if alternative.legality != Legality.BREAKS
        ]
        # A barrier without documented evidence rules nothing out.
        prevented = {pk for barrier in self.barriers if barrier.is_proven for pk in barrier.prevents}
        self.remaining = [alternative for alternative in self.lawful if alternative.pk not in prevented]
        several = len(self.remaining) > 1 and not self.by_regulation
        self.by_emissions = several and self.assessment.choice == Assessment.Choice.EMISSIONS
        self.by_investment = several and not self.by_emissions

    def _entries(self, model: Any, related: str | None = None) -> list[Any]:
        if self.assessment.pk is None:
            return []
        return list(model.objects.filter(assessment=self.assessment).select_related(related).order_by("pk"))

    @cached_property
    def histories(self) -> list[History]:
        return designs.included_histories(self.cpa)

    def described(self, alternative: Alternative) -> str:
        if alternative.kind == Kind.OTHER:
            return str(alternative)
        routes = designs.designed_routes(self.histories, "project" if alternative.is_project else "baseline")
        systems = "; ".join(map(stages_text, routes)).lower().replace(" (", ", ").replace(")", "")
        return f"{alternative} ({systems})" if routes else str(alternative)

    @cached_property
    def flows(self) -> dict[Alternative, list[CashFlow]]:
        return {
            alternative: [flow for flow in self.cash_flows if flow.alternative_id == alternative.pk]
            for alternative in self.remaining
        }

    @property
    def _rate(self) -> float:
        return (self.assessment.discount_percent or 0) / 100

    @cached_property
    def comparison(self) -> investment.Comparison | None:
        """None until every alternative has a cash flow: a missing one is not a cost of zero."""
        if not self.by_investment or self.assessment.discount_percent is None or not all(self.flows.values()):
            return None
        return investment.compare(
            self.flows, self.assessment.years, self._rate, bool(self.assessment.npv_reason.strip())
        )

    @cached_property
    def variations(self) -> list[investment.Variation]:
        if self.comparison is None:
            return []
        swing = self.assessment.swing_percent / 100
        return investment.variations(self.flows, self.comparison, self.assessment.years, self._rate, swing)

    @cached_property
    def lifetime(self) -> int:
        """The longest that any of the digesters lasts, in years. 0 if the design gives none."""
        return max((round(history.on(date.max).lifetime_years or 0) for history in self.histories), default=0)

    @cached_property
    def over_lifetime(self) -> investment.Comparison | None:
        """The comparison if what recurs in the last year went on while the plant lasts. It decides nothing."""
        years = self.assessment.years
        if self.comparison is None or self.lifetime <= years:
            return None
        flows = {
            alternative: investment.carried_on(own, years, self.lifetime)
            for alternative, own in self.flows.items()
        }
        return investment.compare(flows, self.lifetime, self._rate, self.comparison.prefers_npv)

    @property
    def upsets(self) -> list[str]:
        """The variations that lead to another baseline."""
        return [
            variation.label
            for variation in self.variations
            if variation.lowered.best != self.baseline or variation.raised.best != self.baseline
        ]

    @cached_property
    def _emissions(self) -> tuple[dict[Alternative, float], list[str]]:
        found, problems = {}, []
        for alternative in self.remaining if self.by_emissions else ():
            try:
                found[alternative] = designs.yearly_emissions(self.cpa, self.histories, alternative)
            except Refusal as refusal:
                problems.append(
                    f"The emissions of “{alternative}” cannot be estimated: {refusal.problems[0]}"
                )
        return found, problems

    @property
    def emissions(self) -> dict[Alternative, float]:
        return self._emissions[0]

    @cached_property
    def baseline(self) -> Alternative | None:
        if self.by_regulation:
            return next(alternative for alternative in self.alternatives if alternative.kind == Kind.CURRENT)
        if self.by_emissions:
            found, problems = self._emissions
            return (
                None
                if problems
                else min(found, key=lambda alternative: (found[alternative], not alternative.is_project))
            )
        if self.by_investment:
            return self.comparison.best if self.comparison else None
        return next(iter(self.remaining), None)

    @cached_property
    def to_do(self) -> dict[str, list[str]]:
        steps = {"regulations": self._regulations_to_do()}
        if self.assessment.pk and not self.by_regulation:
            steps |= {
                "alternatives": self._alternatives_to_do(),
                "barriers": self._barriers_to_do(),
                "choice": self._investment_to_do() if self.by_investment else iter(self._emissions[1]),
            }
        return {step: list(texts) for step, texts in steps.items()}

    def _regulations_to_do(self) -> Iterator[str]:
        if not self.assessment.regulations:
            yield "List the relevant laws and regulations."
        if not self.assessment.capture_required:
            yield "Say whether any rule requires methane capture."
        if self.by_regulation and not self.assessment.regulation_evidence:
            yield "Attach evidence of what the rules require."

    def _alternatives_to_do(self) -> Iterator[str]:
        found = self.assessment
        if not found.systems_left_out:
            yield "Add every realistic alternative, and say why the other IPCC systems are not."
        if unscreened := [
            f"“{alternative}”" for alternative in self.alternatives if not alternative.legality
        ]:
            yield f"Say whether the law allows {', '.join(unscreened)}."
        for alternative in self.alternatives:
            if alternative.is_project and alternative.legality == Legality.BREAKS:
                yield "The project itself breaks the law, so it cannot go ahead as designed."
            if (
                found.capture_required == "yes"
                and alternative.legality == Legality.COMPLIES
                and not alternative.captures_methane
            ):
                yield f"“{alternative}” captures no methane, so it cannot comply with a rule that requires capture."
        if not found.common_practice:
            yield f"Describe how similar farms handle {ACTIVITIES.main(self.cpa.rules).feedstock}."
        if not found.practice_evidence:
            yield "Attach evidence of common practice."
        if not any(alternative.is_common for alternative in self.alternatives):
            yield "Mark the alternatives that are common practice, adding them if need be."

    def _barriers_to_do(self) -> Iterator[str]:
        for barrier in self.barriers:
            if not barrier.is_proven:
                yield f"“{barrier}” needs documented evidence. Until then it rules nothing out."
        if not self.assessment.barriers_complete:
            yield "Add each barrier, then confirm that the list is complete."
        if not self.remaining:
            yield "No alternative is left. Add one, or look again at the law and the barriers."

    def _investment_to_do(self) -> Iterator[str]:
        found = self.assessment
        if found.discount_percent is None or not found.discount_source:
            yield "Give the discount rate and its source."
        # Inclusion fixed the assessment, so nobody could then correct the rate.
        if found.rate_problem and not self.cpa.is_frozen:
            yield found.rate_problem
        for alternative, flows in self.flows.items():
            if not flows:
                yield f"Enter the costs and revenues of “{alternative}” (an amount of 0 if it has none)."
        if not found.expert_opinion:
            yield "Record an expert's opinion that the assumptions are conservative."
        if self.comparison and len(self.comparison.leaders) > 1 and not self.comparison.best.is_project:
            yield "Two alternatives tie. Refine their cash flows, or take the one with the lowest emissions."
        if self.upsets and not found.sensitivity_note and self.baseline and not self.baseline.is_project:
            yield f"Another baseline wins if these vary: {'; '.join(self.upsets)}. Say why that is unlikely."

    @cached_property
    def verdict(self) -> Verdict:
        if self.comparison is None:
            return self._conclusion()
        cautions = (self.assessment.rate_problem, *cautions_on(self.comparison, self.assessment))
        return self._conclusion()._replace(cautions=tuple(filter(None, cautions)))

    def _conclusion(self) -> Verdict:
        missing = tuple(text for texts in self.to_do.values() for text in texts)
        if missing or self.baseline is None:
            return Verdict(Status.UNFINISHED, "The assessment is not finished.", missing=missing)
        name = self.described(self.baseline)
        if self.by_regulation and self.assessment.capture_required == "yes":
            return Verdict(Status.NOT_ADDITIONAL, "A rule of the host country requires methane capture.")
        if self.by_regulation:
            return Verdict(Status.ADDITIONAL, "No rule of the host country requires methane capture.", name)
        if self.baseline.is_project:
            return Verdict(
                Status.NOT_ADDITIONAL, f"The project would happen without credits: {self._why}.", name
            )
        sentence = f"The baseline is an alternative other than the project, and {self._why}."
        return Verdict(Status.ADDITIONAL, sentence, name, design_conflict=self._conflict(self.baseline))

    @property
    def _why(self) -> str:
        if self.comparison:
            return f"it has the highest {self.comparison.measure} of those that remain"
        if self.by_emissions:
            return "it has the lowest emissions of those that remain"
        return "it is the only one that neither the law nor a barrier prevents"

    def _conflict(self, baseline: Alternative) -> str:
        designed = designs.designed_routes(self.histories, "baseline")
        if baseline.kind == Kind.CURRENT or designed == [baseline.systems]:
            return ""
        return (
            f"The baseline found here is “{baseline}”, but the design's is "
            f"“{'; '.join(map(stages_text, designed)) or 'not given'}”. "
            "Credits are calculated from the design, so the two must agree."
        )
