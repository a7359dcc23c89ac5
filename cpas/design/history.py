"""A site's design on any day, rebuilt from its log of changes. No Django, so a package can do it too."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Any, Literal, overload

from pydantic import BaseModel, TypeAdapter

from calculations.tools.flaring import FLARES
from cpas.design.calendar import ONE_DAY, Span
from cpas.design.items import BurnerDesign, FarmDesign, HerdDesign, Item, RouteDesign, SiteDesign

# These describe the item for all time, whenever they were typed.
UNDATED = frozenset({"name", "starts_on", "ends_on"})

# A herd's growth is counted from the day on which one of these was last given: its `sized_on`.
HERD_SIZES = frozenset({"animals", "produced_per_year", "dry_tonnes_per_year"})

# Three shares of 33.3% add up.
SHARE_TOLERANCE = 0.1 + 1e-9

USES: dict[str, str] = {
    **dict.fromkeys(FLARES, "flare"),
    "engine": "energy",
    "boiler": "energy",
    "sold": "sold",
}


class Change(BaseModel):
    version: int = 1
    holds_from: date | None = None
    action: Literal["add", "change", "remove", "return"]
    kind: str
    item_id: int
    after: dict[str, Any] = {}
    # Its last day, where a change made before it, but dated later, takes over.
    holds_until: date | None = None

    def holds_on(self, day: date) -> bool:
        return self._has_begun(day) and day <= (self.holds_until or day)

    def _has_begun(self, day: date) -> bool:
        # A site is there from the start; `starts_on` says when it begins to earn.
        return (
            self.holds_from is None or self.holds_from <= day or (self.kind, self.action) == ("site", "add")
        )

    def bears_on(self, day: date) -> bool:
        """Whether the design of any day up to this one needs it."""
        return self._has_begun(day) or (self.action == "change" and not UNDATED.isdisjoint(self.after))


_CHANGES = TypeAdapter(list[Change])


def herds_of(site: SiteDesign) -> list[HerdDesign]:
    return [herd for farm in site.farms for herd in farm.herds]


def routes_of(herd: HerdDesign, side: str) -> list[RouteDesign]:
    return [route for route in herd.routes if route.side == side]


def burners_for(site: SiteDesign, use: str) -> list[BurnerDesign]:
    return [burner for burner in site.burners if USES[burner.kind] == use]


def items_in(item: Item) -> Iterator[Item]:
    """The item, and everything below it."""
    yield item
    for child in item.children():
        yield from items_in(child)


def herd_label(site: SiteDesign, herd: HerdDesign) -> str:
    return f"{herd.name} at {herd.farm.name}" if len(site.farms) > 1 else herd.name


def gas_shares(site: SiteDesign) -> float:
    """The per cent of the gas that its combustion devices are expected to take."""
    return math.fsum(burner.share_percent for burner in site.burners)


def rated_kw(site: SiteDesign) -> float:
    return float(max(site.rated_kw, sum(item.rated_kw for item in site.equipment)))


class History:
    """Changes are in the order made. Each holds on its own days, over whatever was made before it."""

    def __init__(self, changes: Sequence[Change]) -> None:
        self.changes = changes
        self.dates = sorted(
            {change.holds_from for change in changes if change.holds_from}
            | {change.holds_until + ONE_DAY for change in changes if change.holds_until}
        )
        self._designs: dict[int, SiteDesign] = {}
        self._as_included: History | None = None

    @classmethod
    def from_json(cls, text: bytes) -> "History":
        return cls(_CHANGES.validate_json(text))

    @cached_property
    def as_json(self) -> bytes:
        """All that it holds, as a key for what is worked out from it."""
        return _CHANGES.dump_json(list(self.changes))

    def as_included(self) -> "History":
        """The design of the first version that has this site, against which results are compared."""
        if self._as_included is None:
            versions = {change.version for change in self.changes}
            if min(versions) != 1 or len(versions) == 1:
                return self
            self._as_included = History([change for change in self.changes if change.version == 1])
        return self._as_included

    def on(self, day: date) -> SiteDesign:
        stage = bisect_right(self.dates, day)
        if stage not in self._designs:
            self._designs[stage] = self._build(day)
        return self._designs[stage]

    @overload
    def find(self, kind: Literal["farm"], item_id: int, day: date) -> FarmDesign | None: ...
    @overload
    def find(self, kind: Literal["herd"], item_id: int, day: date) -> HerdDesign | None: ...
    @overload
    def find(self, kind: Literal["burner"], item_id: int, day: date) -> BurnerDesign | None: ...
    @overload
    def find(self, kind: str, item_id: int, day: date) -> Item | None: ...
    def find(self, kind: str, item_id: int, day: date) -> Item | None:
        wanted = f"{kind}:{item_id}"
        return next((item for item in items_in(self.on(day)) if item.ref == wanted), None)

    @overload
    def last_seen(self, kind: Literal["farm"], item_id: int) -> FarmDesign | None: ...
    @overload
    def last_seen(self, kind: Literal["herd"], item_id: int) -> HerdDesign | None: ...
    @overload
    def last_seen(self, kind: Literal["burner"], item_id: int) -> BurnerDesign | None: ...
    @overload
    def last_seen(self, kind: str, item_id: int) -> Item | None: ...
    def last_seen(self, kind: str, item_id: int) -> Item | None:
        """The item as it last stood, even if it has since left the design."""
        return next(
            filter(None, (self.find(kind, item_id, day) for day in (*self.dates[::-1], date.min))), None
        )

    def stretches(self, span: Span, *also_cut_at: date) -> Iterator[tuple[Span, SiteDesign]]:
        return ((part, self.on(part.start)) for part in span.cut_at([*self.dates, *also_cut_at]))

    def _build(self, day: date) -> SiteDesign:
        rows, removed = self.replay(day)
        # A site that was added by mistake is left out by its row, and its design can still be read.
        kept = (key for key in rows if key not in removed or key[0] == "site")
        return _linked({key: Item(*key, rows[key]) for key in kept})

    def replay(self, day: date) -> tuple[dict[tuple[str, int], dict[str, Any]], set[tuple[str, int]]]:
        """By kind and id, the values of all that had been added by that day; and which of it is removed."""
        rows: dict[tuple[str, int], dict[str, Any]] = {}
        removed: set[tuple[str, int]] = set()
        for change in self.changes:
            key = change.kind, change.item_id
            holds = change.holds_on(day)
            if change.action == "add" and holds:
                rows[key] = dict(change.after)
            elif change.action == "remove" and holds:
                removed.add(key)
            elif change.action == "return" and holds:
                removed.discard(key)
            elif change.action == "change" and key in rows:
                _apply(
                    rows[key],
                    {name: value for name, value in change.after.items() if holds or name in UNDATED},
                )
            if holds and key in rows and not HERD_SIZES.isdisjoint(change.after):
                rows[key]["sized_on"] = _sized_on(change)
        return rows, removed


def _sized_on(change: Change) -> date | None:
    """A change that undoes another names the day, so that the herd goes on growing as it did."""
    named = change.after.get("sized_on", change.holds_from)
    return date.fromisoformat(named) if isinstance(named, str) else named


def _apply(row: dict[str, Any], values: dict[str, Any]) -> None:
    """Overrides change one key at a time, so that each keeps its own date. None withdraws one."""
    overrides = {**row["overrides"], **values.get("overrides", {})}
    row.update(values, overrides={key: value for key, value in overrides.items() if value is not None})


def _linked(items: dict[tuple[str, int], Item]) -> SiteDesign:
    for item in items.values():
        if (parent := item.parent) and (
            holder := items.get((parent.kind, getattr(item, f"{parent.kind}_id")))
        ):
            getattr(holder, parent.lists_as).append(item)
            setattr(item, parent.kind, holder)
    return next(item for item in items.values() if isinstance(item, SiteDesign))
