import pytest

from poa.jobs.models import Job

NAMES = ["Site 01", "siteQ01", "Site_01", "Ça 5%"]


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("E 0", ["Site 01"]),
        ("te_", ["Site_01"]),
        ("eq0", ["siteQ01"]),
        ("e_0", ["Site_01"]),
        ("a 5%", ["Ça 5%"]),
        ("Ça 5", ["Ça 5%"]),
    ],
)
def test_a_phrase_is_found_only_as_typed_in_either_case(db, typed, found):
    Job.objects.bulk_create(Job(name=name) for name in NAMES)
    assert [job.name for job in Job.objects.filter(name__has_phrase=typed)] == found
