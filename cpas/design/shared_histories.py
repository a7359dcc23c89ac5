"""Designs for the pages of a CPA, most of which read every site's."""

import json
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from django.db.models import TextField
from django.db.models.functions import Cast

from cpas.design.history import Change, History
from cpas.design.models import DesignChange

_HISTORIES_REMEMBERED = 256
_FIELDS = [name for name in Change.model_fields if name != "after"]


def shared_histories(site_ids: Iterable[int]) -> dict[int, History]:
    """As `histories_of`, but other requests get the same objects, so change nothing in them.

    The log is read every time, and its text is the key, so none goes stale.
    """
    logs: dict[int, list[tuple[Any, ...]]] = defaultdict(list)
    rows = DesignChange.objects.filter(site__in=site_ids)
    for row in rows.values_list("site", Cast("after", TextField()), *_FIELDS):
        logs[row[0]].append(row[1:])
    return {site_id: _history(tuple(log)) for site_id, log in logs.items()}


@lru_cache(_HISTORIES_REMEMBERED)
def _history(log: tuple[tuple[Any, ...], ...]) -> History:
    return History(
        [Change(after=json.loads(after), **dict(zip(_FIELDS, rest, strict=True))) for after, *rest in log]
    )
