import pytest

from monitoring.ledger.models import Claim
from tests.monitoring.reports.signed import ready_site, signed, skip_typesetting


@pytest.fixture
def claim(programme, staff, manager, monkeypatch):
    """374 t, for January to June 2025."""
    skip_typesetting(monkeypatch)
    signed(staff, manager, [ready_site(staff, manager).cpa])
    return Claim.objects.get()
