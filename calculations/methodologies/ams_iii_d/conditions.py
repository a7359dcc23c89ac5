"""Who may use AMS-III.D, and what lies inside its boundary."""

from calculations.methodologies import boundary, criteria
from calculations.methodologies.boundary import always, excluded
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

_DIGESTER = "Digester and gas lines"
_NO_N2O = "The methodology counts no nitrous oxide from manure, in the baseline or the project."

BOUNDARY = (
    *boundary.BASELINE_METHANE,
    *excluded("baseline", boundary.BASELINE_MANURE, _NO_N2O, "N₂O"),
    *excluded(
        "baseline",
        "Electricity and heat that biogas displaces",
        "Reported for information only: no equation of the methodology credits it.",
        "CO₂",
        "CH₄",
        "N₂O",
    ),
    always("project", _DIGESTER, "CH₄", "Biogas leaks as it is made, collected and piped."),
    *excluded("project", _DIGESTER, boundary.BIOGENIC, "CO₂"),
    *excluded("project", _DIGESTER, _NO_N2O, "N₂O"),
    BoundarySource(
        "project",
        "Manure stored before the digester",
        "CH₄",
        ("herds.storage",),
        "Counted wherever manure with less than 20% dry matter waits for more than a day.",
        "Manure is not stored on its way to the digester.",
    ),
    *boundary.BURNERS,
    *boundary.ENERGY_USED,
    BoundarySource(
        "project",
        "Transport",
        "CO₂",
        ("transport",),
        "Trucks carry manure or residue further than they would without the project.",
        "The project adds no transport.",
    ),
)
BOUNDARY_V21 = (
    *BOUNDARY,
    BoundarySource(
        "leakage",
        "Stored digestate",
        "CH₄",
        ("biogas.digestate_fraction",),
        "Digestate is stored without air, and goes on giving off methane.",
        "Digestate is not stored without air.",
    ),
)
