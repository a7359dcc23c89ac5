"""Adds the package's own files to a version as it is sealed, then has a worker make the ZIP."""

import hashlib
import tempfile
from collections.abc import Iterator
from typing import IO, Any

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import receiver

from cpas.design_document.models import Version as DesignDocument
from monitoring.assembly.dossier import Dossier
from monitoring.package import layout
from monitoring.package.readme import readme
from monitoring.package.writing import write_package
from monitoring.reports.manifest import canonical
from monitoring.reports.models import Version
from monitoring.reports.signing import adds_files, sealed
from monitoring.results.models import Result
from monitoring.verification.models import Citation, Package
from poa.audit import services as audit
from poa.audit.models import AuditEntry
from poa.evidence.models import StoredFile
from poa.evidence.services import store
from poa.evidence.storage import disk_outage
from poa.jobs.services import enqueue

PACK = "verification.pack"


def job_scope(version: Version) -> str:
    return f"package:{version.pk}"


def issued_documents(version: Version) -> QuerySet[DesignDocument]:
    issued = DesignDocument.objects.filter(cpa__coverages__period=version.period_id).exclude(number=None)
    return issued.select_related("cpa", "pdf").defer("state").order_by("cpa__reference", "number")


def packed_documents(version: Version) -> list[DesignDocument]:
    """Each CPA's last before the signature. The audit log has the moment, where the document has only a day."""
    later = AuditEntry.objects.filter(
        target_type=DesignDocument._meta.label_lower, action="issued", at__gt=version.signed_at
    )
    issued = issued_documents(version).exclude(pk__in=[int(entry.target_id) for entry in later])
    return list({document.cpa_id: document for document in issued}.values())


@adds_files
def _own_files(version: Version) -> dict[str, StoredFile]:
    documents = [
        (layout.DesignDocument(cpa_id=document.cpa_id, number=document.number), document.pdf)
        for document in packed_documents(version)
        if document.number
    ]
    about = layout.About(
        made_with=layout.software(), design_documents=[document for document, _ in documents]
    )
    data = layout.indexes(_dossiers(version)) | {layout.ABOUT: about.model_dump()}
    return {
        layout.README: store(readme(version.snapshot, about)),
        **{path: store(canonical(content)) for path, content in data.items()},
        **{document.path: pdf for document, pdf in documents},
    }


def _dossiers(version: Version) -> Iterator[tuple[int, Dossier]]:
    for result in version.snapshot.results:
        yield result.id, Result.objects.only("packed_dossier").get(pk=result.id).dossier


@receiver(sealed)
def _after_sealing(version: Version, **_: Any) -> None:
    cited = (file.evidence_id for file in version.snapshot.evidence if file.evidence_id)
    Citation.objects.bulk_create([Citation(version=version, evidence_id=evidence) for evidence in cited], 500)
    request_package(version)


def request_package(version: Version) -> None:
    enqueue(PACK, key=str(version.pk), scope=job_scope(version), version_id=version.pk)


def make_package(version_id: int) -> None:
    """Run again, it writes the same bytes, and so replaces a ZIP that was lost."""
    version = Version.objects.get(pk=version_id)
    files = {file.sha256: file for file in version.files().values()}
    assert version.manifest is not None
    try:
        with tempfile.TemporaryFile() as output:
            write_package(output, version.manifest.read(), lambda sha256: files[sha256].open())
            stored = _stored(output)
    except OSError as error:
        raise disk_outage(error) from error
    with transaction.atomic():
        package, is_new = Package.objects.get_or_create(version=version, defaults={"stored": stored})
        if is_new:
            audit.record(
                None, "made", package, after={"hash": version.package_hash}, scope=version.audit_scope
            )


def _stored(content: IO[bytes]) -> StoredFile:
    size = content.tell()
    content.seek(0)
    sha256 = hashlib.file_digest(content, "sha256").hexdigest()  # type: ignore[call-overload]
    content.seek(0)
    default_storage.save(StoredFile(sha256=sha256).storage_name, File(content))
    return StoredFile.objects.get_or_create(sha256=sha256, defaults={"size": size})[0]
