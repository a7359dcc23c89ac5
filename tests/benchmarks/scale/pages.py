"""Counts each page's queries in this process, and times it through gunicorn."""

import math
import re
import time

from monitoring.api.tokens.services import make_token
from poa.accounts.models import RateCount, User
from tests.benchmarks.scale import rarities, stack
from tests.benchmarks.scale.designs import operator_name
from tests.benchmarks.scale.routes import Crawl, all_routes
from tests.benchmarks.scale.showcase import unlinked
from tests.benchmarks.scale.subjects import demonstration, subjects

MOST_MS = 150
# Opened only by a link in an e-mail or on the console.
NEED_A_SECRET = {"accounts:set_password", "accounts:first_run"}
# A download that holds every farm, and is as slow to make as their import.
WHOLE_PROGRAMME = {"setup:export"}
# Staff open every subject.
SUBJECTS_OF = {"operator": ["central plant"], "verifier": ["largest report"]}


class Survey:
    """`visits` and `times` are by user, route and subject."""

    def __init__(self, only, runs, slowest=None):
        self.visits, self.times, self.post_only, self.headers = {}, {}, set(), {}
        chosen = dict(subjects())
        users = {role: User.objects.get(username=role) for role in ("staff", "manager", "verifier")}
        users["operator"] = User.objects.get(username=operator_name(1))
        for role, user in users.items():
            # A manager sees what staff see, and a few pages more.
            seen = {name for _, name, _ in self.visits} if role == "manager" else set()
            client = stack.client_of(user)
            if role != "verifier":
                self.headers[role] = {"Authorization": f"Bearer {make_token(user, 'Benchmark')[1]}"}
                client.defaults["HTTP_AUTHORIZATION"] = self.headers[role]["Authorization"]
            crawl = Crawl(client, lambda name, seen=seen: name not in seen)
            crawl.run(
                [(label, chosen[label]) for label in SUBJECTS_OF.get(role, chosen)],
                [*unlinked(user), *rarities.unlinked()] if role == "staff" else (),
            )
            if role == "staff":
                crawl.search_further(demonstration())
            self.visits |= {(role, *key): visit for key, visit in crawl.visits.items()}
            self.post_only |= {name for name, statuses in crawl.refused.items() if 405 in statuses}
        self.reached = {name for _, name, _ in self.visits}
        self.visits = {key: visit for key, visit in self.visits.items() if re.search(only, " ".join(key))}
        if runs:
            self._time(users, runs, slowest)

    def _time(self, users, runs, slowest):
        pages = {key: visit for key, visit in self.visits.items() if visit.is_page and visit.status == 200}
        # Of each route's addresses, the one that cost each user most, and any other that cost much.
        heaviest = {key[:2]: key for key in sorted(pages, key=lambda key: pages[key].cost_ms)}.values()
        pages = {key: visit for key, visit in pages.items() if key in heaviest or visit.cost_ms > MOST_MS / 2}
        if slowest:
            pages = {
                key: pages[key] for key in sorted(heaviest, key=lambda key: -pages[key].cost_ms)[:slowest]
            }
        with stack.web_server() as server:
            for role, user in users.items():
                with stack.browser_of(user) as browser:
                    browser.headers.update(self.headers.get(role, {}))
                    for key, visit in pages.items():
                        if key[0] == role:
                            self.times[key] = _p95(browser, server + visit.address, runs)


def _p95(browser, url, runs):
    # No person asks so fast, and the API would turn the requests away.
    RateCount.objects.all().delete()
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        response = browser.get(url, allow_redirects=False)
        times.append((time.perf_counter() - began) * 1000 if response.status_code == 200 else math.inf)
    return sorted(times)[math.ceil(0.95 * runs) - 1]


def show(small, large, most):
    def weight(key):
        return large.times.get(key, 0) if large.times else large.visits[key].cost_ms

    print("\nThe slowest pages at the larger size, in ms, and their queries at both sizes:")
    print(f"  {'p95':>5} {'Python':>6} {'SQL':>5} {'queries':>9}")
    for key in sorted(large.visits, key=weight, reverse=True)[:most]:
        each, p95 = large.visits[key], f"{large.times[key]:.0f}" if key in large.times else "-"
        queries = f"{small.visits[key].queries if key in small.visits else '-':>4} {each.queries:4}"
        print(
            f"  {p95:>5} {each.python_ms:6.0f} {each.database_ms:5.0f} {queries}  {_named(key)}  {each.address}"
        )


def verdicts(small, large):
    def verdict(faults, claim):
        return not faults, "".join([claim, *(f"\n        {fault}" for fault in faults)])

    names = {name for name, _ in all_routes()} - large.post_only - NEED_A_SECRET
    broken = [f"{_named(key)}: {visit.status}" for key, visit in large.visits.items() if visit.status >= 400]
    missed = [f"{name}: no address found" for name in sorted(names - large.reached)]
    yield verdict(
        missed + broken, f"Every one of {len(names)} routes answers, at {len(large.visits)} addresses"
    )
    pairs = [(key, small.visits[key], visit) for key, visit in large.visits.items() if key in small.visits]
    grown = [
        f"{_named(key)}: {few.queries}, then {many.queries}"
        for key, few, many in pairs
        if many.queries > few.queries and key[1] not in WHOLE_PROGRAMME
    ]
    yield verdict(grown, f"None of {len(pairs)} addresses needs more queries at the larger size")
    for survey in (size for size in (small, large) if size.times):
        times = sorted(survey.times.values())
        slow = [f"{_named(key)}: {ms:.0f} ms" for key, ms in survey.times.items() if ms > MOST_MS]
        figures = f"the middle one {times[len(times) // 2]:.0f} ms, the slowest {times[-1]:.0f} ms"
        yield verdict(
            slow, f"Each of {len(times)} pages answers within {MOST_MS} ms at the 95th percentile: {figures}"
        )


def _named(key):
    role, name, subject = key
    return f"{name} ({subject}) as {role}" if subject else f"{name} as {role}"
