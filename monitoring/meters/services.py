"""The ways in which a site's logs and flare tests change."""

import hashlib
from collections.abc import Callable, Sequence
from collections.abc import Mapping as MappingOf
from datetime import date
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.db import transaction
from django.utils import timezone

from calculations.refusal import Refusal
from calculations.tools.gas import AT_REFERENCE, Meter
from cpas.design.access import sites_kept_by
from cpas.design.models import Burner, Site
from cpas.design.services import lock_sites
from monitoring.files.originals import as_posted
from monitoring.meters.amounts import AMOUNT_METERS
from monitoring.meters.bundles import Joined, bundle_after, join_ahead, unbundle
from monitoring.meters.descriptions import amount_points
from monitoring.meters.displacing import displacement
from monitoring.meters.models import (
    PARQUET_FORMAT,
    FlareTest,
    LogMonth,
    MeterLog,
    standing_logs,
    standing_months,
    zone_of,
)
from monitoring.meters.points import OUTLET
from monitoring.meters.posting import (
    is_described_alike,
    mapping_of_batch,
    not_withdrawn,
    prepare_batch,
    withdrawn_note,
)
from monitoring.meters.preparing import PreparedLog
from monitoring.meters.windows import reach_of
from monitoring.records.models import current_records
from monitoring.results.services import request_results
from poa.accounts.access import STAFF, require_role
from poa.accounts.models import User
from poa.audit import services as audit
from poa.audit import withdrawal
from poa.evidence.models import StoredFile
from poa.evidence.services import attach, row_of, write_ahead


class Added(NamedTuple):
    log: MeterLog
    # False if these readings already stood at this point, or had been withdrawn from it, so that nothing changed.
    is_new: bool


class Outcome(NamedTuple):
    added: Added
    # For the sender: what was unrecorded or left out, and what the log cost.
    warnings: list[str]


class DescribedOtherwise(Refusal):
    """The same readings already stand under another description."""


def add_log(user: User, site: Site, original: StoredFile, name: str, prepared: PreparedLog) -> Added:
    return receive_log(user, site, original, name, prepared).added


@transaction.atomic
def receive_log(
    user: User,
    site: Site,
    original: StoredFile,
    name: str,
    prepared: PreparedLog,
    ahead: Joined | None = None,
) -> Outcome:
    _check_keeper(user, site)
    lock_sites([site.pk])
    burner = _burner(site, prepared.point)
    if standing := standing_logs().filter(site=site, point=prepared.point, original=original).first():
        if not is_described_alike(standing, prepared):
            raise DescribedOtherwise(
                f"{name}: these readings already stand as log {standing.pk}, with another description of the meter "
                "or its interval, so nothing was changed. Withdraw that log on the site's Meters page, then send "
                "them again."
            )
        if not is_read_again(standing, prepared):
            return Outcome(Added(standing, False), [])
        withdraw_log(user, standing, "The same file was uploaded again, and read by today's rules.")
    _check_not_a_twin(site, name, prepared)
    with displacement(site, prepared) as costs:
        log = _create(user, site, burner, original, name, prepared)
        if prepared.is_batch:
            bundle_after(log, ahead)
    after = {"sha256": original.sha256, "from": prepared.start, "to": prepared.end, "meter": prepared.meter}
    audit.record(user, "added", log, after=after | ({"warnings": costs} if costs else {}))
    _request_results(log)
    return Outcome(Added(log, True), [*costs, *_outranked(log), *prepared.warnings])


def is_read_again(standing: MeterLog, prepared: PreparedLog) -> bool:
    """Whether a log that was reduced by itself is to give way to the same file's readings."""
    return not standing.interval_seconds and prepared.format == PARQUET_FORMAT


