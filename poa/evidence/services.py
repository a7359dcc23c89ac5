import errno
import re
import tempfile
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path, PurePosixPath

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.http import FileResponse

from calculations.refusal import Refusal
from poa.accounts.models import User
from poa.audit import services as audit
from poa.evidence.models import Evidence, StoredFile, sha256_of
from poa.site.outages import STORAGE, Outage

MAX_EVIDENCE_MB = 50

Reader = Callable[[User, Evidence], bool]
_readers: list[Reader] = []
_held_back: ContextVar[Path | None] = ContextVar("held_back", default=None)


class NotSaved(Refusal, Outage):
    """The server's own disk failed. A form shows this and keeps what was typed; a job waits."""

    def __init__(self, problem: str) -> None:
        super().__init__(problem)
        self.service, self.is_lasting = STORAGE, True


def store(content: bytes | File) -> StoredFile:
    """Keep content under its hash. The file is written before its row, so no row lacks a file."""
    return row_of(write_ahead(content))


def write_ahead(content: bytes | File) -> StoredFile:
    """The slow half of `store`, which needs no transaction. It gives what `row_of` takes."""
    file = content if isinstance(content, File) else ContentFile(content)
    stored = StoredFile(sha256=sha256_of(file), size=file.size)
    with _disk_faults_explained():
        if (held := _held_back.get()) is None:
            _write(stored, file)
        else:
            with (held / stored.sha256).open("wb") as waiting:
                waiting.writelines(file.chunks())
    return stored


def row_of(written: StoredFile) -> StoredFile:
    return StoredFile.objects.get_or_create(sha256=written.sha256, defaults={"size": written.size})[0]


@contextmanager
def files_held_back() -> Iterator[Callable[[], None]]:
    """For a transaction that may be only a trial. Call what it gives before a commit, to write the files."""

    def write() -> None:
        for path in Path(folder).iterdir():
            with _disk_faults_explained(), path.open("rb") as stream:
                _write(StoredFile(sha256=path.name), File(stream))

    with tempfile.TemporaryDirectory(prefix="kraal-held-") as folder:
        token = _held_back.set(Path(folder))
        try:
            yield write
        finally:
            _held_back.reset(token)


def _write(stored: StoredFile, file: File) -> None:
    if not _is_intact(stored):
        default_storage.save(stored.storage_name, file)


@contextmanager
def _disk_faults_explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cause = "the server's disk is full" if full else "the server could not write to its storage"
        raise NotSaved(
            f"The file was not saved, because {cause}. Nothing has changed. Tell a manager, then try again."
        ) from error


def attach(user: User | None, uploaded_file: File, *, scope: str = "", description: str = "") -> Evidence:
    name = safe_name(uploaded_file.name or "")
    if uploaded_file.size > MAX_EVIDENCE_MB * 1024**2:
        raise Refusal(f"{name} is larger than {MAX_EVIDENCE_MB} MB. Send a smaller scan, or split it.")
    content = b"".join(uploaded_file.chunks())
    if not content:
        raise Refusal(f"{name} is empty. Choose the file again.")
    with transaction.atomic():
        evidence = Evidence.objects.create(
            stored=store(content), name=name, description=description, uploaded_by=user, scope=scope
        )
        audit.record(user, "attached", evidence, after={"name": name, "sha256": evidence.stored.sha256})
    return evidence


def register_reader(rule: Reader) -> Reader:
    """Let operators or verifiers download the evidence for which `rule(user, evidence)` is true."""
    _readers.append(rule)
    return rule


def may_read(user: User, evidence: Evidence) -> bool:
    return user.is_programme_staff or any(rule(user, evidence) for rule in _readers)


def download_response(stored: StoredFile, name: str) -> FileResponse:
    """Always a download, never a page, whatever the file holds. The caller checks permission first."""
    response = FileResponse(stored.open(), as_attachment=True, filename=safe_name(name))
    if any(word in response["Content-Type"] for word in ("html", "script", "svg", "/xml", "css")):
        response["Content-Type"] = "application/octet-stream"
    response["X-Content-Type-Options"] = "nosniff"
    response["Cache-Control"] = "private, no-store"
    return response


def safe_name(name: str) -> str:
    """A name that is harmless in a header, a ZIP or a folder."""
    last = re.split(r"[/\\]", name)[-1]
    visible = "".join(letter for letter in last if not unicodedata.category(letter).startswith("C"))
    path = PurePosixPath(re.sub(r'[<>:"|?*]', "_", visible).strip(" .") or "file")
    return path.stem[:150] + path.suffix[:20]


def _is_intact(stored: StoredFile) -> bool:
    if not default_storage.exists(stored.storage_name):
        return False
    try:
        stored.open_checked().close()
    except Refusal:
        return False
    return True
