"""The changes that make a result out of date."""

from datetime import date
from typing import Any

from cpas.design.models import Site
from cpas.design.signals import design_changed
from monitoring.records.signals import records_changed
from monitoring.results.services import request_all, request_results
from poa.programme.signals import programme_changed


def connect() -> None:
    records_changed.connect(_records_changed)
    design_changed.connect(_design_changed)
    programme_changed.connect(_programme_changed)


def _records_changed(site: Site, years: set[int], **_: Any) -> None:
    request_results(site, years)


def _design_changed(site: Site, holds_from: date | None, **_: Any) -> None:
    request_results(site, range(holds_from.year, date.max.year) if holds_from else None)


def _programme_changed(changed: set[str], **_: Any) -> None:
    if changed & {"gwp_rule", "waive_storage_limit"}:
        request_all()
