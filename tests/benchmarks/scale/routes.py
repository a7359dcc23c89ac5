"""Finds an address for every route that answers GET, by following links as each kind of user."""

import re
import time
from collections import deque
from dataclasses import dataclass
from urllib.parse import urljoin, urlsplit

import lxml.html
from django.db import connection
from django.urls import Resolver404, get_resolver, resolve

from poa.jobs.services import run_pending

_ARGUMENT = re.compile(r"<(?:(\w+):)?(\w+)>")
# These arguments choose between different pages of one route.
_VARIANTS = ("register", "what", "kind")
# A route with no link to it is tried with these, and with the demonstration's first row of its kind.
_GUESSES = {"kind": "site", "what": "site", "register": "inspections", "column": "animals", "key": "history"}
# Words that most rows match, and one that makes the database look through them all in vain.
_SEARCHES = {"wide search": "e+0", "vain search": "zebra"}
_ASKED_FOR = {r"\bpage=": "last page", r"\bsort=": "sorted", r"\basked=": "answered"}
_ASKED_FOR |= {f"={re.escape(words)}$": name for name, words in _SEARCHES.items()}
PAGE_TYPES = ("text/html", "application/json")


@dataclass
class Visit:
    address: str
    status: int
    queries: int
    # Python's processor time, which other work on the machine disturbs less than it does the clock.
    python_ms: float
    database_ms: float
    is_page: bool

    @property
    def cost_ms(self):
        return self.python_ms + self.database_ms


def all_routes(patterns=None, path="/", space=""):
    for route in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(route, "url_patterns"):
            inner = f"{space}{route.namespace}:" if route.namespace else space
            yield from all_routes(route.url_patterns, path + str(route.pattern), inner)
        else:
            yield space + route.name, path + str(route.pattern)


def visit(client, address):
    spent = []

    def counting(execute, *query):
        began, processor = time.perf_counter(), time.process_time()
        try:
            return execute(*query)
        finally:
            spent.append(time.perf_counter() - began - (time.process_time() - processor))

    began = time.process_time()
    with connection.execute_wrapper(counting):
        response = client.get(address)
    costs = (time.process_time() - began) * 1000, sum(spent) * 1000
    is_download = "attachment" in response.get("Content-Disposition", "") or response.streaming
    is_page = response.get("Content-Type", "").startswith(PAGE_TYPES) and not is_download
    if response.streaming:
        response.close()
    return Visit(address, response.status_code, len(spent), *costs, is_page), response


class Crawl:
    """`visits` is by route and subject."""

    def __init__(self, client, wanted=lambda name: True):
        self.client, self.wanted = client, wanted
        self.visits, self.refused, self.tried = {}, {}, set()

    def run(self, chosen, unlinked=()):
        routes = list(all_routes())
        for label, ids in chosen:
            self._follow(_starts(routes, ids), label, lambda address, ids=ids: _is_about(address, ids))
        self._follow(unlinked, "")
        self._follow((path for _, path in routes if "<" not in path), "")
        self._follow((_filled(path, 1, guess=True) for _, path in routes), "")

    def search_further(self, rows):
        """Tries other CPAs and sites, in the apps that still have routes without an address."""
        routes, found, wanted = list(all_routes()), {name for name, _ in self.visits}, self.wanted
        for label, ids in rows:
            done = found | {name for name, statuses in self.refused.items() if statuses - {404}}
            apps = {name.partition(":")[0] for name, _ in routes if name not in done}
            self.wanted, before = lambda name, apps=apps: name.partition(":")[0] in apps, dict(self.visits)
            self.tried.clear()
            self._follow(_starts(routes, ids), label, _has_an_id, known=found)
            self.visits = before | {key: visit for key, visit in self.visits.items() if key[0] not in found}
            found |= {name for name, _ in self.visits}
        self.wanted = wanted

    def _follow(self, starts, label, is_relevant=lambda address: True, known=()):
        waiting = deque(starts)
        while waiting:
            address = waiting.popleft()
            if address in self.tried or not (key := _key(address, label)) or key in self.visits:
                continue
            if not self.wanted(key[0]) or not is_relevant(address):
                continue
            self.tried.add(address)
            seen, response = visit(self.client, address)
            if seen.status in (403, 404, 405):
                self.refused.setdefault(key[0], set()).add(seen.status)
                continue
            # The first request also loads code and templates.
            is_wanted = key[0] not in known and (seen.is_page or seen.status != 200)
            self.visits[key] = visit(self.client, address)[0] if is_wanted else seen
            if b"asked=" in getattr(response, "content", b""):
                # The page has asked a worker for something, and is measured again with the answer.
                run_pending()
            waiting += _links(address, response) if seen.is_page else ()


def _starts(routes, ids):
    found = ((path, ids.get(path.removeprefix("/api/v1").partition("<")[0].strip("/"))) for _, path in routes)
    return filter(None, (_filled(path, pk) for path, pk in found if pk))


def _has_an_id(address):
    return bool(re.search(r"/\d+\b", urlsplit(address).path))


def _is_about(address, ids):
    return address.removeprefix("/api/v1").startswith(tuple(f"/{start}/{pk}/" for start, pk in ids.items()))


def _filled(path, pk, guess=False):
    arguments = _ARGUMENT.findall(path)
    if not guess and len(arguments) != 1:
        return None
    return _ARGUMENT.sub(lambda found: str(pk) if found[1] == "int" else _GUESSES.get(found[2], "1"), path)


def _key(address, label):
    parts = urlsplit(address)
    try:
        match = resolve(parts.path)
    except Resolver404:
        return None
    variant = [match.kwargs[name] for name in _VARIANTS if name in match.kwargs]
    variant += [name for mark, name in _ASKED_FOR.items() if re.search(mark, parts.query)]
    return match.view_name, ", ".join(filter(None, [label, *variant]))


def _links(address, response):
    if response.status_code != 200:
        return [response.url] if response.status_code == 302 and response.url.startswith("/") else []
    if response["Content-Type"].startswith("application/json"):
        return _rows_of_list(address, response.json())
    page = lxml.html.fromstring(response.content.strip() or "<p></p>")
    found = page.xpath("//a/@href | //*/@hx-get")
    for box in page.xpath("//form[not(@method='post')]//input[@type='search' or @type='text']"):
        action = next(box.iterancestors("form")).get("action", "")
        found += [f"{action}?{box.get('name')}={words}" for words in _SEARCHES.values()]
    links = [urljoin(address, link).partition("#")[0] for link in found if link[:1] in ("/", "?")]
    # Exports are files of any length, not pages. Of a list's further pages, only the last is opened.
    return [re.sub(r"\bpage=\d+", "page=999999", link) for link in links if "export=" not in link]


def _rows_of_list(address, body):
    if not isinstance(body, dict) or not body.get("count") or "?" in address:
        return []
    first = body["results"][0]
    return [
        f"{address}{first.get('id')}/",
        urlsplit(first.get("file") or address).path,
        f"{address}?page=last",
    ]
