"""The design of each invented CPA."""

from datetime import date, timedelta
from typing import Any, NamedTuple

from calculations.formatting import day
from cpas.design import services as design
from cpas.design.models import (
    CPA,
    Burner,
    DesignItem,
    EnergyUse,
    Equipment,
    Farm,
    Fuel,
    Herd,
    Route,
    Site,
    Storage,
    Stream,
    Transport,
)
from monitoring.demo.cast import Cast
from monitoring.demo.figures import HUSBANDRY
from poa.programme.models import Programme

V18, V21, ACM0010 = "AMS-III.D v18", "AMS-III.D v21", "ACM0010 v04"
III_H, I_C = "AMS-III.H v19", "AMS-I.C v22"
I_D, I_F = "AMS-I.D v18", "AMS-I.F v5"
LABORATORY = "Invented laboratory, accredited to ISO/IEC 17025"
DAIRY_CPA = "CPA-001"
DIGESTATE = (
    "It leaves the digester daily, and runs by channel to the fields that day, where it is spread thinly. None is "
    "stored. The register has one entry for each month of daily spreading."
)
RATIONS = {
    "dairy_cows": "maize silage, hay and concentrate",
    "other_cattle": "maize and hay",
    "layers": "layers' mash",
    "market_swine": "a formulated ration",
    "breeding_swine": "a formulated ration",
}
RATIONS_SUIT = (
    "An invented nutritionist finds that the undigested part of this feed is no less than the solids used here, "
    "and that the published methane potential is not too high for it."
)
# Shares of a site's rated power.
EQUIPMENT = {"Feed pump": 0.5, "Mixer": 0.3, "Gas blower": 0.2}


class Sites(NamedTuple):
    dairy: Site
    poultry: Site
    piggery: Site
    feedlot: Site
    newcomer: Site
    abattoirs: tuple[Site, ...] = ()

    @property
    def running(self) -> list[Site]:
        return [self.dairy, self.poultry, self.piggery, self.feedlot, self.newcomer, *self.abattoirs]


def design_sites(cast: Cast) -> Sites:
    return Sites(
        _dairy(cast), _poultry(cast), _piggery(cast), _feedlot(cast), _newcomer(cast), (_abattoir(cast),)
    )


def _dairy(cast: Cast) -> Site:
    cpa = _cpa(cast, DAIRY_CPA, "Morula Dairy", V18, cast.timeline.signed.start)
    site = _site(cpa, "Morula digester", (-24.42, 26.08), 21, rated_kw=15, mwh=74, gas_m3=570_000)
    site.plant_before = _lagoon(4, 21_000, 120)
    site.energy_purpose = (
        "About 1,075 MWh a year are sold to a neighbouring mill. No credit is claimed for them."
    )
    farm = _farm(site, "Morula Dairy", "Kgatleng District")
    items = [
        *_plant(cast, site, "engine", most_m3h=120, electric_kw=180),
        Fuel(site=site, fuel="diesel", per_year=3600, most_per_month=500),
        farm,
        *_herd(farm, "Dairy cows", "dairy_cows", animals=2400, weight_kg=480, solids="weight"),
        *_herd(farm, "Heifers", "other_cattle", animals=580, weight_kg=260, solids="weight"),
    ]
    design.save_items(cast.staff, items)
    design.add_operator(cast.staff, farm, cast.operator)
    return site


