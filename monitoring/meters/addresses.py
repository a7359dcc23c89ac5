"""From the source of a logged figure to the page that shows its month."""

from django.urls import reverse

from monitoring.results.models import Result
from poa.accounts.models import User


def locate_log(user: User, result: Result, parts: list[str]) -> str:
    _site, point, _measure, start, _end = parts
    return reverse("meters:result_period", args=[result.pk, point, start[:7]])
