"""The breadcrumbs above a page of a CPA or of anything in its design."""

from typing import Any

from django.urls import reverse

from cpas.design.models import CPA, DesignItem

Links = list[tuple[str, str]]


def trail_to_cpas() -> Links:
    return [("CPAs", reverse("design:cpas"))]


def trail_to(row: Any) -> Links:
    """The pages down to this CPA, site, farm or herd, itself included."""
    if isinstance(row, CPA):
        return [*trail_to_cpas(), (row.reference, row.get_absolute_url())]
    return [*trail_to(parent_of(row)), (str(row), row.get_absolute_url())]


def parent_of(row: DesignItem) -> Any:
    return next(getattr(row, name) for name in ("herd", "farm", "site", "cpa") if hasattr(row, f"{name}_id"))
