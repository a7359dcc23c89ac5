"""The technical description of a site: what a verifier compares with the plant on a visit. No Django."""

from collections.abc import Iterable, Iterator

from calculations.formatting import number
from cpas.design.items import BurnerDesign, EquipmentDesign, SiteDesign

Device = SiteDesign | BurnerDesign | EquipmentDesign

PLATE = ("make", "model", "commissioned_on", "lifetime_years")
OF_THE_DIGESTER = ("digester_m3", "retention_days", "figures_source")
# A document that lacks one of these says so, and is issued all the same.
IN_WORDS = ("plant_before", "rations", "digestate_handling", "energy_purpose", "laboratory")
_RATINGS = {
    "digester_m3": "{} m³",
    "retention_days": "{} days' retention",
    "electric_kw": "{} kW electric",
    "thermal_kw": "{} kW thermal",
    "capacity_m3h": "{} m³/h of biogas",
}
_DESCRIPTIVE = frozenset(
    {*PLATE, *OF_THE_DIGESTER, *IN_WORDS, *_RATINGS, "baseline_outfall", "outfall", "evidence_shows"}
)
_NAMES = {
    "digester_m3": "volume",
    "retention_days": "retention time",
    "figures_source": "source of figures",
    "commissioned_on": "commissioning date",
    "lifetime_years": "lifetime",
}


def fills_in(name: str, before: object) -> bool:
    """Whether giving this field a value only describes what was there all along."""
    return name in _DESCRIPTIVE and before in (None, "")


def describes(names: Iterable[str]) -> bool:
    return not _DESCRIPTIVE.isdisjoint(names)


def devices_of(site: SiteDesign) -> list[Device]:
    """The site itself stands for its digester. A buyer of gas is no device."""
    return [site, *(burner for burner in site.burners if burner.kind != "sold"), *site.equipment]


def name_of(device: Device) -> str:
    return "Digester" if isinstance(device, SiteDesign) else device.name


def rating_of(device: Device) -> str:
    if isinstance(device, EquipmentDesign):
        return f"{number(device.rated_kw)} kW"
    values = ((text, getattr(device, name, None)) for name, text in _RATINGS.items())
    return ", ".join(text.format(number(value)) for text, value in values if value)


def _is_rated(device: Device) -> bool:
    return isinstance(device, EquipmentDesign) or any(getattr(device, name, None) for name in _RATINGS)


def lacking_of(device: Device) -> Iterator[str]:
    is_digester = isinstance(device, SiteDesign)
    for name in (*(OF_THE_DIGESTER if is_digester else ()), *PLATE):
        if not getattr(device, name):
            yield _NAMES.get(name, name)
    if not is_digester and not _is_rated(device):
        yield "rating"
