"""The host Party's approval, and one CPA's move to another standard."""

from datetime import date

from cpas.design.models import CPA
from cpas.standards.models import HostLetter, StandardEntry
from cpas.standards.services import enter_standard, record_letter
from monitoring.demo.cast import Cast


def approve(cast: Cast, cpa: CPA) -> None:
    letter = HostLetter(
        kind=HostLetter.Kind.APPROVAL,
        issued_by="an invented national authority",
        issued_on=cpa.programme.start_date,
        reference="DEMO/LoA/1",
        evidence=cast.evidence(cpa, "Letter of approval", "The host Party approves the programme."),
    )
    record_letter(cast.staff, letter)


def move_to_another_standard(cast: Cast, cpa: CPA) -> None:
    move = StandardEntry(
        cpa=cpa,
        holds_from=date(cast.timeline.in_preparation.start.year + 1, 1, 1),
        standard="gold_standard",
        registry_id="DEMO-GS-2",
        gwp_rule="by_date",
        adjustment_percent=5,
        adjustment_source="Invented for the demonstration",
        reason=f"An invented move. The standard's invented letter DEMO-GS-2/1 accepts {cpa.methodology} for this CPA.",
        evidence=cast.evidence(
            cpa, "Letter DEMO-GS-2-1", f"The standard accepts {cpa.methodology} for this CPA."
        ),
    )
    enter_standard(cast.staff, move)