def _poultry(cast: Cast) -> Site:
    cpa = _cpa(cast, "CPA-002", "Mokolwane poultry plant", V18, cast.timeline.signed.start)
    site = _site(cpa, "Mokolwane central plant", (-24.86, 25.80), 20, rated_kw=20, mwh=90, gas_m3=720_000)
    site.methane_method = Site.MethaneMethod.SAMPLED
    site.plant_before = (
        "Each farm flushed its manure to an open lagoon, 3 m deep, which held it for about 90 days."
    )
    site.energy_purpose = (
        "The boiler's heat warms the digester and the plant's wash water. No credit is claimed for it."
    )
    site.digestate_handling = (
        "The manure is diluted with about 39,000 m³ of borehole water a year, so the digestate weighs three times "
        f"as much. {DIGESTATE.replace('runs by channel', 'runs by channel or goes by tanker')}"
    )
    site.laboratory = (
        f"{LABORATORY}. Dry matter and volatile solids by APHA 2540 G, "
        "which its invented letter says follows annex 2 of AM0073."
    )
    trucks = {"truck_tonnes": 12, "kg_co2_per_km": 0.95}
    items = [
        *_plant(cast, site, "boiler", most_m3h=160, is_tank=True, thermal_kw=750),
        Transport(site=site, cargo="manure", per_year=18_500, most_per_month=2000, km=24, **trucks),
        Transport(site=site, cargo="residue", per_year=5500, most_per_month=700, km=16, **trucks),
    ]
    for name, hens, offset in (
        ("Mosu", 140_000, 0.05),
        ("Motswere", 105_000, -0.06),
        ("Mogonono", 70_000, 0.11),
    ):
        farm = _farm(site, f"{name} Layers", "South-East District", offset)
        farm.keeps_site_records = False
        measured: dict[str, Any] = {"solids": "wet", "dry_tonnes_per_year": hens * 0.0105, "svs": 0.7}
        herd = _herd(
            farm, "Laying hens", "layers", digester="tank_digester", animals=hens, weight_kg=1.8, **measured
        )
        store = Storage(
            herd=herd[0], system="pit_short", share_percent=100, interval_days=4, dry_matter_percent=18
        )
        items += [farm, *herd, store]
    design.save_items(cast.staff, items)
    return site


def _piggery(cast: Cast) -> Site:
    cpa = _cpa(cast, "CPA-003", "Mophane Piggery", ACM0010, cast.timeline.signed.start)
    site = _site(cpa, "Mophane digester", (-21.32, 27.42), 22, rated_kw=60, mwh=260, gas_m3=3_700_000)
    site.expected_export_mwh, site.export_accuracy_percent, site.pipeline_m = 5400, 0.5, 180
    site.plant_before = _lagoon(5, 95_000, 150)
    site.energy_purpose = "The engine's power is sold to the grid. Its heat is not used."
    farm = _farm(site, "Mophane Piggery", "Central District")
    bred = {"region": "western_europe", "solids": "weight"}
    items = [
        *_plant(cast, site, "engine", most_m3h=700, electric_kw=1000),
        farm,
        *_herd(farm, "Growing pigs", "market_swine", animals=52_000, weight_kg=52, **bred),
        *_herd(farm, "Sows and boars", "breeding_swine", animals=5000, weight_kg=195, **bred),
    ]
    design.save_items(cast.staff, items)
    return site


def _feedlot(cast: Cast) -> Site:
    """Its heaps gave off little methane, so it earns by the power that it makes."""
    cpa = _cpa(cast, "CPA-004", "Motlopi Feedlot", V21, cast.timeline.in_preparation.start, I_D, I_F)
    site = _site(cpa, "Motlopi digester", (-25.15, 25.55), 20, rated_kw=20, mwh=25, gas_m3=1_250_000)
    site.leakage = next(iter(cpa.rules.leak_fractions))
    site.digestate = next(iter(cpa.rules.digestate_fractions))
    site.plant_before = (
        "The pens were scraped each week onto open heaps, which stood for about six months. A 150 kW diesel "
        "generator of 2018, with 12 years of life left, ran during power cuts."
    )
    site.energy_purpose = (
        "The power runs the feed mill and the water pumps, and the rest is sold to the grid."
    )
    farm = _farm(site, "Motlopi Feedlot", "Southern District")
    steers: dict[str, Any] = {"animals": 10_000, "weight_kg": 340, "solids": "weight"}
    items = [
        *_plant(cast, site, "engine", most_m3h=300, is_tank=True, electric_kw=350),
        farm,
        *_herd(farm, "Steers", "other_cattle", baseline="heap", digester="tank_digester", **steers),
        EnergyUse(site=site, use="exported", per_year=1300),
        EnergyUse(site=site, use="on_site", per_year=600, captive_percent=10),
    ]
    design.save_items(cast.staff, items)
    return site


