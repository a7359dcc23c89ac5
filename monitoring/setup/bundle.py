"""A workbook with the evidence that came beside it, matched by file name."""

import hashlib
import io
import unicodedata
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import IO

from django.core.files import File
from django.core.files.base import ContentFile

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.opening import is_workbook
from monitoring.setup.cells import guess
from monitoring.setup.columns import KeptFile, folded
from poa.evidence.services import MAX_EVIDENCE_MB, safe_name

WORKBOOK = "setup.xlsx"
MOST_MB = 500
MOST_UNPACKED_MB = 1000
_WORKBOOKS = (".xlsx", ".xls", ".ods")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError)


def plain_name(name: str) -> str:
    """Semicolons part the names in a cell."""
    return safe_name(name).replace(";", "_")


def marked_name(file: KeptFile) -> str:
    """For files that differ, but have one name."""
    path = PurePosixPath(plain_name(file.name))
    return f"{path.stem[:140]}-{file.sha256[:8]}{path.suffix}"


def names_for(files: Iterable[KeptFile]) -> dict[KeptFile, str]:
    alike: dict[str, set[KeptFile]] = defaultdict(set)
    for file in files:
        alike[_key(file.name)].add(file)
    return {
        file: marked_name(file)
        if name == WORKBOOK or len({other.sha256 for other in namesakes}) > 1
        else plain_name(min(namesakes).name)
        for name, namesakes in alike.items()
        for file in namesakes
    }


def _key(name: str) -> str:
    return folded(unicodedata.normalize("NFC", plain_name(name)))


class Bundle:
    """`folder` holds the evidence of a workbook that the command was given alone."""

    def __init__(self, content: bytes | IO[bytes], name: str, folder: Path | None = None) -> None:
        """Nothing is unpacked until it is wanted, so a stream must stay open."""
        self._stream = stream = io.BytesIO(content) if isinstance(content, bytes) else content
        limits.check_size(name, stream.seek(0, io.SEEK_END), MOST_MB * limits.MB)
        stream.seek(0)
        if not is_workbook(start := stream.read(8)):
            raise Refusal(f"{name}: is neither a workbook nor a ZIP. Start from the template, or an export.")
        self.name = self.workbook_name = name
        self._is_zipped = False
        self._files: dict[str, list[zipfile.ZipInfo | Path]] = defaultdict(list)
        self._borrowed: dict[str, File] = {}
        self._hashes: dict[str, str] = {}
        if start.startswith(b"PK") and self._is_archive():
            self._unpack()
        elif folder:
            with suppress(OSError):
                for path in filter(Path.is_file, folder.iterdir()):
                    self._files[_key(path.name)].append(path)

    @property
    def workbook(self) -> bytes:
        if self._is_zipped:
            return bytes(self.file(self.workbook_name).read())
        self._stream.seek(0)
        return self._stream.read(limits.WORKBOOK_BYTES + 1)

    def has(self, name: str) -> bool:
        return _key(name) in self._files

    def file(self, name: str) -> File:
        if name in self._borrowed:
            return self._borrowed[name]
        if not self.has(name):
            raise Refusal(
                f"No file called “{name}” came with the workbook."
                + (guess(_key(name), self._files) or " Put it in one ZIP with the workbook.")
            )
        contents = {self._read(member) for member in self._files[_key(name)]}
        if len(contents) > 1:
            raise Refusal(f"Several different files are called “{name}”. Give each its own name.")
        return ContentFile(contents.pop(), plain_name(name))

    def borrow(self, kept: KeptFile, content: bytes) -> str:
        """Adds a file that Kraal holds. Gives a name that no cell can hold, so only its caller can use it."""
        name = f"{kept.sha256}\0{kept.name}"
        self._borrowed[name] = ContentFile(content, kept.name)
        return name

    def is_same(self, name: str, kept: KeptFile) -> bool:
        """By content or, if the file was not sent again, by name."""
        if not self.has(name):
            return _key(name) in (_key(kept.name), _key(marked_name(kept)))
        if name not in self._hashes:
            try:
                self._hashes[name] = hashlib.sha256(self.file(name).read()).hexdigest()
            except Refusal:
                return False
        return self._hashes[name] == kept.sha256

    def _is_archive(self) -> bool:
        """XLSX and ODS are ZIP files too."""
        try:
            self._archive = zipfile.ZipFile(self._stream)
        except _DAMAGE:
            raise Refusal(f"{self.name}: is damaged. Save it again.") from None
        return {"[Content_Types].xml", "META-INF/manifest.xml"}.isdisjoint(self._archive.namelist())

    def _unpack(self) -> None:
        members = [member for member in self._archive.infolist() if not member.is_dir()]
        size = sum(member.file_size for member in members)
        limits.check_size(self.name, size, MOST_UNPACKED_MB * limits.MB, "once unpacked")
        for member in members:
            # What macOS and an open spreadsheet leave beside a file.
            if not PurePosixPath(member.filename).name.startswith(("._", "~$", ".~")):
                self._files[_key(member.filename)].append(member)
        books = [WORKBOOK] if self.has(WORKBOOK) else [key for key in self._files if key.endswith(_WORKBOOKS)]
        if len(books) != 1:
            found = "several workbooks" if books else "no workbook"
            raise Refusal(f"{self.name}: holds {found}. Call the set-up workbook {WORKBOOK}.")
        self._is_zipped, self.workbook_name = True, books[0]

    def _read(self, member: zipfile.ZipInfo | Path) -> bytes:
        is_loose = isinstance(member, Path)
        name = member.name if isinstance(member, Path) else member.filename
        size = member.stat().st_size if isinstance(member, Path) else member.file_size
        if size > MAX_EVIDENCE_MB * limits.MB:
            raise Refusal(f"{name} is larger than {MAX_EVIDENCE_MB} MB. Send a smaller scan, or split it.")
        try:
            return member.read_bytes() if isinstance(member, Path) else self._archive.read(member)
        except _DAMAGE:
            cause = "cannot be read" if is_loose else f"is damaged in {self.name}, or locked with a password"
            raise Refusal(f"{name} {cause}.") from None
