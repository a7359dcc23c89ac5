from poa.jobs.models import Job
from poa.pages.paging import found_by_key


def test_a_page_far_down_has_the_same_rows_in_the_same_order(db):
    Job.objects.bulk_create(Job(name=f"{number:04}") for number in range(1100))
    page = found_by_key(Job.objects.exclude(name="0097").order_by("-name")[1000:1003])
    assert not page.query.is_sliced
    assert [job.name for job in page] == ["0099", "0098", "0096"]
