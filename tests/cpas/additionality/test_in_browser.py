from tests.designs import make_site

FILE = {"name": "survey.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4 survey"}


def test_the_steps_can_be_clicked_through_on_a_phone(programme, staff, page_for, assert_accessible):
    cpa = make_site(staff).cpa
    page = page_for(staff, width=360)
    page.goto(f"/cpas/{cpa.pk}/additionality/")

    def step(link, typed=None, chosen=None, ticked=(), upload=False, button="Save"):
        if link:
            page.get_by_role("link", name=link).last.click()
        page.wait_for_load_state()
        for name, text in (typed or {}).items():
            page.fill(f"[name={name}]", text)
        for name, value in (chosen or {}).items():
            page.locator(f"[name^={name}]").first.wait_for()
            for box in page.locator(f"[name^={name}]").all():
                box.select_option(value)
        for selector in ticked:
            page.locator(selector).last.check()
        if upload:
            page.set_input_files("[name=upload]", FILE)
        with page.expect_navigation():
            page.get_by_role("button", name=button, exact=True).click()

    step("Start with the regulations", {"regulations": "Effluent permits."}, {"capture_required": "no"})
    step("Add alternatives", {"systems_left_out": "Flushed barns."}, ticked=["[value=slurry][type=checkbox]"])
    step(
        "Legal screen", {"common_practice": "Slurry."}, {"legality": "complies"}, ["[name^=is_common]"], True
    )
    barrier = {"title": "No tank builder", "explanation": "The survey found none."}
    step("Add a barrier", barrier, {"kind": "technological", "proof": "study"}, ["[name=prevents]"], True)
    step("Finish the barrier analysis", ticked=["[name=barriers_complete]"])
    step("Set the rate", {"discount_percent": "12", "discount_source": "Bank", "expert_opinion": "Agreed."})
    cost = {"description": "Desludging", "per_year": "500", "last_year": "10", "source": "Invoices"}
    step("Add a cost or revenue", cost, {"category": "maintenance"}, button="Save and add another")
    page.select_option("[name=alternative]", label="The project, without carbon credits")
    step(
        None,
        {"description": "Digester", "per_year": "90000", "source": "Quotation"},
        {"category": "equipment"},
    )
    page.get_by_role("heading", name="Additional", exact=True).wait_for()
    assert_accessible(page)
