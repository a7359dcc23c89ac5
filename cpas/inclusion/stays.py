"""Where each farm and digester stood while it could earn, read from the log of changes."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from django.db.models import Q

from cpas.design.calendar import Span
from cpas.design.history import Change, History
from cpas.design.models import CPA, Site
from cpas.design.shared_histories import shared_logs
from cpas.design.timeline import joined_up
from cpas.inclusion.models import Decision

Position = tuple[float, float]

# What says which place a farm or digester is, and on which days.
PLACE_FIELDS = ("name", "place", "latitude", "longitude")
_DAYS_FIELDS = ("starts_on", "ends_on")
_NEVER = datetime.max.replace(tzinfo=UTC)


class Spot(NamedTuple):
    """One unbroken stay. A farm that moves, or leaves and comes back, has several."""

    kind: str
    id: int
    name: str
    village: str
    position: Position
    site_id: int
    cpa: CPA
    span: Span
    # When it became part of an included CPA, and when its place or its days last changed.
    joined_at: datetime = _NEVER
    changed_at: datetime = _NEVER
    # The design no longer has it there on these days, but a signed report still claims them.
    is_only_signed: bool = False
    # That report was verified before the programme came to Kraal.
    is_from_elsewhere: bool = False

    @property
    def identity(self) -> str:
        """What was attested of a place lapses if it moves."""
        return f"{self.kind}:{self.id}@{self.position[0]:.5f},{self.position[1]:.5f}"


class SignedDays(NamedTuple):
    site_id: int
    span: Span
    signed_at: datetime
    is_from_elsewhere: bool = False


SignedDaysOf = Callable[[Collection[int]], Iterable[SignedDays]]
_SIGNED: list[SignedDaysOf] = []


def knows_signed_days(source: SignedDaysOf) -> None:
    """For the ledger and for periods verified elsewhere, to say which days of which sites stand claimed."""
    _SIGNED.append(source)


class _Logged(NamedTuple):
    change: Change
    made_at: datetime


class _Place(NamedTuple):
    kind: str
    id: int
    name: str
    village: str
    position: Position


def spots_of(site_ids: Collection[int], farm_ids: Collection[int]) -> Iterator[Spot]:
    """The stays of these sites, and of these farms of theirs."""
    cpa_of = dict(Site.objects.filter(pk__in=site_ids).values_list("pk", "cpa_id"))
    cpas = CPA.objects.select_related("programme").in_bulk(set(cpa_of.values()))
    logs = shared_logs(Q(Q(kind="site") | Q(kind="farm", item_id__in=farm_ids), site__in=cpa_of))
    decided: dict[int, list[datetime]] = defaultdict(list)
    steps = (Decision.Step.INCLUDED, Decision.Step.RENEWED)
    for cpa_id, at in Decision.objects.filter(cpa__in=cpas, step__in=steps).values_list("cpa", "decided_at"):
        decided[cpa_id].append(at)
    signed: dict[int, list[SignedDays]] = defaultdict(list)
    for days in (days for source in _SIGNED for days in source(list(logs))):
        signed[days.site_id].append(days)
    for site_id, (history, made_at) in logs.items():
        cpa, log = cpas[cpa_of[site_id]], list(map(_Logged, history.changes, made_at))
        stays = _stays(history, cpa.credited_span)
        for place, spans in stays.items():
            times = _times(log, place, decided[cpa.pk]) if cpa.is_frozen else (_NEVER, _NEVER)
            yield from (Spot(*place, site_id, cpa, span, *times) for span in spans)
        last_changed = max(made_at)
        for days in (days for days in signed[site_id] if days.signed_at < last_changed):
            for place, span in _only_signed(log, days, stays):
                yield Spot(
                    *place, site_id, cpa, span, is_only_signed=True, is_from_elsewhere=days.is_from_elsewhere
                )


def _stays(history: History, credited: Span) -> dict[_Place, list[Span]]:
    found: dict[_Place, list[Span]] = defaultdict(list)
    for span, site in history.stretches(credited.overlap(history.on(credited.end).life)):
        found[_Place("site", site.id, site.name, "", (site.latitude, site.longitude))].append(span)
        for farm in site.farms:
            found[_Place("farm", farm.id, farm.name, farm.place, (farm.latitude, farm.longitude))].append(
                span
            )
    return {place: joined_up(spans) for place, spans in found.items()}


def _only_signed(
    log: list[_Logged], days: SignedDays, stays: dict[_Place, list[Span]]
) -> Iterator[tuple[_Place, Span]]:
    as_signed = [entry.change for entry in log if entry.made_at <= days.signed_at]
    if 0 < len(as_signed) < len(log):
        for place, spans in _stays(History(as_signed), days.span).items():
            yield from ((place, part) for span in spans for part in span.without(stays.get(place, ())))


def _times(log: list[_Logged], place: _Place, decided: list[datetime]) -> tuple[datetime, datetime]:
    own = [entry for entry in log if (entry.change.kind, entry.change.item_id) == (place.kind, place.id)]
    moves = [
        made_at
        for change, made_at in own
        if change.action in ("add", "return") or not change.after.keys().isdisjoint(PLACE_FIELDS)
    ]
    moves += [made_at for change, made_at in log if not change.after.keys().isdisjoint(_DAYS_FIELDS)]
    return max([own[0].made_at, *decided[:1]]), max([*moves, *decided])