def _check_not_a_twin(site: Site, name: str, prepared: PreparedLog) -> None:
    # All the gas may reach one device, and all the power may leave by one meter.
    wholes = (OUTLET, "generated_mwh")
    if not prepared.flow_digest or prepared.point in wholes:
        return
    for twin in standing_logs().filter(flow_digest=prepared.flow_digest).order_by():
        if twin.site_id == site.pk and twin.point not in (*wholes, prepared.point):
            why = "nothing counts twice" if prepared.point in AMOUNT_METERS else "gas is burnt only once"
            raise Refusal(
                f"{name}: these readings are also those of {twin.point_name}, and {why}. "
                "Choose this meter's own column, or withdraw the other log."
            )


def _create(
    user: User, site: Site, burner: Burner | None, original: StoredFile, name: str, prepared: PreparedLog
) -> MeterLog:
    zone = zone_of(prepared.mapping)
    interval_seconds = prepared.interval_seconds if prepared.format == PARQUET_FORMAT else 0
    log = MeterLog.objects.create(
        site=site,
        burner=burner,
        original=original,
        name=name,
        start=timezone.make_aware(prepared.start, zone),
        end=timezone.make_aware(prepared.end, zone),
        interval_seconds=interval_seconds,
        entered_by=user,
        **prepared.model_dump(include={"point", "mapping", "meter", "rows", "has_methane", "flow_digest"}),
    )
    parquets = StoredFile.objects.in_bulk([month.parquet for month in prepared.months], field_name="sha256")
    LogMonth.objects.bulk_create(
        LogMonth(
            log=log,
            site=site,
            format=prepared.format,
            parquet=parquets[month.parquet],
            start=month.start and timezone.make_aware(month.start, zone),
            end=month.end and timezone.make_aware(month.end, zone),
            interval_seconds=interval_seconds,
            batches=int(prepared.is_batch and len(prepared.months) == 1),
            **month.model_dump(include={"month", "rows", "seconds", "is_inner", "lacks_methane"}),
        )
        for month in prepared.months
    )
    return log


def _outranked(log: MeterLog) -> list[str]:
    months = standing_months().filter(
        site=log.site_id, month__in=log.months.values("month"), log__point=log.point
    )
    earlier = months.filter(start__lt=log.end, end__gt=log.start, log__lt=log.pk).select_related("log")
    return [
        f"They overlap {month.as_file().name}, whose meter is described otherwise. For the same times it stands, "
        "until it is withdrawn."
        for month in earlier
        if Meter(**month.log.meter) != Meter(**log.meter)
    ][:1]


def _request_results(log: MeterLog) -> None:
    """A result ends with the last month that has records, so a later reading has nothing to change yet."""
    reach = reach_of(log.interval_seconds)
    first, last = (timezone.localtime(moment).date() for moment in (log.start - reach, log.end + reach))
    if current_records().filter(site=log.site_id, month__gte=first.replace(day=1)).exists():
        request_results(log.site, range(first.year, last.year + 1))


def post_readings(
    user: User,
    site: Site,
    point: str,
    readings: Sequence[MappingOf[str, Any]],
    meter: Meter | None = None,
    interval_seconds: float | None = None,
) -> Added:
    """Readings in the standard columns, each with its `time`. Posting the same ones again changes nothing.

    With no `meter`, the point's last description holds. Give `interval_seconds` with a batch too short to show it.
    """
    return receive_readings(user, site, point, readings, meter, interval_seconds).added


def receive_readings(
    user: User,
    site: Site,
    point: str,
    readings: Sequence[MappingOf[str, Any]],
    meter: Meter | None = None,
    interval_seconds: float | None = None,
    are_amounts: bool = False,
) -> Outcome:
    """As `post_readings`. `are_amounts` says that figures which only rise are not a counter's readings."""
    return read_batch(user, site, point, readings, meter, interval_seconds, are_amounts)()


