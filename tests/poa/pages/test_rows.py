"""Sorting, writing and searching rows, where Kraal does it more quickly than its libraries."""

from datetime import date

import django_tables2 as tables
import pytest

from poa.jobs.models import Job
from poa.pages.cells import rows_with_cells
from poa.pages.search import containing
from poa.pages.sorting import sort_by_keys


class Herds(tables.Table):
    is_stacked = True

    name = tables.Column("A & B", attrs={"td": {"class": "wide"}})
    head = tables.Column()
    counted = tables.DateColumn(default="Never")

    def render_head(self, value, record):
        return f"{value} at {record['name']}"


@pytest.mark.parametrize(
    ("heads", "order", "names"),
    [
        ((2, None, 1, 2), "head", "bcad"),
        ((2, None, 1, 2), "-head", "adcb"),
        ((2, None, 1, 2), "-head,-name", "dacb"),
        ((2, "many", 1, 2), "head", "cadb"),
    ],
)
def test_a_list_is_sorted_with_what_is_missing_first(heads, order, names):
    table = Herds([{"name": name, "head": head} for name, head in zip("abcd", heads, strict=True)])
    sort_by_keys(table)
    table.order_by = order
    assert "".join(row.record["name"] for row in table.rows) == names


def test_cells_keep_what_users_typed_as_text():
    table = Herds([{"name": "<b>", "head": 3, "counted": date(2025, 1, 31)}, {"name": "x"}])
    (_, first), (_, second) = rows_with_cells(table)
    assert first == (
        '<td class="wide" data-label="A &amp; B">&lt;b&gt;</td><td  data-label="Head">3 at &lt;b&gt;</td>'
        '<td  data-label="Counted">31/01/2025</td>'
    )
    assert second.endswith(">Never</td>")


@pytest.mark.parametrize(("text", "found"), [("mORula", 1), ("100%", 1), ("_", 0), ("\\", 0), ("Pé", 1)])
def test_a_search_takes_any_case_and_no_wildcards(db, text, found):
    Job.objects.bulk_create(Job(name=name) for name in ("Morula 100%", "Pédi 1000"))
    assert Job.objects.filter(containing(text, "name", "key")).count() == found
