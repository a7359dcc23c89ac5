"""The CDM tools that the methodologies call on, in the versions whose equations Kraal follows."""

FIRST = (
    "Tool to calculate baseline, project and/or leakage emissions from electricity consumption, version 01",
    "Tool to calculate project or leakage CO₂ emissions from fossil fuel combustion, version 01",
)
LATER = (
    "TOOL05, Baseline, project and/or leakage emissions from electricity consumption and monitoring of "
    "electricity generation, version 03.0",
    "TOOL03, Tool to calculate project or leakage CO₂ emissions from fossil fuel combustion, version 03.0",
)
GRID = "Tool to calculate the emission factor for an electricity system, version 2.2.1"
DIGESTERS = "TOOL14, Project and leakage emissions from anaerobic digesters, version 03.0"
# By a flare's `tool`.
FLARING = {
    1: "Tool to determine project emissions from flaring gases containing methane, version 01",
    4: "TOOL06, Project emissions from flaring, version 04.0",
}
