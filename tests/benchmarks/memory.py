"""The peak memory of reading the worst file of each kind. Nothing may need over 1 GB.

    python -m tests.benchmarks.memory [KIND ...] [--only read flare worker verify] [--folder FOLDER]

Each step is a process of its own, counted with any child that unpacks a workbook. The worker reads the upload, imports
it and reduces it, and then signs and packs a report that rests on it. `kraal verify` checks that package. Linux only.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.earlier import ROOT
from tests.benchmarks.whole_process import run_measured

MOST_MB = 1000
STEPS = ("read", "flare", "worker", "verify")
FLARE = ["--type", "enclosed", "--tool", "4", "--temp", "500:1100", "--flow", "20:150", "--json"]
READ_OPTIONS = {"longest": ["--json"], "weekly": ["--period", "week_ending"]}
RECORD_STEPS = ("read", "worker")


def start_django():
    import django

    from poa.site.startup import reuse_memory, warm_up

    reuse_memory()
    django.setup()
    warm_up()


def install():
    start_django()
    from datetime import date

    from django.core.management import call_command

    from poa.accounts.models import User
    from poa.programme.models import Programme
    from tests.monitoring.reports.signed import ready_site

    call_command("migrate", verbosity=0)
    Programme.objects.create(name="Benchmark", managing_entity="Benchmark", start_date=date(2012, 1, 1))
    ready_site(*(User.objects.create_user(role, role=role) for role in ("staff", "manager")))


def write(kind, path):
    from tests.benchmarks.worst_files import KINDS

    KINDS[kind](Path(path))


def work(kind, path, package):
    start_django()
    from django.core.files import File

    from monitoring.files.mapping import Mapping
    from monitoring.intake.services import recipe_given
    from poa.accounts.models import User
    from poa.programme.local_time import programme_time

    staff, manager = (User.objects.get(username=role) for role in ("staff", "manager"))
    with Path(path).open("rb") as stream, programme_time():
        if kind == "photos":
            check_setup(manager, File(stream, "setup.zip"))
        elif kind == "records":
            read_upload(staff, File(stream))
        elif kind == "weekly":
            read_upload(staff, File(stream), recipe=recipe_given(None, None, Mapping(period="week_ending")))
        else:
            import_log(staff, manager, File(stream), Path(package), is_normalised=kind == "tags")


def check_setup(manager, file):
    from monitoring.setup.services import send_workbook
    from poa.jobs.services import run_pending

    sent = send_workbook(manager, file)
    run_pending()
    sent.refresh_from_db()
    assert sent.outcome and sent.outcome.steps, sent.problem


def read_upload(staff, file, site=None, recipe=None):
    from monitoring.intake import services
    from poa.jobs.services import run_pending

    upload = services.receive(staff, "upload", file, site)
    services.revise(staff, upload, lambda _: recipe)
    run_pending()
    upload.refresh_from_db(fields=["step", "revision"])
    assert upload.step == "ready", type(upload).objects.get(pk=upload.pk).outcome
    return upload


def import_log(staff, manager, file, package, is_normalised):
    from calculations.tools.gas import AT_REFERENCE, Meter
    from cpas.design.models import Site
    from monitoring.files.mapping import IGNORE, Mapping, Use
    from monitoring.intake import services
    from monitoring.verification.models import Package
    from tests.designs import result_of
    from tests.monitoring.reports.signed import signed

    unused = dict.fromkeys(["note", *(f"channel {number}" for number in range(1000))], Use(IGNORE))
    site, mapping = Site.objects.get(), Mapping(columns=unused, dates="dmy")
    meter = AT_REFERENCE if is_normalised else Meter()
    services.confirm(staff, read_upload(staff, file, site, services.recipe_given("produced", meter, mapping)))
    assert any(day.recorded for day in result_of(site).dossier.logs)
    signed(staff, manager, [site.cpa])
    with Package.objects.get().stored.open() as packed, package.open("wb") as out:
        shutil.copyfileobj(packed, out)


def own(function, *arguments):
    """A command that runs one of this module's functions."""
    code = f"import sys; from tests.benchmarks.memory import {function.__name__} as run; run(*sys.argv[1:])"
    return [sys.executable, "-c", code, *arguments]


def peaks(kind, steps, folder):
    path, package, data = folder / kind, folder / f"{kind}.zip", folder / "data"
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "poa.site.settings",
        "DATABASE_URL": "",
        "REDIS_URL": "",
    }

    def run(command, data=data):
        return run_measured(command, True, cwd=ROOT, env=environment | {"KRAAL_DATA_DIR": str(data)})

    if not (folder / "installed").exists():
        run(own(install), folder / "installed")
    shutil.rmtree(data, ignore_errors=True)
    shutil.copytree(folder / "installed", data)
    if not path.exists():
        run(own(write, kind, path))
    kraal = [sys.executable, "manage.py"]
    commands = {
        "read": [*kraal, "read", path, "--dates", "dmy", *READ_OPTIONS.get(kind, ())],
        "flare": [*kraal, "flare", path, *FLARE, "--dates", "dmy"],
        "worker": own(work, kind, path, package),
        "verify": [*kraal, "verify", package],
    }
    possible = {"records": RECORD_STEPS, "weekly": RECORD_STEPS, "photos": ("worker",)}.get(kind, STEPS)
    print(f"{kind:<12}{path.stat().st_size / 2**20:>5.0f} MB:", end="", flush=True)
    for step in (step for step in possible if step in steps):
        done = run(commands[step])
        print(f"  {step} {done.megabytes:.0f} MB ({done.processor_seconds:.0f} s)", end="", flush=True)
        yield done.megabytes
    print()


def main():
    from tests.benchmarks.worst_files import KINDS

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"of {', '.join(KINDS)}")
    parser.add_argument("--only", nargs="+", choices=STEPS, default=STEPS)
    parser.add_argument("--folder", type=Path, help="keep the files here, and use them again")
    options = parser.parse_args()
    highest = 0
    for kind in options.kinds or KINDS:
        with tempfile.TemporaryDirectory() as name:
            highest = max(highest, *peaks(kind, options.only, (options.folder or Path(name)).resolve()), 0)
    print(
        "holds:" if highest <= MOST_MB else "FAILS:",
        f"the highest peak is {highest:.0f} MB (at most {MOST_MB})",
    )
    return int(highest > MOST_MB)


if __name__ == "__main__":
    sys.exit(main())
