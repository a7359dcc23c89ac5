"""An equation's number. It follows from the equation alone, so a CPA-DD and its reports agree on it."""

import re

from calculations.expressions.nodes import Named
from calculations.expressions.trace import used_by

# Issued documents cite these places, so a new symbol goes at the end of its group.
_GROUPS = (
    "N VS,d VS Q,manure N,intake NEX f,project M,COD,in M,COD,digester M,COD,open M,COD,out",
    "f,ref V,CH4,engine V,CH4,produced V,CH4,burnt f,balance MD,metered MD MC",
    "BE,CH4 E,N2O,D,B E,N2O,ID,B BE,N2O BE,elec/heat BE,ww BE,discharge BE",
    "PE,PL,COD PE,PL,gas PE,PL PE,AD PE,Sl PE,Aer E,N2O,D,P E,N2O,ID,P PE,N2O PE,ww PE,discharge PE,sludge PE,flare "
    "EC PE,EC FC COEF PE,FC PE,power PE,elec/heat PE,transp AI S PE,storage E,comp PE,digestate PE",
    "LE,B,CH4 LE,P,CH4 N,land,B LE,N2O,land,B LE,N2O,runoff,B LE,N2O,vol,B LE,B,N2O N,applied N,land,P "
    "LE,N2O,land,P LE,N2O,runoff,P LE,N2O,vol,P LE,P,N2O LE",
    "V,CH4,energy E,gas f,gen EG,power EG,thermal E,claim f,energy BE,export,metered BE,export EF,site "
    "BE,site,metered BE,site BE,heat,metered BE,heat",
    "ER,baseline ER,metered BE,adj ER,III BE,adj,I ER,I ER ER,cap CER",
)
_PLACES = {
    name: (group, place)
    for group, names in enumerate(_GROUPS, 1)
    for place, name in enumerate(names.split(), 1)
}
_UNLISTED = (len(_GROUPS) + 1, 0)
# Subscripts that say only which month, herd, stream or store it is of.
_LEVELS = {"m", "y", "LT", "k", "l", ""}
MONITORED, ADJUSTED = "m", "a"
# A form of an equation is known by a term that only it takes.
_FORMS = {
    MONITORED: {"ER,metered", "f,gen", "f,ref", "V,CH4,sent", "V,CH4,destroyed", "V,CH4,engine", "N,applied"},
    ADJUSTED: {"BE,adj", "BE,adj,I"},
}


def _name(symbol: str) -> str:
    letters, *subscripts = re.split(r"[_{},]+", symbol)
    return ",".join([letters, *(part for part in subscripts if part not in _LEVELS)])


def rank_of(line: Named) -> tuple[int, int, str]:
    """Its group, its place there, and the letters of its form. Ranks follow the order of working."""
    used = {_name(part.term.symbol) for part in used_by(line)}
    form = "".join(letter for letter, marks in _FORMS.items() if used & marks)
    return *_PLACES.get(_name(line.term.symbol), _UNLISTED), form


def number_of(line: Named) -> str:
    """Such as "E7.7m"."""
    group, place, form = rank_of(line)
    return f"E{group}.{place}{form}" if place else ""
