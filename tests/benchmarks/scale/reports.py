"""Signed reports and their credits. Results and claims are real. A stand-in takes the documents' place."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

from django.utils import timezone

from monitoring.credits.models import Agreement, Contract, Party, Payment, Sale
from monitoring.ledger.models import Disposal, Movement
from monitoring.ledger.services import enter_claims
from monitoring.package import layout
from monitoring.periods.models import Coverage, Period
from monitoring.reports import manifest
from monitoring.reports.collecting import collect, site_years
from monitoring.reports.models import DOCUMENTS, Draft, Version
from monitoring.reports.snapshot import Signature
from monitoring.results.models import Result, SiteYear
from monitoring.results.services import result_for
from monitoring.verification.models import Package
from poa.audit import chain
from poa.evidence.models import Evidence
from poa.evidence.services import store
from tests.benchmarks.scale.snapshots import in_brief

STAND_IN = b"%PDF invented"
BUYERS = 5
PRICE = {"price": Decimal("12.50"), "currency": "EUR"}


def is_reporting(cpa):
    """Four CPAs in five, the largest among them."""
    return int(cpa.reference.removeprefix("BULK-")) % 5 != 3


def sign_years(user, cpas, years, in_full=False):
    """A period for each CPA and year: signed, verified, issued as one block of serial numbers, and partly sold."""
    for cpa in sorted(filter(is_reporting, cpas), key=lambda cpa: cpa.pk):
        evidence = Evidence.objects.filter(scope=f"cpa:{cpa.pk}").earliest("pk")
        for year in years:
            for claim in _sign(user, cpa, year, in_full).claims.filter(tonnes__gte=100):
                _sell(user, _issue(user, claim, evidence), evidence)


def add_period(user, cpa, year):
    days = {"start": date(year, 1, 1), "end": date(year, 12, 31)}
    return Coverage.objects.create(period=Period.objects.create(created_by=user, **days), cpa=cpa, **days)


def add_draft(user, coverage, in_full):
    results = _results(coverage)
    snapshot = collect(coverage.period, 1, results) if in_full else in_brief(coverage, results)
    snapshot = snapshot.model_copy(update={"prepared_by": str(user), "prepared_on": coverage.end})
    draft = Draft.objects.create(
        period=coverage.period,
        number=1,
        prepared_by=user,
        snapshot_file=store(snapshot.dump()),
        credits=snapshot.credits,
        owed={part.id: [part.brought_forward, part.carried_forward] for part in snapshot.cpas},
        percent_done=100,
        finished_at=timezone.now(),
        **dict.fromkeys(DOCUMENTS, store(STAND_IN)),
    )
    return draft, snapshot, results


def _results(coverage):
    rows = SiteYear.objects.filter(site__cpa=coverage.cpa, year=coverage.start.year, result__isnull=False)
    rows = rows.select_related("result").defer(*(f"result__{name}" for name in Result.BULKY))
    stored = {(row.site_id, row.result.span): row.result for row in rows}
    results = []
    for site, span in site_years(coverage):
        results.append(stored.get((site.pk, span)) or result_for(site, span))
        results[-1].site = site
    return results


def _sign(user, cpa, year, in_full):
    draft, snapshot, results = add_draft(user, add_period(user, cpa, year), in_full)
    stand_in = draft.pdf
    at = min(datetime.combine(snapshot.end + timedelta(days=45), time(), UTC), timezone.now())
    position, head = chain.head()
    signature = Signature(name=str(user), at=at, audit_position=position, audit_head=head)
    frozen = store(snapshot.model_copy(update={"signature": signature}).dump())
    files = {manifest.SNAPSHOT: frozen.sha256} | dict.fromkeys(DOCUMENTS.values(), stand_in.sha256)
    indexes = layout.indexes((result.pk, result.dossier) for result in results if in_full)
    files[layout.POPULATION] = store(manifest.canonical(indexes[layout.POPULATION])).sha256
    version = Version.objects.create(
        period=draft.period,
        number=1,
        draft=draft,
        signed_by=user,
        snapshot_file=frozen,
        manifest=store(manifest.dump(files)),
        **dict.fromkeys(DOCUMENTS, stand_in),
    )
    enter_claims(version, snapshot, at)
    version.signed_at = at
    version.save(update_fields=["signed_at"])
    Period.objects.filter(pk=draft.period_id).update(signed_at=at)
    Package.objects.create(version=version, stored=stand_in)
    return version


def _issue(user, claim, evidence):
    entry = {"claim": claim, "tonnes": claim.tonnes, "evidence": evidence, "entered_by": user}
    entry["on"] = timezone.localdate(claim.version.signed_at)
    Movement.objects.create(step=Movement.Step.VERIFIED, reference=f"Opinion {claim.pk}", **entry)
    series = {"serial_prefix": f"{claim.cpa.reference}-{claim.vintage}-", "serial_suffix": ""}
    return Movement.objects.create(
        step=Movement.Step.ISSUED, first_number=1, serial_digits=0, **series, **entry
    )


def _sell(user, issuance, evidence):
    """The registry keeps a fiftieth, half is delivered under a contract, and the implementer is paid."""
    cpa, on, kept, sold = issuance.claim.cpa, issuance.on, issuance.tonnes // 50, issuance.tonnes // 2
    entry = {"issuance": issuance, "on": on, "evidence": evidence, "entered_by": user}
    Disposal.objects.create(kind=Disposal.Kind.DEDUCTION, first_number=1, tonnes=kept, **entry)
    delivery = Disposal.objects.create(
        kind=Disposal.Kind.TRANSFER, first_number=kept + 1, tonnes=sold, **entry
    )
    buyer, _ = Party.objects.get_or_create(
        name=f"Invented buyer {cpa.pk % BUYERS + 1}", role=Party.Role.BUYER
    )
    terms = {"signed_on": on, "due_on": on + timedelta(days=365), "volume": 2_000_000, **PRICE}
    contract, _ = Contract.objects.get_or_create(party=buyer, reference=f"Offtake {on.year}", defaults=terms)
    Sale.objects.create(disposal=delivery, buyer=buyer, contract=contract, **PRICE)
    farm, _ = Party.objects.get_or_create(name=cpa.implementer, role=Party.Role.IMPLEMENTER)
    Agreement.objects.get_or_create(party=farm, cpa=cpa, signed_on=cpa.crediting_start, share_percent=60)
    Payment.objects.create(party=farm, on=on, amount=sold * 7, currency=PRICE["currency"])
