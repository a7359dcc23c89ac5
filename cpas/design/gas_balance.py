"""How much of the gas produced may go unaccounted for before it counts as vented. No Django."""

from cpas.design.items import SiteDesign

# In per cent: where the design states none, and the most that a stated accuracy may excuse.
USUAL_ACCURACY = 1
MOST_EXCUSED = 5


def excused_share(site: SiteDesign) -> float:
    stated = site.flow_accuracy_percent
    return min(USUAL_ACCURACY if stated is None else stated, MOST_EXCUSED) / 100
