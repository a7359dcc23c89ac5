"""The CPA that the newcomer's journey types in, made through the services for the journey that follows it."""

from datetime import date

from cpas.design import services as design
from cpas.design.models import Burner, Equipment, Herd, Site
from cpas.inclusion import services as inclusion
from cpas.screening.models import Screening
from cpas.screening.prospects import Outlook
from cpas.screening.services import make_draft_cpa, save_screening
from poa.programme.models import Programme, Standard
from tests.cpas.inclusion.including import make_eligible
from tests.designs import make_farm, make_herd

FLARE = {
    "capacity_m3h": 150,
    "temp_low_c": 500,
    "temp_high_c": 1000,
    "flow_low_m3h": 10,
    "flow_high_m3h": 150,
}
SITE = {"name": "Central digester", "flow_accuracy_percent": 2}


def include_two_piggeries(staff, manager):
    programme = Programme.objects.create(
        name="Botswana manure programme",
        managing_entity="BPI",
        standard=Standard.VOLUNTARY,
        start_date=date(2024, 1, 1),
    )
    pigs = {"animal": "market_swine", "animals": 8000, "baseline": "lagoon", "temperature_c": 21}
    place = {"latitude": -24.42, "longitude": 25.53, "temperature_source": "The nearest weather station"}
    screening = Screening(name="Morula Piggery", crediting_start=date(2025, 1, 1), **pigs, **place)
    save_screening(staff, screening)
    cpa = make_draft_cpa(staff, screening, Outlook(screening, programme).best.option)
    site, flare = Site.objects.get(), Burner.objects.get()
    vars(site).update(SITE)
    vars(flare).update(FLARE)
    design.save_items(staff, [site, flare, Equipment(site=site, name="Blower", rated_kw=5)])
    farm = make_farm(staff, site, "Kgale Piggery", latitude=-24.43, longitude=25.55)
    make_herd(staff, farm, "Growers", animal="market_swine", animals=4000, weight_kg=None)
    cpa.refresh_from_db()
    inclusion.submit(staff, make_eligible(staff, cpa))
    inclusion.include(manager, cpa, date(2024, 12, 15))
    assert_is_as_designed()


def assert_is_as_designed():
    """Both journeys ask this, so the figure that one signs is that of the design that the other types."""
    site = Site.objects.get(**SITE, temperature_c=21)
    programme = site.cpa.programme
    assert (programme.standard, programme.gwp_rule) == ("voluntary", "registered")
    assert (site.cpa.crediting_start, site.cpa.status) == (date(2025, 1, 1), "included")
    assert site.burners.values(*FLARE).get(kind="enclosed") == FLARE
    assert site.equipment.get().rated_kw == 5
    assert set(Herd.objects.values_list("farm__name", "name", "animal", "animals")) == {
        ("Morula Piggery", "Market pigs", "market_swine", 8000),
        ("Kgale Piggery", "Growers", "market_swine", 4000),
    }
