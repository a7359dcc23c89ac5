"""Every site-year, checks included, through two Celery workers."""

import resource
import time
from typing import NamedTuple

from django.db.models import F, Max

from monitoring.checks.models import Finding
from monitoring.results.models import SiteYear
from monitoring.results.services import request_all
from poa.jobs.dispatch import wake_workers
from poa.jobs.models import Job
from poa.jobs.services import pending
from tests.benchmarks.scale import stack

MOST_SECONDS = 300
MOST_RATIO = 12
LEAST_GAIN = 2


class Run(NamedTuple):
    site_years: int
    seconds: float
    faults: list[str]


def wait_for_jobs(workers):
    while pending().exists():
        if workers.poll() is not None:
            raise SystemExit("The workers stopped.")
        time.sleep(0.25)


def recompute():
    if pending().exists():
        # The seeding leaves jobs for the calendar and the forecast, which are no part of a recompute.
        with stack.workers() as workers:
            wake_workers(stack.WORKERS)
            wait_for_jobs(workers)
    last_job = Job.objects.aggregate(last=Max("pk"))["last"] or 0
    spent = _processor_of_children()
    with stack.workers() as workers:
        began = time.perf_counter()
        count = request_all()
        wait_for_jobs(workers)
        seconds = time.perf_counter() - began
    spent, jobs = _processor_of_children() - spent, Job.objects.filter(pk__gt=last_job)
    print(
        f"  {count:,} site-years in {seconds:.1f} s: {jobs.count():,} jobs, {Finding.objects.count():,} findings, "
        f"{spent / count * 1000:.1f} ms of the workers' processor time for each site-year"
    )
    wrong = {
        "jobs failed": jobs.filter(status=Job.Status.FAILED),
        "site-years still wait": SiteYear.objects.filter(calculated__lt=F("revision")),
        "site-years have no result": SiteYear.objects.filter(result=None),
        "checks could not run": Finding.objects.filter(check_key="failed"),
    }
    return Run(count, seconds, [f"{rows.count():,} {what}" for what, rows in wrong.items() if rows.exists()])


def verdicts(small, large):
    ratio, faults = large.seconds / small.seconds, small.faults + large.faults
    yield not faults, "; ".join(faults) or "Every site-year has its result, and no job failed"
    yield (
        large.seconds < MOST_SECONDS,
        f"{large.site_years:,} site-years in under {MOST_SECONDS} s: {large.seconds:.0f} s",
    )
    yield (
        ratio <= MOST_RATIO,
        f"At most {MOST_RATIO} times as long as {small.site_years:,} ({small.seconds:.1f} s): {ratio:.1f} times",
    )


def verdict_against(run, earlier, commit):
    gain = earlier.seconds / run.seconds
    return (
        gain >= LEAST_GAIN and not earlier.faults,
        f"At least {LEAST_GAIN} times as fast as {commit} ({earlier.site_years:,} site-years in "
        f"{earlier.seconds:.1f} s): {gain:.2f} times{''.join(f'; there, {fault}' for fault in earlier.faults)}",
    )


def _processor_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
