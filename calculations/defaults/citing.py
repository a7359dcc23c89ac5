"""A packaged table's cell, as a reader would cite it. Stored results keep the form that they were made with."""

import re

from calculations.defaults.animals import ANIMALS, REGIONS

_CELL = re.compile(r"(Table [\w.-]+\)?|Report|\(not IPCC\)) \(([^()]+)\)")
_WORDS = {
    **{key.replace("_", " "): label for key, label in REGIONS.items()},
    **{key.replace("_", " "): animal.label.lower() for key, animal in ANIMALS.items()},
    # The parameter's own name says these.
    **dict.fromkeys(("b0", "vs", "weight", "ch4", "n2o", "ncv", "co2 factor", "density", "default"), ""),
    **dict.fromkeys(("SAR", "AR4", "AR5", "EF1", "EF4", "EF5", "Frac GASM", "Frac LEACH"), ""),
    **dict.fromkeys(("vs high", "tn high"), "high end of the range"),
    **dict.fromkeys(("vs low", "tn low"), "low end of the range"),
    **dict.fromkeys(("all", "vs rate"), ""),
    **{level: f"{level} productivity" for level in ("low", "mean", "high")},
    **{f"group {group}": f"{group} climates" for group in ("warm", "temperate", "cool")},
    "upper": "upper 95% bound",
    "lower": "lower 95% bound",
    "developed": "developed countries",
    "developing": "developing countries",
    "lpg": "LPG",
    "liquid slurry crust": "slurry with a crust",
    "liquid slurry no crust": "slurry without a crust",
}
# ACM0010 has no such default.
_RECITED = {"The methodologies' default of 60%": "The default of 60% in AMS-III.D"}


def citation(source: str) -> str:
    """Such as "IPCC 2006 Vol 4 Table 10A-4 (dairy cows, Africa)"."""

    def in_words(cell: re.Match[str]) -> str:
        words = ", ".join(filter(None, map(_word, cell[2].split(", "))))
        return f"{cell[1]} ({words})" if words else cell[1]

    return _CELL.sub(in_words, _RECITED.get(source, source))


def table_of(source: str) -> str:
    """The same, without the cell."""
    return _CELL.sub(r"\1", _RECITED.get(source, source))


def _word(token: str) -> str:
    if degrees := re.fullmatch(r"t(\d+)", token):
        return f"{degrees[1]} °C"
    return _WORDS.get(token, token).replace(" lt 1 ", " under a ").replace(" gt 1 ", " over a ")