def _newcomer(cast: Cast) -> Site:
    cpa = _cpa(cast, "CPA-005", "Mowana Dairy", V21, cast.timeline.in_preparation.start)
    site = _site(cpa, "Mowana digester", (-22.50, 27.05), 22, rated_kw=8, mwh=30, gas_m3=200_000)
    site.leakage = next(iter(cpa.rules.leak_fractions))
    site.digestate = next(iter(cpa.rules.digestate_fractions))
    site.plant_before = _lagoon(3.5, 8000, 110)
    site.energy_purpose = "The boiler heats water for the milking parlour. No credit is claimed for it."
    farm = _farm(site, "Mowana Dairy", "Central District")
    cows: dict[str, Any] = {"animals": 900, "weight_kg": 500, "solids": "weight", "digester": "tank_digester"}
    herd = _herd(farm, "Milking herd", "dairy_cows", **cows)
    plant = _plant(cast, site, "boiler", most_m3h=50, is_tank=True, thermal_kw=220)
    design.save_items(cast.staff, [*plant, farm, *herd])
    return site


def _abattoir(cast: Cast) -> Site:
    """It covers its deep lagoon, and burns the gas for hot water in place of coal."""
    cpa = _cpa(cast, "CPA-006", "Mosetlha Abattoir", III_H, cast.timeline.in_preparation.start, I_C)
    site = _site(cpa, "Mosetlha digester", (-25.24, 25.68), 19, rated_kw=9, mwh=35, gas_m3=430_000)
    farm = _farm(site, "Mosetlha Abattoir", "South-East District")
    stream = Stream(
        farm=farm,
        name="Slaughter floor",
        m3_per_year=240_000,
        most_m3_per_day=900,
        warm_percent=83,
        cod_in_mg_l=5200,
        cod_digested_mg_l=1100,
        cod_out_mg_l=300,
        baseline_treatment="deep_lagoon",
        baseline_removed_percent=85,
        baseline_basis="campaign",
        baseline_outfall="an invented stream below the lagoon",
        open_stage="shallow_lagoon",
        outfall="the same invented stream",
        sludge_site="shallow_dump",
        sludge_per_year=60,
        most_sludge_per_month=10,
    )
    site.retention_days = 5
    site.digestate_handling = "Sludge is drawn off weekly, dried on open beds and trucked to the dump."
    site.plant_before = (
        f"{_lagoon(4, 20_000, 30)} A campaign from 06/03 to 17/03/{cpa.crediting_start.year - 2} found a mean COD "
        "of 5,200 mg/l entering it and 780 mg/l leaving. Water was heated by a 500 kW coal boiler of 2015, with 15 "
        "years of life left."
    )
    site.energy_purpose = "The boiler heats water for scalding and washing."
    site.laboratory = f"{LABORATORY}. COD by ISO 6060."
    plant = _plant(cast, site, "boiler", most_m3h=100, thermal_kw=450)
    for flare in (item for item in plant if isinstance(item, Burner) and item.kind == "enclosed"):
        flare.tool = Burner.Tool.BY_MINUTE
    heat = EnergyUse(site=site, use="heat", per_year=5600, replaces="coal")
    design.save_items(cast.staff, [*plant, heat, farm, stream])
    return site


def _lagoon(depth_m: float, m3: int, days: int) -> str:
    return (
        f"An open lagoon without aeration, {depth_m:g} m deep and of {m3:,} m³, with {days} days' retention."
    )


def _cpa(cast: Cast, reference: str, name: str, methodology: str, start: date, *energy: str) -> CPA:
    cpa = CPA(
        programme=Programme.current(),
        reference=reference,
        title=f"{name} (invented)",
        implementer=f"{name} (an invented company)",
        methodology=methodology,
        energy=list(energy),
        crediting_start=start,
    )
    return design.save_cpa(cast.staff, cpa)


