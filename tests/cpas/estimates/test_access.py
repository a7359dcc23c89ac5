import pytest
from django.urls import reverse

from tests import designs


@pytest.mark.parametrize(("role", "status"), [("manager", 200), ("operator", 403), ("verifier", 403)])
def test_only_staff_see_estimates(programme, staff, make_user, client_for, role, status):
    site, client = designs.make_site(staff), client_for(make_user(role))
    pages = {"cpa": [site.cpa_id], "site": [site.pk], "working": [site.pk, 2025]}
    for name, arguments in pages.items():
        assert client.get(reverse(f"estimates:{name}", args=arguments)).status_code == status
