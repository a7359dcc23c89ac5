import csv
import io
from collections import defaultdict
from datetime import date, datetime

import openpyxl
from django.db import connection
from django.template import Context, Template
from django.test.utils import CaptureQueriesContext

from poa.accounts.access import MANAGERS, RECORDERS
from poa.audit import services as audit
from poa.pages import exports, navigation

ROWS = [["Farm", "Tonnes", "Day"], ["=1+1", -2.5, date(2025, 3, 4)], [" @x", None, None]]


def test_csv_keeps_text_from_becoming_a_formula():
    rows = list(csv.reader(io.StringIO(exports.as_csv(ROWS).decode("utf-8-sig"))))
    assert rows[1:] == [["'=1+1", "-2.5", "2025-03-04"], ["' @x", "", ""]]


def test_xlsx_keeps_text_numbers_and_dates_as_they_are():
    row = openpyxl.load_workbook(io.BytesIO(exports.as_xlsx(ROWS))).active[2]
    assert [(cell.data_type, cell.value) for cell in row] == [
        ("s", "=1+1"),
        ("n", -2.5),
        ("d", datetime(2025, 3, 4)),
    ]


def test_a_list_pages_filters_and_exports_with_constant_queries(staff, client_for):
    client = client_for(staff)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            client.get("/audit/")
        return len(captured)

    audit.record(staff, "weighed", staff, before={"kg": 1}, after={"kg": 2})
    few = queries()
    for _ in range(60):
        audit.record(staff, "counted", staff)
    assert queries() == few
    assert "51–61 of 61" in client.get("/audit/?sort=user_name&page=99").text
    assert "1–50 of 61" in client.get("/audit/?sort=nonsense&page=x").text
    assert "Enter a valid date" in client.get("/audit/?since=soon").text
    assert len(client.get("/audit/?export=csv").text.splitlines()) == 62
    _, line = client.get("/audit/?export=csv&q=weigh").text.splitlines()
    assert "kg: 1 → 2" in line


def test_homes_tabs_and_panels_follow_the_role(manager, operator, client_for, rf, monkeypatch):
    monkeypatch.setattr(navigation, "HOMES", [])
    monkeypatch.setattr(navigation, "TABS", defaultdict(list))
    monkeypatch.setattr(navigation, "PANELS", defaultdict(list))
    navigation.register_home("accounts:people", roles=MANAGERS)
    navigation.register_tab("trial", "Change", "accounts:edit_person", roles=MANAGERS, order=2)
    navigation.register_tab("trial", "Show", "accounts:person", roles=RECORDERS, order=1)
    link = {"links": [{"label": "From a panel"}]}
    navigation.register_panel("trial", "pages/links.html", lambda request, person: link, roles=MANAGERS)

    def shown(user):
        request = rf.get(f"/people/{user.pk}/edit/")
        request.user = user
        template = Template('{% tabs "trial" person %}{% panels "trial" person %}')
        return template.render(Context({"request": request, "person": user}))

    assert client_for(manager).get("/").url == "/people/"
    assert client_for(operator).get("/").status_code == 200
    assert f'>Show</a><a href="/people/{manager.pk}/edit/" aria-current="page">Change' in shown(manager)
    assert "From a panel" in shown(manager)
    assert shown(operator).strip() == ""
