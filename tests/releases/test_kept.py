"""What each release wrote must open in this one. To mend a failure, add a migration: leave the files alone."""

import pytest

from tests.processes import Installation
from tests.releases.keep import KEPT

OPEN_EVERYTHING = """
from django.test import Client
from monitoring.reports.models import Version
from poa.accounts.models import User
version, client = Version.objects.get(), Client(HTTP_HOST="localhost")
client.force_login(User.objects.get(role="manager"))
pages = ["/", version.get_absolute_url(), f"/results/{version.results().get().pk}/", "/api/v1/documents/"]
print(*(client.get(page, follow=True).status_code for page in pages), version.package_hash)
"""


@pytest.mark.parametrize("release", sorted(folder.name for folder in KEPT.iterdir()))
def test_a_kept_installation_and_its_package_still_open(release, tmp_path):
    installation = Installation(tmp_path)
    assert "audit log is intact" in installation.output("restore", KEPT / release / "backup.zip")
    *statuses, signed_hash = installation.python(OPEN_EVERYTHING).split()
    assert statuses == ["200"] * 4
    installation.output("verify", KEPT / release / "package.zip", "--expect", signed_hash)
