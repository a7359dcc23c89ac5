from poa.jobs.models import Job
from poa.pages.paging import found_by_key, with_keys


def test_a_page_far_down_has_the_same_rows_in_the_same_order(db):
    Job.objects.bulk_create(Job(name=f"{number:04}") for number in range(1100))
    page = found_by_key(Job.objects.exclude(name="0097").order_by("-name")[1000:1003])
    assert not page.query.is_sliced
    assert [job.name for job in page] == ["0099", "0098", "0096"]
    from_the_end = found_by_key(Job.objects.order_by("-name", "pk")[1096:1099], total=1100)
    assert [job.name for job in from_the_end] == ["0003", "0002", "0001"]
    first = found_by_key(Job.objects.order_by("-name", "pk")[:2], total=1100, is_sorted=True)
    assert not first.query.is_sliced
    assert [job.name for job in first] == ["1099", "1098"]


def test_rows_are_picked_by_any_number_of_keys(db):
    first, _, last = Job.objects.bulk_create(Job(name=name) for name in "abc")
    assert list(with_keys(Job.objects.order_by("-pk"), [first.pk, last.pk])) == [last, first]
    assert not with_keys(Job.objects.all(), [])
