"""The changes after which checks run."""

from collections.abc import Sequence
from typing import Any

from django.db.models.signals import post_save

from cpas.design.models import ConfirmedDefault, Site
from monitoring.checks import running
from monitoring.checks.models import Finding
from monitoring.instruments.signals import register_changed
from monitoring.records.signals import records_changed
from monitoring.results.signals import years_calculated
from monitoring.results.storing import WorkedYear


def connect() -> None:
    years_calculated.connect(_years_calculated)
    records_changed.connect(_records_changed)
    register_changed.connect(_register_changed)
    post_save.connect(_default_confirmed, ConfirmedDefault)


def _years_calculated(site: Site, years: Sequence[WorkedYear], **_: Any) -> None:
    running.after_calculations(site, years)


def _records_changed(site: Site, years: set[int], **_: Any) -> None:
    # January is compared with December, though its own result does not change.
    following = site.years.filter(year__in={year + 1 for year in years} - years)
    running.request_checks(following.values_list("site", "year"))


def _register_changed(site: Site, **_: Any) -> None:
    if site.findings.filter(is_nightly=True).exclude(status=Finding.Status.RESOLVED).exists():
        running.request_today(site.pk)


def _default_confirmed(raw: bool, **_: Any) -> None:
    if not raw:
        standing = Finding.objects.filter(check_key="unconfirmed_defaults").exclude(
            status=Finding.Status.RESOLVED
        )
        running.request_checks(standing.values_list("site", "year"))
