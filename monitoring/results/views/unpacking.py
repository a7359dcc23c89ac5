"""A result's working and dossier, kept while someone goes from page to page of it.

Their stored bytes are read every time, and are the key, so none goes stale. Other requests get the same objects,
so change nothing in them.
"""

from functools import lru_cache

from calculations.expressions.trace import Trace
from monitoring.assembly.dossier import Dossier
from monitoring.results.models import Result

_RESULTS_REMEMBERED = 8


def shared_trace(result: Result) -> Trace:
    stored = bytes(result.packed_trace or b"")
    return _trace(stored, b"" if stored else bytes(result.packed_case), result.engine_version)


def shared_dossier(result: Result) -> Dossier:
    return _dossier(bytes(result.packed_dossier))


@lru_cache(_RESULTS_REMEMBERED)
def _trace(packed_trace: bytes, packed_case: bytes, engine_version: str) -> Trace:
    return Result(packed_trace=packed_trace, packed_case=packed_case, engine_version=engine_version).trace


@lru_cache(_RESULTS_REMEMBERED)
def _dossier(packed_dossier: bytes) -> Dossier:
    return Result(packed_dossier=packed_dossier).dossier
