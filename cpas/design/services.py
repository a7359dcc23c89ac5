"""The only way in which a design changes: checked, dated, versioned and logged."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from calculations.defaults.systems import SYSTEMS
from calculations.formatting import day, number
from calculations.refusal import Refusal
from cpas.design.confirmations import confirm_default as confirm_default
from cpas.design.confirmations import confirmed_keys as confirmed_keys
from cpas.design.history import UNDATED, Change, History, Item, herds_of, routes_of
from cpas.design.models import CPA, DesignChange, DesignItem, Farm, Route, Site, Storage
from cpas.design.signals import design_changed
from cpas.design.values import Value, all_values
from poa.accounts.models import Role, User
from poa.audit import services as audit

MOST_SLOTS = 3
_YEARS = range(1990, 2101)
FIXED_BY_INCLUSION = ("reference", "methodology", "crediting", "crediting_start")


def histories_of(site_ids: Iterable[int]) -> dict[int, History]:
    changes: dict[int, list[Change]] = {}
    for row in DesignChange.objects.filter(site__in=site_ids).values("site_id", *Change.model_fields):
        changes.setdefault(row.pop("site_id"), []).append(Change(**row))
    return {site_id: History(each) for site_id, each in changes.items()}


def history_of(site: Site) -> History:
    return histories_of([site.pk])[site.pk]


def lock_sites(site_ids: Iterable[int]) -> None:
    """Whatever changes a site's design or data takes this first, and so does a signature."""
    list(Site.ever.select_for_update(no_key=True).filter(pk__in=site_ids).order_by("pk").values_list("pk"))


@transaction.atomic
def save_cpa(user: User, cpa: CPA, reason: str = "") -> CPA:
    _clean(cpa)
    stored = CPA.objects.select_for_update(no_key=True).filter(pk=cpa.pk).first() if cpa.pk else None
    if (
        stored
        and stored.is_frozen
        and any(getattr(stored, name) != getattr(cpa, name) for name in FIXED_BY_INCLUSION)
    ):
        raise Refusal("Inclusion fixed this CPA's id, methodology and crediting period.")
    sites = list(cpa.sites.all()) if stored else []
    lock_sites(site.pk for site in sites)
    if stored:
        cpa.design_version = stored.design_version
    audit.save(user, cpa, reason=reason)
    if stored and (stored.framework, stored.crediting_end, stored.closed_on) != (
        cpa.framework,
        cpa.crediting_end,
        cpa.closed_on,
    ):
        for site in sites:
            design_changed.send(Site, site=site, holds_from=None)
    return cpa


@transaction.atomic
def save_items(
    user: User, items: Sequence[DesignItem], holds_from: date | None = None, reason: str = ""
) -> bool:
    """Adds or changes items of one site as one version. Give a parent before its children.

    False if nothing differed from the latest design.
    """
    site = items[0].design_site
    cpa = _open_version(site, holds_from, reason)
    changes = [change for item in items if (change := _save(user, item, holds_from, reason))]
    if changes:
        _finish(user, cpa, site, changes, holds_from, reason)
    return bool(changes)


def save_item(user: User, item: DesignItem, holds_from: date | None = None, reason: str = "") -> bool:
    return save_items(user, [item], holds_from, reason)


@transaction.atomic
def remove_item(user: User, item: DesignItem, holds_from: date | None = None, reason: str = "") -> None:
    """The item leaves the design from that day, with its children. Its rows and records stay."""
    site = item.design_site
    if isinstance(item, Site):
        raise Refusal("A site cannot be removed. Give the day on which it shut down instead.")
    cpa = _open_version(site, holds_from, reason)
    item.refresh_from_db()
    if item.removed:
        raise Refusal(f"{item} has already been removed.")
    change = _change(item, "remove", item.design_values(), {})
    item.removed = True
    audit.save(user, item, reason=reason)
    if hasattr(item, "herds"):
        item.herds.update(removed=True)
    _finish(user, cpa, site, [change], holds_from, reason)


