"""Global warming potentials: as the programme registered them, or by the date of the reduction."""

from typing import Literal

from calculations.defaults.tables import Default, default


def gwp(gas: Literal["ch4", "n2o"], rule: str, year: int) -> Default:
    """The sets change at year ends, where every calculation is split anyway."""
    name = "SAR" if rule == "registered" or year <= 2012 else "AR4" if year <= 2020 else "AR5"
    found = default("gwp", gas, set=name)
    assert found is not None
    return found._replace(note="")
