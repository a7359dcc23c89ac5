from datetime import UTC, datetime

import pytest
from django.db.models import Count, Max

from poa.jobs.models import Job
from poa.pages.fixed_queries import FixedQuery, totals


def test_each_asking_reads_the_rows_as_they_are_now(db):
    named = FixedQuery(
        lambda name: Job.objects.filter(name=name).order_by("pk").values_list("key", "arguments")
    )
    assert (named.rows("a"), named.count("a")) == ([], 0)
    Job.objects.bulk_create(
        [Job(name="a", key="1", arguments={"x": 1}), Job(name="b", key="2", arguments={})]
    )
    assert (named.rows("a"), named.count("a")) == ([("1", {"x": 1})], 1)
    assert named.rows("b") == [("2", {})]
    Job.objects.filter(name="b").update(name="a")
    assert (named.count("a"), named.count("b")) == (2, 0)


def test_totals_are_one_row_even_of_nothing(db):
    sums = FixedQuery(lambda: totals(Job.objects.all(), Count("pk"), Max("finished_at")))
    assert sums.rows() == [(0, None)]
    days = [datetime(2025, 1, day, tzinfo=UTC) for day in (3, 9)]
    Job.objects.bulk_create(Job(name=str(day), finished_at=day) for day in days)
    assert sums.rows() == [(2, days[1])]


def test_a_query_that_can_match_nothing_has_no_rows(db):
    Job.objects.create(name="a")
    among = FixedQuery(lambda names: Job.objects.filter(name__in=names).values_list("name"))
    assert (among.rows(()), among.count(()), among.rows(("a",))) == ([], 0, [("a",)])


def test_one_that_would_go_stale_is_refused(db):
    newest = FixedQuery(lambda: Job.objects.filter(pk=Job.objects.count()).values_list("name"))
    with pytest.raises(RuntimeError, match="stored rows"):
        newest.rows()
