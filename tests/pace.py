"""Which tests are quick or heavy, and the order that keeps every worker busy to the end.

A test is quick unless it needs a database or another program, or is marked `slow`. With either of the last
two it is heavy.
"""

from collections import Counter
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
DATABASE = {"db", "transactional_db", "django_db_setup"}
PROGRAMS = {"need_program", "new_postgres"}
PROCESS_HELPERS = {"Installation", "KRAAL", "supervised_worker", "forked_worker"}
# Upgrades, backups, queues and triggers work differently on each database.
STORAGE = {TESTS / name for name in ("releases", "faults", "poa/audit", "poa/jobs", "poa/operations")}
# Groups that take far longer than their number of tests suggests.
LONGEST = ("routes", "monitoring/demo", "monitoring/reports", "journeys", "browser", "releases", "guards")


def pytest_configure(config):
    config.addinivalue_line("markers", "quick: given to each test that `make quick` runs")
    config.addinivalue_line("markers", "slow: takes seconds, though it needs no database or other program")
    config.addinivalue_line("markers", "heavy: given to each test that is slow, or needs another program")
    config.addinivalue_line("markers", "storage: given to each test that CI runs on both databases")


def _weight(item):
    fixtures = set(item.fixturenames)
    if "browser" in fixtures:
        return 3
    if fixtures & PROGRAMS or PROCESS_HELPERS & vars(item.module).keys() or item.get_closest_marker("slow"):
        return 2
    return 1 if fixtures & DATABASE or item.get_closest_marker("django_db") else 0


def pytest_itemcollected(item):
    weight = _weight(item)
    item.add_marker(pytest.mark.xdist_group(_group(item)))
    if not weight:
        item.add_marker(pytest.mark.quick)
    if weight > 1:
        item.add_marker(pytest.mark.heavy)
    if weight and STORAGE.intersection(item.path.parents):
        item.add_marker(pytest.mark.storage)


def _group(item):
    """A folder's tests run in one worker, which then builds each of their set-ups once."""
    path = item.path.relative_to(TESTS)
    if path.parts[0] == "journeys":
        return path.as_posix()
    return "browser" if "browser" in item.fixturenames else path.parent.as_posix()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The longest groups start first, and the quick ones fill the gaps at the end."""
    costs = Counter()
    for item in items:
        costs[_group(item)] += 0.1 + _weight(item) ** 2

    def place(item):
        group = _group(item)
        rank = next((rank for rank, name in enumerate(LONGEST) if group.startswith(name)), len(LONGEST))
        return rank, -costs[group], group, item.path

    items.sort(key=place)
