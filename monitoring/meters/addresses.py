"""Addresses of the pages that show a log. `when` is 2025, 2025-03, 2025-03-01 or 2025-03-01T05."""

from django.urls import reverse

from monitoring.results.models import Result
from poa.accounts.models import User


def site_log_url(site_id: int, point: str, when: str) -> str:
    return reverse("meters:period", args=[site_id, point, when])


def locate_log(user: User, result: Result, parts: list[str]) -> str:
    _site, point, _measure, start, _end = parts
    return reverse("meters:result_period", args=[result.pk, point, start[:7]])
