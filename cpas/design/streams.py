"""What a design says of its wastewater streams. No Django."""

from calculations.defaults.wastewater import SLUDGE_SITES
from cpas.design.items import SiteDesign, StreamDesign

# A site's monthly record has columns for so many.
MOST_STREAMS = 3
# The one kind of discharge that is no treatment: a river, a lake or land.
OPEN_WATER = "river"


def streams_of(site: SiteDesign) -> list[StreamDesign]:
    return sorted((stream for farm in site.farms for stream in farm.streams), key=lambda stream: stream.slot)


def stream_label(stream: StreamDesign) -> str:
    return f"{stream.name} at {stream.farm.name}" if len(stream.farm.site.farms) > 1 else stream.name


def outfall_of(stream: StreamDesign) -> str:
    """Where it ends, by name. Empty if that is a treatment system, or is not yet given."""
    return stream.outfall if stream.discharge == OPEN_WATER else ""


def old_outfall_of(stream: StreamDesign) -> str:
    return stream.baseline_outfall if stream.baseline_discharge == OPEN_WATER else ""


def sludge_emits(sludge_site: str) -> bool:
    return bool(SLUDGE_SITES[sludge_site].mcf.value)


def has_baseline(site: SiteDesign) -> bool:
    """The equations leave out offal, manure and sludge without air, and one digester's gas cannot be told apart."""
    return not any(stream.is_mixed or stream.held_without_air for stream in streams_of(site))
