"""Defaults by animal and region: weight, methane potential, volatile solids and nitrogen."""

from typing import Literal, NamedTuple

from calculations.defaults.tables import Default, default


class Animal(NamedTuple):
    """The IPCC's tables each group animals in their own way."""

    label: str
    excretion: str
    retention: str
    volatilisation: str


ANIMALS = {
    "dairy_cows": Animal("Dairy cows", "dairy_cows", "dairy_cows", "dairy_cows"),
    "other_cattle": Animal("Other cattle", "other_cattle", "other_cattle", "other_cattle"),
    "buffalo": Animal("Buffalo", "buffalo", "buffalo", "other_cattle"),
    "market_swine": Animal("Market pigs", "market_swine", "swine", "swine"),
    "breeding_swine": Animal("Breeding pigs", "breeding_swine", "swine", "swine"),
    "layers": Animal("Laying hens", "hens", "poultry", "poultry"),
    "broilers": Animal("Broilers", "broilers", "poultry", "poultry"),
    "turkeys": Animal("Turkeys", "turkeys", "poultry", "poultry"),
    "ducks": Animal("Ducks", "ducks", "poultry", "poultry"),
    "ostrich": Animal("Ostriches", "ostrich", "poultry", "poultry"),
    "sheep": Animal("Sheep", "sheep", "sheep", "other"),
    "goats": Animal("Goats", "goats", "goats", "other"),
    "horses": Animal("Horses", "horses_mules_asses", "horses", "other"),
    "mules_asses": Animal("Mules and donkeys", "horses_mules_asses", "horses", "other"),
    "camels": Animal("Camels", "camels", "camels", "other"),
}

REGIONS = {
    "africa": "Africa",
    "asia": "Asia",
    "indian_subcontinent": "Indian subcontinent",
    "latin_america": "Latin America",
    "middle_east": "Middle East",
    "eastern_europe": "Eastern Europe",
    "western_europe": "Western Europe",
    "north_america": "North America",
    "oceania": "Oceania",
}
DEVELOPED = frozenset({"eastern_europe", "western_europe", "north_america", "oceania"})
BIRDS = frozenset({"layers", "broilers", "turkeys", "ducks"})


def livestock(animal: str, region: str, parameter: Literal["weight", "b0", "vs"]) -> Default | None:
    group = "developed" if region in DEVELOPED else "developing"
    # One entry serves all poultry of developing countries.
    listed = "poultry" if animal in BIRDS and group == "developing" else animal
    by_region = default("livestock", animal=listed, region=region, parameter=parameter)
    return by_region or default("livestock", animal=listed, region=group, parameter=parameter)


def nitrogen_rate(animal: str, region: str) -> Default | None:
    """kg N a year for 1,000 kg of animal: the table's daily rate × 365."""
    rate = default("nitrogen_excretion", animal=ANIMALS[animal].excretion, region=region)
    if rate is None:
        return None
    source = f"{rate.source}: {rate.value:g} kg a day per 1,000 kg of animal, × 365"
    return rate._replace(value=round(rate.value * 365, 9), unit="kg N/head/year", source=source)


def nitrogen_retention(animal: str) -> Default | None:
    return default("nitrogen_retention", animal=ANIMALS[animal].retention)
