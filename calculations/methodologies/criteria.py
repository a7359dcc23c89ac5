"""Eligibility conditions that the methodologies have in common."""

from calculations.methodologies.declarations import Criterion

CONFINED = Criterion("confined", "The animals are kept confined.", "Site survey with photographs")
NO_DISCHARGE = Criterion(
    "no_discharge",
    "Neither manure nor treated effluent is discharged into natural water.",
    "Site survey or permit",
)
WARM_ENOUGH = Criterion(
    "warm_enough",
    "The baseline site's annual mean temperature is above 5 °C.",
    "Records of the nearest weather station",
)
RETENTION = Criterion(
    "retention",
    "In the baseline, manure stays in the anaerobic system for more than a month.",
    "Survey of the system",
)
LAGOON_DEPTH = Criterion(
    "lagoon_depth", "Any baseline lagoon is at least 1 m deep.", "Drawing or measurement"
)
MANURE_ONLY = Criterion(
    "manure_only",
    "Only manure is digested. Pen manure from an abattoir fits; offal belongs under AMS-III.AO "
    "and wastewater under AMS-III.H, and neither is credited here.",
    "Description of what enters the digester",
)
