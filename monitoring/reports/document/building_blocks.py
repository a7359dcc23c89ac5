"""What the report's chapters share."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from calculations.expressions.trace import Trace
from calculations.formatting import day
from cpas.design.history import History, burners_for
from cpas.design.items import SiteDesign
from cpas.estimates.case_data import CaseData
from cpas.estimates.estimate import designed_stretches
from monitoring.assembly.dossier import Dossier
from monitoring.records.columns import ALL_COLUMNS
from monitoring.reports.flare_hours import FlareHours
from monitoring.reports.snapshot import CpaPart, File, SitePart, SiteResult
from poa.documents import content as c


class Worked(NamedTuple):
    dossier: Dossier
    trace: Trace
    # The names of the case's months that stand for time without data.
    without_data: frozenset[str] = frozenset()
    case: CaseData | None = None
    flare_hours: Sequence[FlareHours] = ()


# By the result's id.
Workings = Mapping[int, Worked]
# The cited file, by its evidence's id.
FileOf = Callable[[int | None], File | None]


def figures(*headings: str) -> list[c.Column]:
    return [c.Column(heading, "right") for heading in headings]


def words(*headings: str) -> list[c.Column]:
    return [c.Column(heading) for heading in headings]


def unless_empty(table: c.Table) -> c.Block:
    """A sentence reads better than headings over no rows."""
    return table if table.rows else c.Paragraph(table.empty)


def iso_day(text: str | None) -> str:
    return day(date.fromisoformat(text) if text else None)


def written(text: str) -> list[c.Block]:
    return [c.UserText(text)] if text else []


def designs_in(dossier: Dossier) -> list[SiteDesign]:
    """Each design that the site had on a result's days, in order."""
    return [
        design for _, design in designed_stretches(History(dossier.changes), dossier.framework, dossier.span)
    ]


def designs_of(cpa: CpaPart, workings: Workings) -> list[SiteDesign]:
    return [design for _, result in cpa.site_results for design in designs_in(workings[result.id].dossier)]


def column_label(name: str, dossier: Dossier) -> str:
    """Without the kind of device that the site does not have."""
    label = ALL_COLUMNS[name].label
    if "engine or boiler" not in label:
        return label
    kinds = {burner.kind for design in designs_in(dossier) for burner in burners_for(design, "energy")}
    return label.replace("engine or boiler", kinds.pop()) if len(kinds) == 1 else label


def label_of(cpa: CpaPart, site: SitePart, result: SiteResult) -> str:
    return f"{site.name}, {cpa.label_of(result)}"


def design_document_of(cpa: CpaPart) -> str:
    registered = cpa.registered and cpa.registered.citation.removeprefix("the ")
    versions = [cpa.design_document, f"{registered[0].upper()}{registered[1:]}" if registered else ""]
    return "; ".join(filter(None, versions)) or "None has been issued"
