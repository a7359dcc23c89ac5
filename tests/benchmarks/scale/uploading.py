"""Twenty operators, at the same moment, each upload a file of herd records and one of gas, and confirm them."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import lxml.html
import requests
from django.db.models import F, Max
from django.urls import reverse

from cpas.design.models import Herd, Site
from monitoring.records.models import Record
from monitoring.results.models import SiteYear
from poa.accounts.models import User
from poa.audit import chain
from poa.jobs.services import failures
from tests.benchmarks.scale import records, stack
from tests.benchmarks.scale.designs import Planted, operator_name, site_name
from tests.benchmarks.scale.recomputing import wait_for_jobs
from tests.benchmarks.scale.seeding import months_so_far

OPERATORS = 20
PATIENCE_SECONDS = 120


class Operator:
    def __init__(self, number):
        site = Site.objects.get(name=site_name(number))
        herds = list(Herd.objects.filter(farm__site=site).select_related("farm"))
        planted, chance = Planted(number, site, herds=herds), random.Random()
        months = months_so_far()[-records.BEHIND :]
        # With --reuse the months are already there, and these files correct them.
        of_site = [(None, month, records.site_values(planted, month, chance)) for month in months]
        of_herds = [
            (herd, month, records.herd_values(herd, month, chance)) for month in months for herd in herds
        ]
        self.files = [_csv(site, of_herds), _csv(site, of_site)]
        self.sent = [(site.pk, herd and herd.pk, month, values) for herd, month, values in of_herds + of_site]
        self.browser = stack.browser_of(User.objects.get(username=operator_name(number)))
        self.waits = []

    def work(self, server, start):
        """Gives what went wrong, if anything did."""
        try:
            for content in self.files:
                page = self._ask("GET", server + reverse("intake:send"))
                start.wait()
                page = self._ask(
                    "POST", page.url, data=_fields(page), files={"file": ("records.csv", content)}
                )
                self._confirm(page)
        except (requests.RequestException, RuntimeError) as error:
            start.abort()
            return f"{type(error).__name__}: {error}"
        finally:
            self.browser.close()

    def _confirm(self, page):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while 'name="seal"' not in page.text:
            if time.monotonic() > deadline:
                raise RuntimeError(f"{page.url} never showed its preview")
            time.sleep(1)
            page = self._ask("GET", page.url)
        # Pressed twice, as on a slow line.
        for _ in range(2):
            done = self._ask("POST", page.url, data=_fields(page) | {"reason": "Checked against the books"})
            if "Monthly records:" not in done.text:
                raise RuntimeError(f"{page.url} did not import its file")

    def _ask(self, method, url, **body):
        began = time.perf_counter()
        response = self.browser.request(method, url, timeout=PATIENCE_SECONDS, **body)
        self.waits.append(time.perf_counter() - began)
        response.raise_for_status()
        return response


def verdicts(size):
    operators = [Operator(number) for number in [*filter(records.is_behind, range(size))][:OPERATORS]]
    before, start = Record.objects.aggregate(last=Max("pk"))["last"], Barrier(len(operators))
    with stack.workers() as workers, stack.web_server() as server, ThreadPoolExecutor(OPERATORS) as people:
        began = time.perf_counter()
        errors = list(filter(None, people.map(lambda operator: operator.work(server, start), operators)))
        seconds = time.perf_counter() - began
        wait_for_jobs(workers)
    errors += [f"{job}: {job.error}" for job in failures()]
    if SiteYear.objects.filter(calculated__lt=F("revision")).exists():
        errors.append("Some results did not follow")
    waits = [wait for operator in operators for wait in operator.waits]
    summary = f"{len(waits)} requests in {seconds:.1f} s, the slowest {max(waits):.1f} s"
    yield (
        not errors,
        f"{len(operators)} operators uploading at once see no error: {'; '.join(errors) or summary}",
    )
    sent = [row for operator in operators for row in operator.sent]
    arrived = list(Record.objects.filter(pk__gt=before).values_list("site", "herd", "month", "values"))
    is_once = len(arrived) == len(sent) and all(row in arrived for row in sent)
    yield is_once, f"Every record arrives once, as sent: {len(sent)} sent, {len(arrived)} stored"
    chain.check()


def _csv(site, rows):
    def cells(herd, month, values):
        names = {"farm": herd.farm.name, "herd": herd.name} if herd else {"site": site.name}
        return {"month": f"{month:%Y-%m}", **names, **values}

    table = [cells(*row) for row in rows]
    return "\n".join(",".join(map(str, line)) for line in [table[0], *(row.values() for row in table)])


def _fields(page):
    return dict(lxml.html.fromstring(page.content).xpath("//main//form[@method='post']")[0].form_values())
