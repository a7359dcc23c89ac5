"""One worker's part in `tests.benchmarks.reports`. It runs as a script, on whichever Kraal is on its path."""

import json
import os
import sys
import time
from datetime import date
from io import BytesIO

import django
from pypdf import PdfReader


def seed(methodologies):
    """`methodologies` maps each CPA's reference to its own. Each CPA has one site, and a year of records."""
    from django.core.management import call_command

    from poa.accounts.models import User
    from poa.jobs.services import run_pending
    from poa.programme.models import Programme
    from tests.designs import make_cpa, make_site, record_months
    from tests.monitoring.checks.sound_site import equip

    call_command("migrate", verbosity=0)
    user = User.objects.create_user("analyst", role="staff")
    Programme.objects.create(name="Benchmark", managing_entity="Benchmark", start_date=date(2012, 1, 1))
    for made, (reference, methodology) in enumerate(methodologies.items(), 1):
        # A name and figures of its own, so that no cache has its equations or its pictures.
        site = make_site(user, make_cpa(user, reference, methodology=methodology), name=f"Digester {made}")
        equip(user, site)
        record_months(
            user, site, herd={"animals": 900 + made}, flared_m3=1_900 + made, electricity_mwh=2 + made / 9
        )
    run_pending()


def report(groups):
    """A report of each group of CPAs in turn, from saving its period to its stored documents."""
    import monitoring.reports.rendering  # noqa: F401 (a worker has loaded it before its first report)
    from cpas.design.models import CPA
    from poa.accounts.models import User
    from poa.site.startup import warm_up
    from tests.monitoring.reports.signed import prepared

    warm_up()
    user, timings = User.objects.get(username="analyst"), []
    for references in groups:
        cpas = list(CPA.objects.filter(reference__in=references))
        start, used = time.perf_counter(), processor_seconds()
        draft = prepared(user, cpas, date(2025, 1, 1), date(2025, 12, 31))
        timing = {"clock": time.perf_counter() - start, "processor": processor_seconds() - used}
        assert draft.docx and draft.xlsx, draft.problems
        timings.append(timing | {"pages": len(PdfReader(BytesIO(draft.pdf.read())).pages)})
    return timings


def processor_seconds():
    """Of all threads, and of the typesetter's process."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "poa.site.settings"
    django.setup()
    print(json.dumps({"seed": seed, "report": report}[sys.argv[1]](json.loads(sys.argv[2]))))
