"""The invented CPAs and sites. A site's number alone decides its design, so it is the same at every size."""

import math
from dataclasses import dataclass, field
from itertools import cycle

from cpas.design.models import CPA, Burner, DesignChange, EnergyUse, Equipment, Farm, Herd, Route, Site
from poa.accounts.models import User
from poa.programme.models import Programme
from tests.benchmarks.scale import bulk
from tests.designs import make_evidence

V18, V21, ACM0010 = "AMS-III.D v18", "AMS-III.D v21", "ACM0010 v04"
POWER, HEAT = "AMS-I.D v18", "AMS-I.C v22"
# After the first and largest CPA, these repeat. Of 80 sites, 8 are under ACM0010 and 16 displace power or heat.
CPA_SIZES = (
    *((3, ACM0010), (1, V18, HEAT), (10, V21, POWER), (2, V18), (5, V18, HEAT), (1, V21), (15, V18)),
    *((1, ACM0010), (5, V21), (10, V18), (2, V21), (4, ACM0010), (1, V18), (20, V18)),
)
LARGEST = "BULK-001"
FARMS_OF_A_PLANT = 4
FLARE = {"temp_low_c": 500, "temp_high_c": 1100, "flow_low_m3h": 2, "flow_high_m3h": 150}


@dataclass
class Planted:
    number: int
    site: Site
    burners: list = field(default_factory=list)
    farms: list = field(default_factory=list)
    herds: list = field(default_factory=list)
    others: list = field(default_factory=list)
    operator: User | None = None

    @property
    def is_central(self):
        return self.number % 33 == 1

    @property
    def items(self):
        return [self.site, *self.burners, *self.farms, *self.herds, *self.others]


def site_name(number):
    return f"Digester {number:04}"


def operator_name(number):
    return f"operator{number:04}"


def plant_sites(user, count, start, first):
    planted = []
    for cpa, size in _cpas(count, start, first):
        evidence = make_evidence(user, cpa)
        planted += [_design(first + len(planted) + number, cpa, evidence) for number in range(size)]
    for model in (Site, Burner, Equipment, EnergyUse, Farm, Herd, Route):
        model.ever.bulk_create(
            [item for plant in planted for item in plant.items if type(item) is model], 500
        )
    items = [(plant.site, item) for plant in planted for item in plant.items]
    DesignChange.objects.bulk_create((_addition(user, *pair) for pair in items), 500)
    bulk.log(
        bulk.audit_entry(user, "created", type(item), item.pk, str(item), site.cpa_id, item.design_values())
        for site, item in items
    )
    _appoint_operators(planted)
    return planted


def _cpas(count, start, first):
    programme, sizes = Programme.current(), cycle(CPA_SIZES)
    # The largest grows with the programme, so that a query for each of a CPA's sites shows.
    size, methodology, energy, number = round(2 * math.sqrt(count)), V18, [], first + 1
    while count:
        size = min(size, count)
        cpa = CPA.objects.create(
            programme=programme,
            reference=f"BULK-{number:03}",
            title="Invented digesters",
            implementer=f"Invented implementer {number}",
            methodology=methodology,
            energy=energy,
            crediting_start=start,
            status=CPA.Status.INCLUDED,
            included_on=start,
        )
        yield cpa, size
        count, number = count - size, number + 1
        size, methodology, *energy = next(sizes)


def _design(number, cpa, evidence):
    place = {"latitude": -25 + number // 32 * 0.1, "longitude": 22 + number % 32 * 0.12}
    site = Site(
        cpa=cpa,
        name=site_name(number),
        temperature_c=19 + number % 5,
        temperature_source="Invented weather station",
        rated_kw=10,
        expected_mwh=24,
        methane_accuracy_percent=1,
        methane_method="sampled" if number % 10 == 6 else "continuous",
        digestate=next(iter(cpa.rules.digestate_fractions), ""),
        **place,
    )
    flare = {"kind": "enclosed", "efficiency_percent": 90, "evidence": evidence, **FLARE}
    planted = Planted(number, site, others=[Equipment(site=site, name="Pump", rated_kw=10)])
    planted.burners = [
        Burner(site=site, name="Flare", share_percent=10, **flare),
        Burner(site=site, name="Engine", kind="engine", share_percent=90),
    ]
    for letter in "ABCD"[: FARMS_OF_A_PLANT if planted.is_central else 1]:
        farm = Farm(site=site, name=f"Farm {number:04}{letter}", keeps_site_records=letter == "A", **place)
        planted.farms.append(farm)
        _add_herd(planted, farm, "Dairy cows", animals=600 + number % 7 * 50, weight_kg=275)
        if number % 3 == 0:
            _add_herd(planted, farm, "Heifers", animals=200, weight_kg=180)
    if cpa.energy:
        _add_energy_use(planted, cpa.energy)
    return planted


def _add_energy_use(planted, energy):
    engine = planted.burners[1]
    engine.electric_kw = 100
    if POWER in energy:
        planted.others.append(EnergyUse(site=planted.site, use="exported", per_year=70))
    else:
        engine.thermal_kw = 120
        planted.others.append(EnergyUse(site=planted.site, use="heat", per_year=300, replaces="coal"))


def _add_herd(planted, farm, name, **size):
    herd = Herd(farm=farm, name=name, animal="dairy_cows", region="africa", **size)
    planted.herds.append(herd)
    planted.others += [
        Route(herd=herd, side=side, slot=1, share_percent=100, systems=[system])
        for side, system in (("baseline", "lagoon"), ("project", "covered_lagoon"))
    ]


def _addition(user, site, item):
    return DesignChange(
        site=site,
        version=1,
        action="add",
        kind=item.item_kind,
        item_id=item.pk,
        item_name=str(item),
        after=item.design_values(),
        made_by_name=str(user),
    )


def _appoint_operators(planted):
    for plant in planted:
        plant.operator = User(username=operator_name(plant.number), role="operator", password="!")
    User.objects.bulk_create([plant.operator for plant in planted], 500)
    link = Farm.operators.through
    link.objects.bulk_create(
        (link(farm=farm, user=plant.operator) for plant in planted for farm in plant.farms), 500
    )
