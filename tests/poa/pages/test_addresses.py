import pytest
from django.urls import NoReverseMatch

from poa.pages.addresses import address_of


def test_each_id_has_its_own_address():
    assert [address_of("checks:finding", pk) for pk in (7, 120)] == ["/findings/7/", "/findings/120/"]
    with pytest.raises(NoReverseMatch):
        address_of("checks:finding", -1)
