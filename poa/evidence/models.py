import hashlib

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import models
from django.urls import reverse
from django.utils import timezone

from calculations.refusal import Refusal
from poa.audit.immutability import AppendOnly
from poa.evidence.storage import disk_outage


def sha256_of(file: File) -> str:
    """The file is left at its start."""
    digest = hashlib.sha256()
    for piece in file.chunks():
        digest.update(piece)
    file.seek(0)
    return digest.hexdigest()


class StoredFile(models.Model):
    sha256 = models.CharField(max_length=64, unique=True)
    size = models.PositiveBigIntegerField()

    immutability = AppendOnly()

    def __str__(self) -> str:
        return self.sha256

    @property
    def storage_name(self) -> str:
        return f"sha256/{self.sha256[:2]}/{self.sha256}"

    def open(self) -> File:
        try:
            return default_storage.open(self.storage_name)
        except FileNotFoundError as error:
            raise Refusal(f"The stored file {self.sha256} is missing. Restore it from a backup.") from error
        except OSError as error:
            raise disk_outage(error) from error

    def open_checked(self) -> File:
        """For a file too large to `read`."""
        stream = self.open()
        try:
            is_whole = sha256_of(stream) == self.sha256
        except OSError as error:
            stream.close()
            raise disk_outage(error) from error
        if not is_whole:
            stream.close()
            raise self._damaged()
        return stream

    def _damaged(self) -> Refusal:
        return Refusal(f"The stored file {self.sha256} is damaged. Restore it from a backup.")

    def read(self) -> bytes:
        """The content, checked against its hash."""
        try:
            with self.open() as stream:
                content: bytes = stream.read()
        except OSError as error:
            raise disk_outage(error) from error
        if hashlib.sha256(content).hexdigest() != self.sha256:
            raise self._damaged()
        return content


class Evidence(models.Model):
    stored = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    scope = models.CharField(max_length=100, blank=True, db_index=True)

    immutability = AppendOnly()

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "evidence"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("evidence:download", args=[self.pk])

    @property
    def audit_scope(self) -> str:
        return self.scope
