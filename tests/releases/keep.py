"""`python -m tests.releases.keep` stores a small invented installation and its package under this release's number.

Run it once for each release. Every later release must open what it wrote.
"""

import os
import tempfile
from datetime import date

import django

from poa.site.environment import ROOT, release

KEPT = ROOT / "tests" / "data" / "releases"


def keep(folder):
    from django.core.management import call_command

    from monitoring.verification.models import Package
    from poa.accounts.models import User
    from poa.jobs.models import Job
    from poa.operations.backups.writing import write_backup
    from poa.programme.models import Programme
    from tests.monitoring.reports.signed import ready_site, signed

    call_command("migrate", verbosity=0)
    Programme.objects.create(
        name="Invented programme", managing_entity="Test entity", start_date=date(2012, 1, 1)
    )
    staff, manager = (User.objects.create_user(role, role=role) for role in ("staff", "manager"))
    signed(staff, manager, [ready_site(staff, manager).cpa])
    Job.objects.update(worker="")
    folder.mkdir(parents=True)
    (folder / "package.zip").write_bytes(Package.objects.get().stored.read())
    write_backup(folder / "backup.zip")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as data:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="poa.site.settings", KRAAL_DATA_DIR=data, KRAAL_ENV="embedded"
        )
        os.environ.update(DATABASE_URL="", REDIS_URL="", KRAAL_S3_BUCKET="")
        django.setup()
        keep(KEPT / release())
