"""A screening's page takes some thirty estimates, and is opened again and again while its options are weighed."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from threading import Lock

from django.db.models import Model

from cpas.screening.models import Screening
from cpas.screening.prospects import Outlook
from poa.programme.models import Programme


@contextmanager
def outlook_for(screening: Screening, programme: Programme, option: str | None) -> Iterator[Outlook]:
    """Every field of both is in the key, so none goes stale. One request uses it at a time."""
    outlook, lock = _kept(screening, programme, _values(screening), _values(programme), option)
    with lock:
        yield outlook


@lru_cache(maxsize=16)
def _kept(screening: Screening, programme: Programme, *_: object) -> tuple[Outlook, Lock]:
    return Outlook(screening, programme), Lock()


def _values(row: Model) -> str:
    return repr([getattr(row, field.attname) for field in row._meta.concrete_fields])
