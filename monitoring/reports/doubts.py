"""What has come to light since a version was signed, and would have stopped or changed it."""

from monitoring.reports.freshness import Notice, moved_figures, results_of
from monitoring.reports.models import Version
from monitoring.reports.readiness import blockers_since
from monitoring.results.gathering import share_inputs


def doubts_since(version: Version, cpa_id: int | None = None) -> list[Notice]:
    """Of one of its CPAs, or of them all. Moved figures come first, since only a correction resolves those."""
    results = results_of(version.snapshot)
    for result in results:
        share_inputs(result.site)
    return [
        *moved_figures(version.period, version.snapshot, results, cpa_id),
        *blockers_since(version, results, cpa_id),
    ]
