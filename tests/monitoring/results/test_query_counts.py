"""A list's queries do not grow with its rows. `tests.benchmarks.scale` asks the same of every route."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from cpas.design.models import CPA
from monitoring.api.tokens.services import make_token
from monitoring.calendar.refresh import refresh
from monitoring.checks.running import check_today
from monitoring.reports import asking
from monitoring.results.services import request_all
from poa.jobs.services import run_pending
from tests.benchmarks.scale.seeding import seed

LISTS = [
    *(
        "results:dashboard",
        "design:cpas",
        "intake:home",
        "intake:uploads",
        "checks:inbox",
        "calendar:calendar",
    ),
    *("design:farms", "instruments:list"),
    *("audit:log", "accounts:people", "inclusion:map", "periods:list", "ledger:list"),
    *(f"api:{name}-list" for name in ("cpas", "sites", "farms", "herds", "records", "uploads", "results")),
    *(
        "api:site-years-list",
        "api:findings-list",
        "api:blocks-list",
        "ledger:vintages",
        "month_end:workbench",
    ),
    *("credits:balances", "credits:blocks", "credits:deliveries", "credits:parties"),
]
OF_A_CPA = ["design:cpa", "design:cpa_history", "results:cpa", "checks:cpa", "estimates:cpa", "plan:summary"]
OF_A_CPA += ["inclusion:overview", "standards:cpa"]


def grow(staff, sites, first):
    """Gives the largest of the new CPAs."""
    cpa = seed(staff, sites, years=2, first=first)[0].site.cpa
    request_all()
    run_pending()
    check_today()
    refresh()
    return cpa


def queries(client, cpa):
    counts = {}
    for name in LISTS + OF_A_CPA:
        address = reverse(name, args=[cpa.pk] if name in OF_A_CPA else [])
        assert client.get(address).status_code == 200, name
        with CaptureQueriesContext(connection) as made:
            client.get(address)
        counts[name] = len(made)
    return counts


def test_the_main_lists_need_no_more_queries_for_more_rows(programme, staff, client_for, monkeypatch):
    monkeypatch.setattr(asking, "MOST_SITES_OF_A_SMALL_PROGRAMME", 0)
    client = client_for(staff)
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {make_token(staff, 'Test')[1]}"
    # These two sites between them have uploads, findings and late months.
    few = queries(client, grow(staff, 2, first=13))
    many = queries(client, grow(staff, 7, first=15))
    assert CPA.objects.count() == 3
    assert {name: (few[name], count) for name, count in many.items() if count > few[name]} == {}


def test_choosing_where_to_compare_a_report_takes_one_query_for_any_report(
    programme, django_assert_num_queries
):
    for results, is_quick in ((0, True), (8, True), (9, False)):
        with django_assert_num_queries(1):
            assert asking.is_quick(results) is is_quick
