"""What the CPA is credited under over its crediting period, and what the host Party has said."""

from collections.abc import Iterator
from dataclasses import replace

from calculations.formatting import listed
from cpas.design.models import CPA
from cpas.design.regimes import STANDARDS
from cpas.standards import write_up
from cpas.standards.fit import misfits
from cpas.standards.services import letters_for
from cpas.standards.wording import standard_with_id, timeline
from poa.documents import content as c


def standards_text(cpa: CPA) -> str:
    return write_up.in_turn((days, standard_with_id(regime)) for days, regime in _stretches(cpa))


def versions_text(cpa: CPA) -> str:
    return write_up.in_turn((days, regime.methodology) for days, regime in _stretches(cpa))


def section(cpa: CPA) -> c.Section:
    told = write_up.section(_stretches(cpa), list(cpa.standard_entries.all()), list(letters_for(cpa)))
    return replace(told, blocks=[*told.blocks, *_misfits(cpa)])


def _misfits(cpa: CPA) -> Iterator[c.Note]:
    """Days that a named standard may refuse. A low GWP only forgoes tonnes."""
    named = (
        (days, regime)
        for days in cpa.regimes.vintages(cpa.credited_span)
        if (regime := cpa.regimes.on(days.start)).standard in STANDARDS
    )
    for misfit in misfits(named):
        if misfit.kind == "superseded":
            yield c.Note(f"{misfit.text} {_acceptance(cpa)}", warning=True)
        elif misfit.kind != "low_gwp":
            yield c.Note(misfit.text, warning=True)


def _acceptance(cpa: CPA) -> str:
    moves = cpa.standard_entries.exclude(standard="").exclude(evidence=None).select_related("evidence")
    if files := listed(str(entry.evidence) for entry in moves):
        return f"For the terms on which the standard took the CPA, see {files}."
    return "These days need the standard's acceptance of the older version, or a change of version."


def _stretches(cpa: CPA) -> write_up.Stretches:
    return timeline(cpa.regimes, cpa.credited_span) or [(cpa.credited_span, cpa.regimes.first)]
