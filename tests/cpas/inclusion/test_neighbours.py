import random

import pytest

from cpas.design.coordinates import distance_km
from cpas.design.models import Farm
from cpas.inclusion.neighbours import Neighbours
from tests.designs import make_cpa, make_farm, make_site

pytestmark = pytest.mark.usefixtures("programme")


@pytest.mark.parametrize("centre", [(-24.6, 25.9), (0, 179.999), (85, 0)])
def test_the_index_finds_the_same_farms_as_measuring_every_pair(staff, centre):
    rng = random.Random(1)
    sites = [make_site(staff, make_cpa(staff, name), name) for name in "AB"]
    for number in range(60):
        north, east = centre[0] + rng.uniform(-0.05, 0.05), centre[1] + rng.uniform(-0.05, 0.05)
        make_farm(
            staff, sites[number % 2], f"Farm {number}", latitude=north, longitude=(east + 180) % 360 - 180
        )
    places = {farm.pk: (farm.latitude, farm.longitude) for farm in Farm.objects.all()}
    expected = {
        (own, other)
        for own in sites[0].farms.values_list("pk", flat=True)
        for other in places
        if other != own and distance_km(places[own], places[other]) <= 2
    }
    neighbours = Neighbours(sites[0].cpa, 2)
    pairs = ((own, other) for own in neighbours.own for other, _ in neighbours.near(own))
    assert {(own.id, other.id) for own, other in pairs if own.kind == other.kind == "farm"} == expected
    assert len(expected) > 30


def test_a_namesake_in_the_same_village_is_found_however_far_its_coordinates_put_it(staff):
    sites = [make_site(staff, make_cpa(staff, name), name) for name in "AB"]
    make_farm(staff, sites[0], "Tau Farms", place="Mochudi")
    far = make_farm(staff, sites[1], "TAU FARMS (Pty) Ltd", place="mochudi", latitude=-20)
    make_farm(staff, sites[1], "Tau Farms", place="Maun", latitude=-20)
    neighbours = Neighbours(sites[0].cpa, 2)
    assert [other.id for own in neighbours.own for other, _ in neighbours.namesakes(own)] == [far.pk]