def read_batch(
    user: User,
    site: Site,
    point: str,
    readings: Sequence[MappingOf[str, Any]],
    meter: Meter | None,
    interval_seconds: float | None,
    are_amounts: bool,
) -> Callable[[], Outcome]:
    """The half of `receive_readings` that needs no transaction. It gives the other half."""
    _check_keeper(user, site)
    _burner(site, point)
    data = as_posted(readings)
    sha256 = hashlib.sha256(data).hexdigest()
    # By the original alone, which is the narrow way in however many batches the site has.
    same = MeterLog.ever.filter(original__in=StoredFile.objects.filter(sha256=sha256))
    earlier = next(
        (log for log in same.order_by("-pk") if (log.site_id, log.point) == (site.pk, point)), None
    )
    if not (described := meter or (Meter(**earlier.meter) if earlier else last_meter(site, point))):
        raise Refusal("This metering point has no log yet, so describe its meter.")
    name = f"readings-{sha256[:12]}.json"
    prepared = prepare_batch(
        site, point, data, name, described, mapping_of_batch(interval_seconds, are_amounts)
    )
    kept, withdrawn = not_withdrawn(site, point, readings, prepared, is_described=meter is not None)
    if not withdrawn:
        written = write_ahead(data)
        ahead = None if earlier else join_ahead(site.pk, prepared)
        return lambda: receive_log(user, site, row_of(written), name, prepared, ahead)
    note = withdrawn_note(withdrawn, len(readings) - len(kept))
    if not kept:
        return lambda: Outcome(Added(withdrawn, False), [note])
    add_the_rest = read_batch(user, site, point, kept, described, prepared.interval_seconds, are_amounts)

    def add() -> Outcome:
        rest = add_the_rest()
        return Outcome(rest.added, [note, *rest.warnings])

    return add


def last_meter(site: Site, point: str) -> Meter | None:
    if point in AMOUNT_METERS:
        return AT_REFERENCE
    described = (
        standing_months().filter(site=site, log__point=point).values_list("log__meter", flat=True).last()
    )
    return Meter(**described) if described else None


@transaction.atomic
def withdraw_log(user: User, log: MeterLog, reason: str) -> None:
    """Its readings stop counting. The file, and the results that used it, stay."""
    _check_keeper(user, log.site)
    lock_sites([log.site_id])
    withdrawal.withdraw(user, log, reason)
    unbundle(log)
    _request_results(log)


@transaction.atomic
def record_flare_test(
    user: User, burner: Burner, tested_on: date, efficiency_percent: float, report: File
) -> FlareTest:
    require_role(user, STAFF)
    if burner.kind not in (Burner.Kind.ENCLOSED, Burner.Kind.LOW_HEIGHT):
        raise Refusal(f"{burner} is not an enclosed flare, so its exhaust cannot be tested.")
    if tested_on > timezone.localdate():
        raise Refusal("The day of the test is in the future.")
    if not 0 <= efficiency_percent <= 100:
        raise Refusal("The efficiency must be from 0 to 100%.")
    if 0 < efficiency_percent <= 1:
        raise Refusal("The efficiency is in percent: for 0.98, type 98.")
    lock_sites([burner.site_id])
    evidence = attach(user, report, scope=burner.audit_scope, description=f"Exhaust test of {burner}")
    test = FlareTest(
        burner=burner,
        tested_on=tested_on,
        efficiency_percent=efficiency_percent,
        evidence=evidence,
        entered_by=user,
    )
    audit.save(user, test)
    request_results(burner.site, range(tested_on.year, date.max.year))
    return test


@transaction.atomic
def withdraw_flare_test(user: User, test: FlareTest, reason: str) -> None:
    require_role(user, STAFF)
    lock_sites([test.site.pk])
    withdrawal.withdraw(user, test, reason)
    request_results(test.site, range(test.tested_on.year, date.max.year))


def _check_keeper(user: User, site: Site) -> None:
    if not sites_kept_by(user).filter(pk=site.pk).exists():
        raise PermissionDenied("You do not keep the records of this site.")


def _burner(site: Site, point: str) -> Burner | None:
    burners = {str(burner.pk): burner for burner in Burner.ever.filter(site=site)}
    if point != OUTLET and point not in burners:
        others = amount_points(site)
        if point not in others:
            known = ", ".join([OUTLET, *burners, *others])
            raise Refusal(f"{site} has no metering point “{point}”. Its points: {known}.")
    return burners.get(point)
