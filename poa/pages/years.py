"""The year that a page shows, as chosen in pages/years.html."""

from collections.abc import Iterable

from django.http import HttpRequest
from django.utils import timezone


def chosen_year(request: HttpRequest, years: Iterable[int], otherwise: int | None = None) -> int:
    """The one of `years` that was asked for. Failing that, `otherwise`, the latest of them, or this year."""
    offered = {str(year): year for year in years}
    latest = max(offered.values(), default=timezone.localdate().year)
    return offered.get(request.GET.get("year", ""), otherwise or latest)
