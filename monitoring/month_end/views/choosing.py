"""Which month and which farms a page is about."""

from datetime import date
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.utils import timezone

from cpas.design.models import Farm
from monitoring.month_end.listing import farms_in
from monitoring.month_end.months import month_to_close
from monitoring.records.services import EARLIEST
from poa.pages.addresses import address_of

_LONGEST_ID = 9


def month_in(text: str) -> date | None:
    """From "2026-11", if that month has begun."""
    try:
        month = date.fromisoformat(f"{text}-01")
    except ValueError:
        return None
    return month if EARLIEST <= month <= timezone.localdate() else None


def month_or_404(text: str) -> date:
    if not (month := month_in(text)):
        raise Http404
    return month


def id_in(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) <= _LONGEST_ID else None


class Choice:
    """An ended month, and perhaps one CPA. It follows a person from page to page in the address."""

    def __init__(self, request: HttpRequest, month: date | None = None) -> None:
        last = month_to_close()
        self.month = min(month or month_in(request.GET.get("month", "")) or last, last)
        self.cpa = id_in(request.GET.get("cpa", ""))

    @property
    def farms(self) -> QuerySet[Farm]:
        return farms_in(self.cpa)

    @property
    def of_the_cpa(self) -> str:
        """To follow the address of a farm's month."""
        return f"?cpa={self.cpa}" if self.cpa else ""

    def address(self, route: str = "workbench", **more: object) -> str:
        query = {"month": f"{self.month:%Y-%m}", "cpa": self.cpa} | more
        return f"{address_of(f'month_end:{route}')}?{urlencode({name: own for name, own in query.items() if own})}"
