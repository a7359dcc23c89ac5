import pytest

from tests.monitoring.reports.signed import ready_site, skip_typesetting


@pytest.fixture
def quick(monkeypatch):
    skip_typesetting(monkeypatch)


@pytest.fixture
def site(programme, staff, manager):
    return ready_site(staff, manager)
