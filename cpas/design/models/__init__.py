from cpas.design.models.changes import ConfirmedDefault, DesignChange, DesignItem
from cpas.design.models.cpa import CPA
from cpas.design.models.farms import Farm, Herd, Route, Storage
from cpas.design.models.plant import Burner, Equipment, Fuel, Transport
from cpas.design.models.site import Site

__all__ = [
    "CPA",
    "Burner",
    "ConfirmedDefault",
    "DesignChange",
    "DesignItem",
    "Equipment",
    "Farm",
    "Fuel",
    "Herd",
    "Route",
    "Site",
    "Storage",
    "Transport",
]
