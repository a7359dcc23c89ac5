"""Who may use AMS-III.D, and what lies inside its boundary."""

from calculations.methodologies import criteria
from calculations.methodologies.declarations import BoundarySource, Criterion

CRITERIA = (
    criteria.CONFINED,
    criteria.NO_DISCHARGE,
    criteria.WARM_ENOUGH,
    criteria.RETENTION,
    criteria.LAGOON_DEPTH,
    Criterion("no_baseline_recovery", "No methane is recovered or destroyed in the baseline.", "Site survey"),
    Criterion("aerobic_residue", "The residue is handled aerobically.", "Design of the residue's handling"),
    Criterion(
        "storage_time",
        "Manure reaches the digester within 45 days of leaving the barn, transport included.",
        "Collection schedule",
    ),
    Criterion("standby_flare", "A flare burns any gas that is not used.", "Specification of the flare"),
    Criterion("yearly_cap", "Reductions are at most 60,000 tCO₂e a year.", "The ex-ante estimate"),
    criteria.MANURE_ONLY,
)

BOUNDARY: tuple[BoundarySource, ...] = ()
