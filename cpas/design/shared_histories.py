"""Designs for the pages of a CPA, most of which read every site's."""

import json
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import Q, TextField
from django.db.models.functions import Cast

from cpas.design.history import Change, History
from cpas.design.models import DesignChange

_HISTORIES_REMEMBERED = 512
_FIELDS = [name for name in Change.model_fields if name != "after"]


class Log(NamedTuple):
    history: History
    # When each of its changes was made.
    made_at: list[datetime]


def shared_histories(site_ids: Iterable[int]) -> dict[int, History]:
    """As `histories_of`, but other requests get the same objects, so change nothing in them.

    The log is read every time, and its text is the key, so none goes stale.
    """
    return {site_id: _history(tuple(own)) for site_id, own in _rows_by_site(Q(site__in=site_ids)).items()}


def shared_logs(which: Q) -> dict[int, Log]:
    """By site, of these changes alone."""
    return {
        site_id: Log(_history(tuple(row[1:] for row in own)), [row[0] for row in own])
        for site_id, own in _rows_by_site(which, "made_at").items()
    }


def _rows_by_site(which: Q, *first: str) -> dict[int, list[Any]]:
    rows: dict[int, list[Any]] = defaultdict(list)
    for row in DesignChange.objects.filter(which).values_list(
        "site", *first, Cast("after", TextField()), *_FIELDS
    ):
        rows[row[0]].append(row[1:])
    return rows


@lru_cache(_HISTORIES_REMEMBERED)
def _history(log: tuple[tuple[Any, ...], ...]) -> History:
    return History(
        [Change(after=json.loads(after), **dict(zip(_FIELDS, rest, strict=True))) for after, *rest in log]
    )
