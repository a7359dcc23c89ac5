"""The signature, which fixes a draft's snapshot, and the seal, which puts all its files under one hash."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from django.core.exceptions import ImproperlyConfigured
from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from calculations.refusal import Refusal
from cpas.design.models import Site
from cpas.design.services import lock_sites
from monitoring.periods.models import Period
from monitoring.periods.services import lock_cpas, lock_period
from monitoring.plan.people import responsible_manager
from monitoring.reports import manifest
from monitoring.reports.models import DOCUMENTS, Draft, Version
from monitoring.reports.preparing import open_draft
from monitoring.reports.readiness import blockers
from monitoring.reports.snapshot import Signature
from monitoring.results.models import Result, unpacked
from poa.accounts.access import MANAGERS, require_role
from poa.accounts.models import User
from poa.audit import chain
from poa.audit import services as audit
from poa.audit.approval import fingerprint, refuse_if_changed
from poa.evidence.models import StoredFile
from poa.evidence.services import store
from poa.jobs.services import enqueue
from poa.programme.models import Programme

SEAL = "reports.seal"

# For the ledger alone: sent with `version`, `snapshot` and `now` under the signature's locks. It may refuse.
claiming = Signal()
# Sent with `version`, inside the transaction that seals it.
sealed = Signal()

Addition = Callable[[Version], Mapping[str, StoredFile]]
Caution = Callable[[Draft], Iterable[str]]

_additions: list[Addition] = []
_cautions: list[Caution] = []


def adds_files(addition: Addition) -> Addition:
    """Puts another app's files, by path, under the hash."""
    _additions.append(addition)
    return addition


def cautions_signer(caution: Caution) -> Caution:
    """Tells the signer what else the signature would bring about. If that changes, they must look again."""
    _cautions.append(caution)
    return caution


def cautions_for(draft: Draft) -> list[str]:
    return [text for caution in _cautions for text in caution(draft)]


def objection_to(user: User, draft: Draft) -> str:
    """Why this person may not sign this draft, if they may not."""
    for cpa in draft.period.cpas.all():
        if responsible_manager(cpa) != user:
            return f"Only the responsible manager of {cpa.reference} may sign its report."
    return "You prepared this draft, so you cannot sign it." if draft.prepared_by == user else ""


@transaction.atomic
def sign(user: User, draft: Draft, seen: str | None = None) -> Version:
    """`draft` is the one that the manager has read. Nothing is calculated or rendered under the locks."""
    require_role(user, MANAGERS)
    period = _lock_everything(draft.period)
    latest = open_draft(period)
    if latest is None or latest.pk != draft.pk:
        raise Refusal("This draft has been signed or replaced since you opened it. Read the latest one.")
    if objection := objection_to(user, latest):
        raise Refusal(objection)
    if found := blockers(period):
        raise Refusal(*(notice.text for notices in found.values() for notice in notices))
    refuse_if_changed(seen, fingerprint(cautions_for(latest)), "What this signature would bring about")

    now, (position, head) = timezone.now(), chain.head()
    signature = Signature(
        name=str(user), at=timezone.localtime(now), audit_position=position, audit_head=head
    )
    snapshot = latest.snapshot.model_copy(update={"signature": signature})
    frozen = store(snapshot.dump())
    period.versions.filter(superseded_at=None).update(superseded_at=now)
    version = Version.objects.create(
        period=period, number=latest.number, draft=latest, signed_by=user, snapshot_file=frozen
    )
    if not claiming.send(Version, version=version, snapshot=snapshot, now=now):
        raise ImproperlyConfigured("Nothing may be signed without the ledger, which refuses a double claim.")
    version.signed_at = now
    version.save(update_fields=["signed_at"])
    Period.objects.filter(pk=period.pk, signed_at=None).update(signed_at=now)
    signed = {"credits": snapshot.credits, "snapshot": frozen.sha256}
    audit.record(user, "signed", version, after=signed, reason=latest.reason)
    request_seal(version)
    return version


def request_seal(version: Version) -> None:
    enqueue(SEAL, key=str(version.pk), scope=version.audit_scope, version_id=version.pk)


def seal(version_id: int) -> None:
    """Reads only what the signature froze, so data that arrives meanwhile cannot reach the documents."""
    from monitoring.reports.rendering import render  # Only workers load the typesetter.

    version = Version.objects.get(pk=version_id)
    if version.is_sealed or version.snapshot_file is None:
        return
    snapshot, results = version.snapshot, list(version.results())
    documents = {kind: store(content) for kind, content in render(snapshot, results).items()}
    files = {DOCUMENTS[kind]: stored.sha256 for kind, stored in documents.items()}
    files[manifest.SNAPSHOT] = version.snapshot_file.sha256
    for result in results:
        files |= {manifest.result_path(result.pk, part): store(data).sha256 for part, data in _parts(result)}
    for file in [*snapshot.uploads, *snapshot.evidence]:
        # Reading checks the hash: a version is never sealed over a lost or damaged file.
        StoredFile.objects.get(sha256=file.sha256).read()
        files[file.path] = file.sha256
    for addition in _additions:
        files |= {path: stored.sha256 for path, stored in addition(version).items()}
    listed = store(manifest.dump(files))
    with transaction.atomic():
        if Version.objects.filter(pk=version.pk, manifest=None).update(manifest=listed, **documents):
            audit.record(None, "sealed", version, after={"hash": listed.sha256})
            version.refresh_from_db()
            sealed.send(Version, version=version)


def _parts(result: Result) -> Iterator[tuple[str, bytes]]:
    assert result.packed_trace is not None, "Preparing keeps the trace of every result."
    yield "dossier", unpacked(result.packed_dossier)
    yield "case", unpacked(result.packed_case)
    yield "trace", unpacked(result.packed_trace)
    yield "values", manifest.canonical(result.values)


def _lock_everything(period: Period) -> Period:
    """In the order in which settings, inclusion, design changes and uploads take the same locks."""
    period = lock_period(period)
    list(Programme.objects.select_for_update(no_key=True))
    cpas = lock_cpas(period.coverages.values_list("cpa", flat=True))
    lock_sites(list(Site.ever.filter(cpa__in=cpas).values_list("pk", flat=True)))
    return period