def set_override(
    user: User,
    item: DesignItem,
    key: str,
    override: dict[str, Any] | None,
    holds_from: date | None = None,
    reason: str = "",
) -> bool:
    """`override` has `value`, `source` and `reason`; None goes back to the default."""
    if override is not None and not (override["source"].strip() and override["reason"].strip()):
        raise Refusal("A value that replaces a default needs its source and a reason.")
    with transaction.atomic():
        CPA.objects.select_for_update(no_key=True).get(pk=item.design_site.cpa_id)
        item.refresh_from_db()
        if override:
            _check_override(offered_value(item, key), override["value"])
        others = {name: value for name, value in item.overrides.items() if name != key}
        item.overrides = others | ({key: override} if override else {})
        return save_item(user, item, holds_from, reason or (override["reason"] if override else ""))


def offered_value(item: DesignItem, key: str) -> Value | None:
    """The value of that key in the latest design or, failing that, in the last one that had it."""
    site, ref = item.design_site, f"{item.item_kind}:{item.pk}"
    history, framework = history_of(site), site.cpa.framework
    for start in (*history.dates[::-1], date.min):
        for value in all_values(history.on(start), framework.rules, framework.renewed_from is not None):
            if (value.item.ref, value.key) == (ref, key):
                return value
    return None


def _check_override(offered: Value | None, value: float) -> None:
    if not math.isfinite(value) or value < 0:
        raise Refusal("A value that replaces a default must be a number, and not negative.")
    if offered and not offered.lowest <= value <= offered.highest:
        hint = " It is a fraction, so 60% is written 0.6." if offered.unit == "fraction" else ""
        raise Refusal(
            f"{offered.label} must be from {number(offered.lowest)} to {number(offered.highest)}.{hint}"
        )


@transaction.atomic
def add_operator(user: User, farm: Farm, operator: User) -> None:
    if operator.role != Role.OPERATOR or not operator.is_active:
        raise Refusal(f"{operator} is not an operator who may sign in.")
    if not farm.operators.filter(pk=operator.pk).exists():
        farm.operators.add(operator)
        audit.record(user, "added an operator to", farm, after={"operator": operator.username})


@transaction.atomic
def remove_operator(user: User, farm: Farm, operator: User, reason: str = "") -> None:
    if farm.operators.filter(pk=operator.pk).exists():
        farm.operators.remove(operator)
        audit.record(
            user, "took an operator off", farm, before={"operator": operator.username}, reason=reason
        )


def _open_version(site: Site, holds_from: date | None, reason: str) -> CPA:
    cpa = CPA.objects.select_for_update(no_key=True).get(pk=site.cpa_id)
    if site.pk:
        lock_sites([site.pk])
    _check_year("The change holds from", holds_from)
    if cpa.status == CPA.Status.CLOSED:
        raise Refusal(f"{cpa.reference} is closed, so its design cannot change.")
    if cpa.is_frozen and not (holds_from and reason.strip()):
        raise Refusal(
            f"{cpa.reference} is included, so a change needs a reason and the date from which it holds."
        )
    return cpa


def _save(user: User, item: DesignItem, holds_from: date | None, reason: str) -> DesignChange | None:
    stored = type(item).ever.get(pk=item.pk) if item.pk else None
    # A parent saved a moment ago has only now got its key.
    item._prepare_related_fields_for_save(operation_name="save")  # type: ignore[attr-defined]
    if stored is None and isinstance(item, Route | Storage):
        item.slot = _free_slot(item)
    _clean(item)
    if isinstance(item, Site):
        _check_site_name(item)
    before, after = stored.design_values() if stored else {}, item.design_values()
    if stored:
        before, after = _difference(before, after)
        if not after:
            return None
    audit.save(user, item, reason=reason)
    return _change(item, "change" if stored else "add", before, after)


