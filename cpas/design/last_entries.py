"""The last audit entry of each kind about a CPA, by which a page or a document knows that it has moved on."""

from collections.abc import Iterable

from django.apps import apps
from django.db.models import Max

from poa.audit import services as audit


def types_in(app_label: str) -> list[str]:
    """As the audit log names an app's models. It has an index for whole names, but not for their beginnings."""
    return [model._meta.label_lower for model in apps.get_app_config(app_label).get_models()]


def last_entries(scopes: Iterable[str], target_types: Iterable[str]) -> dict[tuple[str, str], int]:
    """Their ids, by scope and type."""
    # Asked for one maximum alone, PostgreSQL reads the whole log backwards until it meets a match.
    entries = audit.entries_in(scopes).filter(target_type__in=list(target_types)).order_by()
    rows = entries.values_list("scope", "target_type").annotate(last=Max("pk"))
    return {(scope, target_type): last for scope, target_type, last in rows}
