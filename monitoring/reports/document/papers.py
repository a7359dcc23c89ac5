"""How a report cites the programme's library and a registered CPA-DD."""

from calculations.formatting import day
from monitoring.reports.snapshot import CpaPart, Snapshot
from poa.documents import content as c


def library(snapshot: Snapshot) -> list[c.Block]:
    rows: list[list[c.Text]] = [
        [document.title, document.kind, document.version, day(document.dated_on), document.file]
        for document in snapshot.library
    ]
    columns = [c.Column(name) for name in ("Document", "Kind", "Version", "In force from", "File")]
    return [c.Table(columns, rows, caption="The programme's documents")] if rows else []


def source_of_estimate(cpa: CpaPart) -> str:
    has_joined = any(not result.estimate for _, result in cpa.site_results)
    own = "from its design as included." + " A site that joined later adds nothing to it." * has_joined
    if not (cpa.registered and cpa.registered.estimates):
        return f"The estimate is this CPA's own, for the same days, {own}"
    text = f"The estimate is that of {cpa.registered.citation}, with each year's spread evenly over its days."
    years = dict(cpa.registered.estimates)
    return text if cpa.end.year < max(years) else f"{text} For any day beyond it, it is Kraal's, {own}"
