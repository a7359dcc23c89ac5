from tests import designs
from tests.cpas.design.typed import url


def test_fields_follow_the_options_and_a_place_abroad_is_flagged(
    programme, staff, page_for, live_server, assert_accessible
):
    cpa = designs.make_cpa(staff)
    page = page_for(staff, width=360)
    page.goto(live_server.url + url("add", "site", cpa.pk))
    limit, farm = page.get_by_label("Maker's lowest temperature"), page.get_by_label("Name of that farm")
    assert (limit.is_visible(), farm.is_visible()) == (False, True)

    page.select_option("#id_flare", "enclosed")
    page.uncheck("#id_is_on_farm")
    assert (limit.is_visible(), farm.is_visible()) == (True, False)

    page.fill("#id_latitude", "24.6")
    page.fill("#id_longitude", "25.9")
    page.keyboard.press("Tab")
    page.get_by_text("minus sign").wait_for()
    assert_accessible(page)