def _difference(before: dict[str, Any], after: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    names = [name for name in before | after if before.get(name) != after.get(name)]
    old, new = {name: before.get(name) for name in names}, {name: after.get(name) for name in names}
    if "overrides" in names:
        old["overrides"], new["overrides"] = _difference(before["overrides"], after["overrides"])
    return old, new


def _change(item: DesignItem, action: str, before: dict[str, Any], after: dict[str, Any]) -> DesignChange:
    return DesignChange(
        action=action, kind=item.item_kind, item_id=item.pk, item_name=str(item), before=before, after=after
    )


def _finish(
    user: User, cpa: CPA, site: Site, changes: list[DesignChange], holds_from: date | None, reason: str
) -> None:
    if cpa.is_frozen:
        cpa.design_version += 1
        cpa.save(update_fields=["design_version"])
    for change in changes:
        change.site, change.version, change.holds_from = site, cpa.design_version, holds_from
        change.reason, change.made_by_name = reason, str(user)
        change.save()
    history = history_of(site)
    for start in (date.min, *history.dates):
        if problem := next(iter(_conflicts(history.on(start))), None):
            raise Refusal(problem if start == date.min else f"From {day(start)}: {problem}")
    reaches_back = any(UNDATED & change.after.keys() for change in changes if change.action == "change")
    design_changed.send(Site, site=site, holds_from=None if reaches_back else holds_from)


def _free_slot(item: Route | Storage) -> int:
    siblings = item.herd.routes.filter(side=item.side) if isinstance(item, Route) else item.herd.stores.all()
    taken = set(siblings.values_list("slot", flat=True))
    slot = min(set(range(1, len(taken) + 2)) - taken)
    if slot > MOST_SLOTS and getattr(item, "side", "") != Route.Side.BASELINE:
        raise Refusal(
            f"A herd has at most {MOST_SLOTS} project routes and {MOST_SLOTS} stores. Split the herd."
        )
    return slot


def _check_year(label: str, when: object) -> None:
    if isinstance(when, date) and when.year not in _YEARS:
        raise Refusal(f"{label} {day(when)}: check the year, which must be from {_YEARS[0]} to {_YEARS[-1]}.")


def _check_site_name(site: Site) -> None:
    others = Site.objects.filter(cpa=site.cpa_id).exclude(pk=site.pk).values_list("name", flat=True)
    if site.name.casefold() in map(str.casefold, others):
        raise Refusal(f"{site.cpa.reference} already has a site named “{site.name}”. Choose another name.")


def _clean(row: CPA | DesignItem) -> None:
    for field in row._meta.fields:
        _check_year(str(field.verbose_name), getattr(row, field.attname))
    if isinstance(row, Route):
        kinds = [SYSTEMS[system].kind for system in row.systems if system in SYSTEMS]
        if not kinds or len(kinds) < len(row.systems):
            raise Refusal("A route needs at least one stage, each a known manure system.")
        if row.side == Route.Side.BASELINE and "digester" in kinds:
            raise Refusal("A baseline route cannot have a digester: the baseline recovers no methane.")
    if isinstance(row, Site) and row.starts_on and row.ends_on and row.ends_on < row.starts_on:
        raise Refusal("The digester cannot shut down before it starts.")
    try:
        row.full_clean()
    except ValidationError as error:
        labels = {field.name: f"{field.verbose_name}: " for field in row._meta.fields}
        problems = (
            labels.get(name, "") + text for name, texts in error.message_dict.items() for text in texts
        )
        raise Refusal(*problems) from error


def _conflicts(site: Item) -> Iterable[str]:
    for herd in herds_of(site):
        shared = {f"{side} routes": routes_of(herd, side) for side in ("baseline", "project")} | {
            "stores": herd.stores
        }
        for what, parts in shared.items():
            if (share := sum(part.share_percent for part in parts)) > 100 + 1e-9:
                yield f"The {what} of {herd.name} would take {share:g}% of its manure. Lower another share first."
            if len({part.slot for part in parts}) < len(parts):
                yield f"Two of the {what} of {herd.name} would overlap. Let the new one start when the old one ends."
    names = {
        "farms named": [farm.name for farm in site.farms],
        "burners named": [burner.name for burner in site.burners],
        "entries for": [fuel.fuel for fuel in site.fuels] + [leg.cargo for leg in site.transport],
        **{f"herds at {farm.name} named": [herd.name for herd in farm.herds] for farm in site.farms},
    }
    for what, used in names.items():
        for name, count in Counter(name.casefold() for name in used).items():
            if count > 1:
                yield f"{site.name} would have two {what} “{name}”."
