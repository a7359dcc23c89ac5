"""The order of the benchmark: seed, recompute and open the pages at each size, then upload."""

import time
from contextlib import contextmanager

from django.core.management import call_command
from django.db import connection

from cpas.design.models import Farm
from monitoring.calendar.refresh import refresh
from monitoring.checks.running import check_today
from monitoring.records.models import Record
from monitoring.results.models import SiteYear
from poa.accounts.models import User
from poa.audit.models import AuditEntry
from poa.programme.models import Programme
from tests.benchmarks.scale import office, pages, recomputing, showcase, stack, uploading
from tests.benchmarks.scale.against import earlier_commit
from tests.benchmarks.scale.seeding import seed

BASE, UNFINISHED = "base", "unfinished"


def run(options):
    """Gives each target with whether it is met."""
    with earlier_commit(options) as earlier:
        return _run(options, earlier)


def _run(options, earlier):
    databases, runs, surveys = stack.Databases(options.postgres, options.name), [], []
    only_recomputes = set(options.parts) == {"recompute"} and not (options.keep or options.reuse)
    if only_recomputes:
        _build_base(databases, _add_staff)
    elif not (options.reuse and databases.exists(BASE)):
        with _step("Building the demonstration, for its reports, logs and documents"):
            _build_base(databases, showcase.build)
    for size in options.sizes:
        if not (options.reuse and databases.exists(stack.as_seeded(size))):
            with _step(f"Seeding {size:,} sites"):
                _build(databases, size)
    earlier_run = None
    if earlier:
        with _step(f"Waiting for {options.against} to be seeded"):
            earlier.wait_until_seeded()
    for size in options.sizes:
        if "recompute" in options.parts or not databases.exists(size):
            databases.create(size, like=stack.as_seeded(size))
        databases.use(size)
        if options.reuse:
            call_command("migrate", verbosity=0)
        if SiteYear.objects.filter(calculated=0).exists():
            with _step(f"Recomputing at {size:,} sites"):
                runs.append(recomputing.recompute())
            if earlier and size == options.sizes[-1]:
                with _step(f"Recomputing at {size:,} sites under {options.against}"):
                    earlier_run = earlier.recompute()
            if not only_recomputes:
                with _step("Running the nightly checks and the calendar"):
                    check_today()
                    refresh()
                stack.analyse()
        if "pages" in options.parts:
            if not office.has_worked():
                with _step("Signing the later years, and closing the months"):
                    office.work()
                    stack.analyse()
            with _step(f"Opening the pages at {size:,} sites"):
                is_timed = size == options.sizes[-1] or options.time_both
                surveys.append(pages.Survey(options.only, options.runs if is_timed else 0, options.slowest))
    verdicts = list(recomputing.verdicts(*runs)) if "recompute" in options.parts else []
    if earlier_run:
        verdicts.append(recomputing.verdict_against(runs[-1], earlier_run, options.against))
    if "uploads" in options.parts:
        with _step("Uploading"):
            verdicts += uploading.verdicts(options.sizes[-1])
    if surveys:
        pages.show(*surveys, options.show)
        verdicts += pages.verdicts(*surveys)
    if not (options.keep or options.reuse):
        for name in (BASE, *options.sizes, *map(stack.as_seeded, options.sizes)):
            databases.drop(name)
    return verdicts


def _build_base(databases, fill):
    databases.create(UNFINISHED)
    databases.use(UNFINISHED)
    call_command("migrate", verbosity=0)
    fill()
    databases.rename(UNFINISHED, BASE)


def _add_staff():
    Programme.current().save()
    User.objects.create(username="staff", role="staff")


def _build(databases, size):
    databases.create(UNFINISHED, like=BASE)
    databases.use(UNFINISHED)
    seed(User.objects.get(username="staff"), size)
    stack.analyse()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_size_pretty(pg_database_size(current_database()))")
        counts = (
            f"{model.objects.count():,} {model._meta.verbose_name_plural}"
            for model in (Farm, Record, AuditEntry)
        )
        print(f"  {', '.join(counts)}: {cursor.fetchone()[0]}")
    databases.drop(size)
    databases.rename(UNFINISHED, stack.as_seeded(size))


@contextmanager
def _step(title):
    print(f"{title}...", flush=True)
    began = time.perf_counter()
    yield
    print(f"  {time.perf_counter() - began:.0f} s", flush=True)
