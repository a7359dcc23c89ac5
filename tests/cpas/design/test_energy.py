"""Designing power and heat: the estimate, what earns nothing, and the limits."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pytest import approx

from calculations.refusal import Refusal
from cpas.design import diagrams, services
from cpas.design.gaps import gaps_in
from cpas.design.models import CPA, Burner, EnergyUse
from cpas.estimates.services import crediting_period, designs_of
from cpas.estimates.table import ex_ante_table
from tests.designs import make_cpa, make_site
from tests.energy import COAL, EXPORTED, GRID, HEAT, I_C, I_D, I_F, ON_SITE, T, make_feedlot

pytestmark = pytest.mark.usefixtures("programme")

POTENTIAL = 10_000 * 1.5 * 0.10 * 365
EMITTED = T * (0.1 * POTENTIAL + 90_000 * 0.6 * 0.1) + 24 * GRID * 1.2
METHANE = T * 0.94 * 0.04 * POTENTIAL - EMITTED
EXPORTS, OWN_USE, WARMTH = 1100 * GRID, 500 * (0.9 * GRID + 0.1 * 0.4), 3.2 * COAL


def first_year(site):
    cpa = site.cpa
    return ex_ante_table(designs_of([site]), cpa.framework, crediting_period(cpa)).rows[0]


def design_of(site):
    return services.history_of(site).on(date.max)


def gaps_of(site):
    return " ".join(gap.text for gap in gaps_in(design_of(site), site.cpa.rules))


@pytest.mark.parametrize(
    ("energy", "uses", "expected"),
    [
        ([I_D], [EXPORTED], EXPORTS),
        ([I_F], [ON_SITE], OWN_USE),
        ([I_F], [ON_SITE | {"captive_percent": 100}], 500 * 0.4),
        ([I_D, I_F], [EXPORTED, ON_SITE], EXPORTS + OWN_USE),
        ([I_C], [HEAT], WARMTH),
        ([I_C], [EXPORTED, ON_SITE, HEAT], EXPORTS + OWN_USE + WARMTH),
        ([I_C], [EXPORTED, HEAT | {"replaces": "firewood"}], EXPORTS),
        ([I_C], [EXPORTED, HEAT | {"third_party": True}], EXPORTS),
        # 810,000 m³ of gas at 60% holds 33.5 MJ for each m³ of methane, and an engine makes at most 45% of it.
        ([I_D], [EXPORTED | {"per_year": 2500}], 810_000 * 0.6 * 33.5 * 0.45 / 3600 * GRID),
    ],
)
def test_the_estimate_keeps_methane_and_energy_apart(staff, energy, uses, expected):
    year = first_year(make_feedlot(staff, energy, uses))
    assert (year.methane, year.energy) == approx((METHANE, expected))
    assert year.credits == max(0, int(METHANE + expected))


def test_energy_alone_has_no_baseline_and_bears_every_emission(staff):
    year = first_year(make_feedlot(staff, [I_D], [EXPORTED], energy_alone=True))
    assert (year.baseline, year.methane, year.energy) == approx((0, -EMITTED, EXPORTS))


def test_the_yearly_limit_binds_the_methane_alone(staff):
    cows = {"animals": 80_000}
    year = first_year(make_feedlot(staff, [I_D], [EXPORTED], herd=cows))
    assert year.methane > 60_000 and year.is_capped
    assert year.credits == int(60_000 + EXPORTS)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"methodology": "ACM0010 v04", "energy": [I_D]}, "takes no Type I part"),
        ({"energy": [I_D, I_C]}, "leave out AMS-I.D v18"),
        ({"energy": ["AMS-I.X"]}, "is not one of"),
        ({"energy_alone": True}, "needs a methodology for power or heat"),
    ],
)
def test_an_impossible_combination_is_refused_by_the_service_and_the_form(staff, client_for, fields, cause):
    with pytest.raises(Refusal, match=cause):
        make_cpa(staff, **fields)
    typed = {"reference": "A", "title": "T", "implementer": "I", "methodology": "AMS-III.D v18"}
    typed |= {"crediting_start": "2025-01-01", "crediting": "fixed"}
    assert (
        "energy" in client_for(staff).post(reverse("design:add_cpa"), typed | fields).context["form"].errors
    )
    assert not CPA.objects.exists()


def test_the_design_says_what_it_lacks(staff):
    site = make_site(staff, make_cpa(staff, energy=[I_D], energy_alone=True))
    assert "add a use" in gaps_of(site) and "rated output of Engine" in gaps_of(site)
    services.save_item(staff, EnergyUse(site=site, **ON_SITE))
    assert "is not covered by AMS-I.D v18" in gaps_of(site)
    services.save_item(staff, EnergyUse(site=site, **EXPORTED))
    services.remove_item(staff, Burner.objects.get(kind="engine"))
    assert "add the engine" in gaps_of(site)
    with pytest.raises(Refusal, match="nothing counts twice"):
        services.save_item(staff, EnergyUse(site=site, **EXPORTED))


def test_an_override_speaks_for_one_fuel_and_a_baseline_never_takes_the_fallback(staff):
    site, why = make_feedlot(staff), {"source": "National inventory", "reason": "Measured"}
    services.set_override(staff, site, "tco2_per_mwh", {"value": 1.3, **why})
    with pytest.raises(Refusal, match=r"from 0 to 1\.2"):
        services.set_override(staff, site, "grid_tco2_per_mwh", {"value": 1.3, **why})
    services.set_override(staff, site, "heat_tco2_per_tj.coal", {"value": 96, **why})
    services.set_override(staff, site, "boiler_efficiency", {"value": 0.8, **why})
    assert first_year(site).energy == approx(EXPORTS + OWN_USE + 3.2 / 0.8 * 96)
    heat = site.energy_uses.get(use="heat")
    heat.replaces = "diesel"
    services.save_item(staff, heat)
    # The IPCC's lower bound for diesel is 72.6 tCO₂/TJ.
    assert first_year(site).energy == approx(EXPORTS + OWN_USE + 3.2 / 0.8 * 72.6)


def test_the_diagram_has_a_meter_on_each_use(staff):
    site = make_feedlot(staff)
    drawn = diagrams.project_diagram(design_of(site), site.cpa.rules)
    assert {"E2", "E3", "H"} <= {tag for arrow in drawn.arrows for tag in arrow.meters}
    assert {box.title: box.meters for box in drawn.boxes if box.meters} == {"Engine": ["EG"], "Flare": ["FD"]}
    before = diagrams.baseline_diagram(design_of(site), site.cpa.rules)
    assert {"Grid power stations", "The site's generator"} <= {box.title for box in before.boxes}


def test_heat_for_a_neighbour_earns_once_their_contract_is_attached(staff, client_for):
    site, client = make_feedlot(staff, uses=[]), client_for(staff)
    typed = {"use": "heat", "per_year": "3200", "replaces": "coal", "third_party": "on"}
    page = client.post(reverse("design:add", args=["energyuse", site.pk]), typed, follow=True)
    assert "earns nothing without their contract" in page.text and first_year(site).energy == 0
    typed["contract"] = SimpleUploadedFile("contract.pdf", b"%PDF-1.4 contract")
    page = client.post(
        reverse("design:edit", args=["energyuse", site.energy_uses.get().pk]), typed, follow=True
    )
    assert "contract.pdf" in page.text and first_year(site).energy == approx(WARMTH)
