from dataclasses import dataclass
from datetime import UTC, datetime

import pytest
from django.utils import timezone

from monitoring.ledger.models import Claim
from monitoring.reports import signing
from tests.monitoring.reports.signed import ready_site, signed, skip_typesetting
from tests.replaying import StandIn


@dataclass(frozen=True)
class Clock(StandIn):
    moment: datetime
    localtime = staticmethod(timezone.localtime)

    def now(self):
        return self.moment


@pytest.fixture
def sign_on(monkeypatch):
    """`sign_on(2025, 8, 1)` dates all signatures from then on."""

    def set_day(*day):
        monkeypatch.setattr(signing, "timezone", Clock(datetime(*day, 10, tzinfo=UTC)))

    set_day(2025, 8, 1)
    return set_day


@pytest.fixture
def claim(programme, staff, manager, monkeypatch, sign_on):
    """374 t, for January to June 2025, signed on 1 August."""
    skip_typesetting(monkeypatch)
    signed(staff, manager, [ready_site(staff, manager).cpa])
    return Claim.objects.get()
