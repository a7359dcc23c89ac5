"""The keys of a herd and its manure routes, and what cannot hold of them."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import Annotated, Literal

from pydantic import Field

from calculations.case.parts import (
    DESIGNED,
    TOLERANCE,
    Caution,
    Maybe,
    Part,
    by_its_keys,
    one_of,
    only_with,
    together,
)
from calculations.case.quantities import Quantity, fraction
from calculations.expressions.nodes import Expr

_MEASURED = ("manure_dry_tonnes", "manure_wet_tonnes", "manure_m3")
_share_of = attrgetter("share.value")


class Stage(Part):
    name: str = ""
    kind: Literal["open", "digester", "aerobic"] = "open"
    mcf: Annotated[Maybe, fraction("MCF_{j}", "Methane conversion factor", (0, 0.8))] = None
    rvs: Annotated[Maybe, fraction("R_{VS,n}", "Share of the volatile solids that a stage removes")] = None
    rn: Annotated[Maybe, fraction("R_{N,n}", "Share of the nitrogen that a stage removes")] = None
    n2o_direct: Annotated[Maybe, fraction("EF_{N2O,D,j}", "Direct N₂O emission factor", (0, 0.1))] = None
    n2o_indirect: Annotated[Maybe, fraction("EF_{N2O,ID,j}", "Indirect N₂O emission factor", (0, 0.05))] = (
        None
    )
    volatilised: Annotated[Maybe, fraction("F_{gasm,j}", "Share of the nitrogen that volatilises")] = None


class ProjectStage(Stage):
    mcf: Annotated[Maybe, fraction("MCF_{sl}", "Methane conversion factor of an open stage", (0, 0.8))] = None


class Route(Part):
    name: str = ""
    share: Annotated[Expr, fraction(r"MS\%_{i}", "Share of the manure in a project route")]
    stages: list[Stage] = Field(min_length=1)


class BaselineRoute(Route):
    share: Annotated[Expr, fraction(r"MS\%_{Bl,j}", "Share of the manure in a baseline route")]


class ProjectRoute(Route):
    stages: Annotated[list[ProjectStage], Field(min_length=1), DESIGNED]  # type: ignore[assignment]


class Storage(Part):
    name: str = ""
    share: Annotated[Expr, fraction(r"MS\%_{l}", "Share of the manure that is stored first")]
    interval_days: Annotated[
        Expr, Quantity("AI_{l}", "days", "Interval from collection to delivery", 3660, (0, 45))
    ]
    dry_matter: Annotated[Expr, fraction("DM_{l}", "Dry matter of the manure as it leaves the barn")]
    mcf: Annotated[Expr, fraction("MCF_{l}", "Methane conversion factor of the store", (0, 0.8))]


_GROSS_ENERGY = Quantity("GE_{LT}", "MJ/head/day", "Gross energy intake", likely=(0.1, 600))


class SolidsDiet(Part):
    gross_energy_mj: Annotated[Expr, _GROSS_ENERGY]
    digestibility_percent: Annotated[
        Expr, Quantity("DE_{LT}", "%", "Digestible energy of the feed", 100, (40, 95))
    ]
    urinary_fraction: Annotated[Expr, fraction("UE", "Urinary energy as a share of gross energy", (0, 0.06))]
    ash_fraction: Annotated[Expr, fraction("ASH", "Ash as a share of the dry feed", (0, 0.3))]
    energy_density_mj_per_kg: Annotated[
        Expr, Quantity("ED_{LT}", "MJ/kg", "Energy density of the feed", likely=(14, 23), above_zero=True)
    ]


class NitrogenDiet(Part):
    gross_energy_mj: Annotated[Expr, _GROSS_ENERGY]
    crude_protein_percent: Annotated[Expr, Quantity("CP", "%", "Crude protein in the feed", 100, (5, 35))]
    retention: Annotated[
        Expr, fraction("N_{retention}", "Share of its nitrogen that the animal keeps", (0, 0.6))
    ]


class Herd(Part):
    # For `manure.solids_of`.
    __slots__ = ("solids",)

    name: str = ""
    animals: Annotated[Maybe, Quantity("N_{LT}", "head", "Average number of animals")] = None
    produced: Annotated[Maybe, Quantity("N_{p}", "head", "Animals produced")] = None
    days_alive: Annotated[
        Maybe, Quantity("N_{da}", "days", "Days an animal is alive on the farm", likely=(1, 364))
    ] = None
    animal_days: Annotated[Maybe, Quantity("N_{AA}", "head-days", "Daily stock of animals, summed")] = None
    b0: Annotated[
        Expr, Quantity("B_{0,LT}", "m³ CH₄/kg VS", "Maximum methane-producing potential", likely=(0.05, 0.6))
    ]
    vs_kg_per_day: Annotated[
        Maybe, Quantity("VS_{default}", "kg/head/day", "Volatile solids excreted", likely=(0.005, 10))
    ] = None
    weight_kg: Annotated[
        Maybe, Quantity("W_{site}", "kg", "Average weight at the site", likely=(0.2, 1000))
    ] = None
    vs_default_weight_kg: Annotated[
        Maybe, Quantity("W_{default}", "kg", "Weight to which the default solids belong", above_zero=True)
    ] = None
    vs_epa_kg_per_day: Annotated[
        Maybe, Quantity("VS_{EPA}", "kg/head/day", "Volatile solids, by the US-EPA", likely=(0.005, 10))
    ] = None
    vs_epa_weight_kg: Annotated[
        Maybe, Quantity("W_{EPA}", "kg", "Weight to which the US-EPA's solids belong", above_zero=True)
    ] = None
    vs_diet: SolidsDiet | None = None
    manure_dry_tonnes: Annotated[Maybe, Quantity("Q_{manure}", "t", "Manure treated, dry")] = None
    manure_wet_tonnes: Annotated[Maybe, Quantity("Q_{wet}", "t", "Manure treated, as weighed")] = None
    manure_m3: Annotated[Maybe, Quantity("V_{manure}", "m³", "Manure treated, by volume")] = None
    manure_density: Annotated[
        Maybe, Quantity("D_{manure}", "t/m³", "Density of the manure", 3, (0.3, 1.3))
    ] = None
    dry_matter: Annotated[Maybe, fraction("DM", "Dry matter of the manure")] = None
    svs: Annotated[Maybe, fraction("SVS_{LT}", "Volatile solids per tonne of dry manure", (0.3, 0.95))] = None
    nex_kg_per_year: Annotated[
        Maybe, Quantity("NEX_{default}", "kg N/head/year", "Nitrogen excreted", likely=(0.1, 250))
    ] = None
    nex_default_weight_kg: Annotated[
        Maybe,
        Quantity("W_{default,N}", "kg", "Weight to which the default nitrogen belongs", above_zero=True),
    ] = None
    nex_diet: NitrogenDiet | None = None
    baseline: Annotated[list[BaselineRoute], DESIGNED]
    project: list[ProjectRoute]
    storage: list[Storage] = Field(default_factory=list, json_schema_extra={"default": []})

    def _misfits(self) -> Iterator[str]:
        yield from one_of(self, "vs_kg_per_day", "vs_diet", *_MEASURED)
        yield from one_of(self, "animals", "produced", "animal_days", *_MEASURED)
        yield from together(self, "produced", "days_alive")
        yield from together(self, "manure_m3", "manure_density")
        yield from one_of(self, "nex_kg_per_year", "nex_diet", required=False)
        yield from only_with(self, "svs", *_MEASURED)
        yield from only_with(self, "dry_matter", "manure_wet_tonnes", "manure_m3")
        yield from only_with(self, "vs_default_weight_kg", "vs_kg_per_day")
        yield from only_with(self, "vs_epa_kg_per_day", "vs_default_weight_kg")
        yield from together(self, "vs_epa_kg_per_day", "vs_epa_weight_kg")
        yield from only_with(self, "nex_default_weight_kg", "nex_kg_per_year")
        if self.vs_kg_per_day:
            yield from only_with(self, "weight_kg", "vs_default_weight_kg", "nex_default_weight_kg")

    def contradictions(self, monitored: bool) -> Iterator[str]:
        yield from by_its_keys(self, Herd._misfits)
        for key, routes in (
            ("baseline", self.baseline),
            ("project", self.project),
            ("storage", self.storage),
        ):
            if routes and (shares := _shares(routes)) > 1 + TOLERANCE:
                yield f"{self.place(key)}: the shares sum to {shares:g}, which is more than all the manure"
        # Monitoring may well show a smaller share; the baseline then shrinks with it.
        if not monitored and _shares(self.project) < _shares(self.baseline) - TOLERANCE:
            yield (
                f"{self.place('project')}: the shares sum to {_shares(self.project):g}, less than the "
                f"baseline's {_shares(self.baseline):g}; the baseline counts only manure that the project "
                "accounts for"
            )

    def idle_values(self) -> Iterator[Caution]:
        if self.weight_kg and not (self.vs_default_weight_kg or self.nex_default_weight_kg):
            yield self.caution("weight_kg", "is not used, as this herd has no default to scale by weight")


def _shares(routes: Sequence[Route | Storage]) -> float:
    return math.fsum(map(_share_of, routes))
