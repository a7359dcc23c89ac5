from datetime import date

import pytest

from cpas.design import diagrams, services
from cpas.design.models import Storage
from tests import designs


def drawn(draw, site):
    diagram = draw(services.history_of(site).on(date.max), site.cpa.rules)
    titles = {box.key: box.title for box in diagram.boxes}
    arrows = {(titles[arrow.source], titles[arrow.target]): arrow for arrow in diagram.arrows}
    assert diagram.svg().startswith("<svg")
    return {box.title: list(box.details) for box in diagram.boxes}, arrows


def test_the_baseline_shows_stages_in_order_with_their_values(programme, staff):
    boxes, arrows = drawn(
        diagrams.baseline_diagram, designs.make_site(staff, herd={"baseline": ["pit_long", "lagoon"]})
    )
    pit = "Pit under the barn, more than a month"
    assert boxes[pit] == ["MCF 46%", "Solids degraded: 30%"]
    assert {("Dairy cows", pit), (pit, "Uncovered anaerobic lagoon")} <= arrows.keys()
    assert "Flare" not in boxes


def test_the_project_shows_storage_meters_burners_and_power(programme, staff):
    site, digester = designs.make_site(staff), "Digester: covered lagoon"
    store = Storage(
        herd=designs.herd_of(site), system="slurry", share_percent=100, interval_days=7, dry_matter_percent=8
    )
    services.save_item(staff, store)
    boxes, arrows = drawn(diagrams.project_diagram, site)
    assert boxes["Store"] == ["Slurry tank without a crust", "7 days"]
    assert ("Store", digester) in arrows and ("Dairy cows", digester) not in arrows
    assert {ends: arrow.meters for ends, arrow in arrows.items() if arrow.meters} == {
        (digester, "Gas line"): ["F1", "C"],
        ("Gas line", "Flare"): ["F2"],
        ("Gas line", "Engine"): ["F3"],
        ("Auxiliary power", digester): ["E1"],
    }


def test_burners_that_share_a_meter_have_one_point(programme, staff):
    site = designs.make_site(
        staff, energy_metered_apart=False, produced_metered=False, methane_method="default"
    )
    points = diagrams.metering_points(services.history_of(site).on(date.max), site.cpa.rules)
    assert [(point.tag, point.key) for point in points] == [
        ("F1", "shared"),
        ("FD", f"flame:burner:{site.burners.get(name='Flare').pk}"),
        ("E1", "electricity"),
    ]


def test_many_like_herds_share_a_box(programme, staff):
    site = designs.make_site(staff)
    for count in range(4):
        designs.make_herd(staff, designs.make_farm(staff, site, f"Farm {count}"))
    assert drawn(diagrams.project_diagram, site)[0]["Dairy cows"] == ["5 herds on 5 farms"]


@pytest.mark.parametrize("on_site", [True, False])
def test_composted_digestate_is_drawn_on_its_side_of_the_boundary(programme, staff, on_site):
    cpa = designs.make_cpa(staff, methodology="AMS-III.D v21")
    site = designs.make_site(staff, cpa, composted_per_year=900, digestate_on_site=on_site)
    diagram = diagrams.project_diagram(services.history_of(site).on(date.max), cpa.rules)
    (box,) = (box for box in diagram.boxes if "900 t a year composted" in box.details)
    assert box.outside is not on_site