def _site(
    cpa: CPA,
    name: str,
    point: tuple[float, float],
    celsius: float,
    rated_kw: float,
    mwh: float,
    gas_m3: float | None,
) -> Site:
    return Site(
        cpa=cpa,
        name=name,
        latitude=point[0],
        longitude=point[1],
        temperature_c=celsius,
        temperature_source="Invented weather record",
        methane_accuracy_percent=1,
        flow_accuracy_percent=1.5,
        rated_kw=rated_kw,
        expected_mwh=mwh,
        expected_gas_m3=gas_m3,
        digester_m3=round((gas_m3 or 0) / 130, -2) or None,
        retention_days=35,
        digestate_handling=DIGESTATE,
        figures_source=f"Invented feasibility study of {cpa.crediting_start.year - 2}",
    )


def _plant(
    cast: Cast, site: Site, user_of_gas: str, most_m3h: float, is_tank: bool = False, **ratings: float
) -> list[DesignItem]:
    least_m3h = round(most_m3h / 30)
    tested = (
        f"Exhaust test of {day(site.cpa.crediting_start - timedelta(days=55))}: 98% of the methane destroyed"
    )
    limits = f"Runs from 500 to 1,100 °C and from {least_m3h} to {most_m3h} m³/h. {tested}."
    flare = Burner(
        site=site,
        name="Flare",
        kind="enclosed",
        tool=site.cpa.rules.flaring_tools[0],
        share_percent=15,
        capacity_m3h=most_m3h,
        temp_low_c=500,
        temp_high_c=1100,
        flow_low_m3h=least_m3h,
        flow_high_m3h=most_m3h,
        efficiency_percent=90,
        evidence=cast.evidence(site.cpa, f"Flare test at {site.name}", limits),
        evidence_shows=tested,
    )
    burner = Burner(
        site=site,
        name=user_of_gas.title(),
        kind=user_of_gas,
        share_percent=85,
        capacity_m3h=most_m3h,
        **ratings,
    )
    machines = [
        Equipment(site=site, name=name, rated_kw=round(site.rated_kw * share, 1))
        for name, share in EQUIPMENT.items()
    ]
    plant: list[tuple[Site | Burner | Equipment, str, int]] = [
        (site, "Digester", 25),
        (flare, "Flare", 15),
        (burner, burner.name, 15),
    ]
    plant += [(machine, machine.name, 12) for machine in machines]
    for device, kind, years in plant:
        device.make, device.model = "Invented Works", f"{kind[:2].upper()}-{most_m3h:g}"
        device.commissioned_on, device.lifetime_years = site.cpa.crediting_start - timedelta(days=60), years
    site.model = (
        "Stirred tank of lined concrete, cast in one piece, with a gas holder"
        if is_tank
        else "Lined and covered lagoon"
    )
    return [site, flare, burner, *machines]


def _farm(site: Site, name: str, place: str, offset: float = 0) -> Farm:
    latitude, longitude = round(site.latitude + offset, 4), round(site.longitude - abs(offset), 4)
    return Farm(site=site, name=name, place=place, latitude=latitude, longitude=longitude)


def _note_the_ration(herd: Herd) -> None:
    assert herd.weight_kg
    ration, eaten = RATIONS[herd.animal], herd.weight_kg * HUSBANDRY[herd.animal][0]
    site, text = (
        herd.farm.site,
        f"{herd.name} eat {eaten:.2g} kg a head a day of {ration}, by the invented feed book.",
    )
    if text not in site.rations:
        site.rations = f"{text} {site.rations or RATIONS_SUIT}"


def _herd(
    farm: Farm,
    name: str,
    animal: str,
    baseline: str = "lagoon",
    digester: str = "covered_lagoon",
    **fields: Any,
) -> tuple[Herd, Route, Route]:
    herd = Herd(farm=farm, name=name, animal=animal, **{"region": "africa"} | fields)
    _note_the_ration(herd)
    return (
        herd,
        Route(herd=herd, side="baseline", share_percent=100, systems=[baseline]),
        Route(herd=herd, side="project", share_percent=100, systems=[digester]),
    )
