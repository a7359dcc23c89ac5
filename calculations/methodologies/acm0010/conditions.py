"""Who may use ACM0010, and what lies inside its boundary."""

from calculations.methodologies import criteria
from calculations.methodologies.declarations import BoundarySource, Criterion

CRITERIA = (
    Criterion(
        "listed_animals", "The animals are cattle, buffalo, swine, sheep, goats or poultry.", "Herd register"
    ),
    criteria.CONFINED,
    criteria.NO_DISCHARGE,
    criteria.WARM_ENOUGH,
    criteria.RETENTION,
    criteria.LAGOON_DEPTH,
    Criterion(
        "no_seepage", "No manure can seep from the project into ground water.", "Specification of the liner"
    ),
    criteria.MANURE_ONLY,
)

BOUNDARY: tuple[BoundarySource, ...] = ()
