"""Files in S3. Each call ends in time, with the whole file, with FileNotFoundError or with an Outage."""

import io
import threading
from collections.abc import Callable
from tempfile import SpooledTemporaryFile
from typing import Any, TypeVar

from boto3.s3.transfer import TransferConfig
from botocore import exceptions as boto
from botocore.config import Config
from django.conf import settings
from django.core.files import File
from storages.backends.s3 import S3Storage

from poa.evidence.guard import Allowance, Guard, Silence
from poa.evidence.storage import TRIAL, TRIAL_NAME
from poa.site.outages import STORAGE, Outage

Answer = TypeVar("Answer")

PIECE_BYTES = 256 * 1024
IN_MEMORY_BYTES = 8 * 1024**2
ONE_REQUEST_BYTES = 1024**3
NEVER_STORED = f"sha256/00/{'0' * 64}"

WRONG_KEYS = "does not accept Kraal's keys. Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
WRONG_REGION = "keeps the bucket {bucket} in another region. Check AWS_DEFAULT_REGION and KRAAL_S3_ENDPOINT."
NOT_S3 = "does not answer as S3 does. Check KRAAL_S3_ENDPOINT."
LASTING = {
    **dict.fromkeys(
        ["InvalidAccessKeyId", "SignatureDoesNotMatch", "ExpiredToken", "InvalidToken"], WRONG_KEYS
    ),
    **dict.fromkeys(["PermanentRedirect", "AuthorizationHeaderMalformed"], WRONG_REGION),
    "NoSuchBucket": "has no bucket named {bucket}. Check KRAAL_S3_BUCKET.",
    "AccessDenied": "does not let Kraal {verb} files in the bucket {bucket}. Give its keys s3:{operation}.",
    "RequestTimeTooSkewed": "says that this server's clock is wrong. Set the clock.",
}


class BucketStorage(S3Storage):
    def __init__(self, **options: Any) -> None:
        seconds = settings.S3_TIMEOUT_SECONDS
        # One quick second try. Jobs and commands have slower ones of their own.
        retries = {"mode": "standard", "total_max_attempts": 2}
        config = Config(connect_timeout=seconds, read_timeout=seconds, retries=retries)
        super().__init__(client_config=config, transfer_config=TransferConfig(use_threads=False), **options)
        self._guard, self._connecting = Guard(), threading.Lock()

    def exists(self, name: str) -> bool:
        """False also if the bucket will not say, as it does not without ListBucket."""

        def look(client: Any, _: Allowance) -> bool:
            try:
                client.head_object(Bucket=self.bucket_name, Key=name)
            except boto.ClientError as error:
                # An answer to HEAD gives no reason. Whatever is asked next will.
                if _is_passing(error):
                    raise
                return False
            return True

        return self._call(look)

    def delete(self, name: str) -> None:
        self._call(lambda client, _: client.delete_object(Bucket=self.bucket_name, Key=name))

    def _open(self, name: str, mode: str = "rb") -> File:
        """Fetched whole, so that a failure comes before any of it is used or sent on."""

        def fetch(client: Any, allowance: Allowance) -> File | None:
            if not (answer := self._get(client, name)):
                return None
            allowance.add_time_for(answer.get("ContentLength", 0))
            copy = SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115
            try:
                for piece in answer["Body"].iter_chunks(PIECE_BYTES):
                    copy.write(piece)
                    if not allowance.seconds_left:
                        raise Silence
            except BaseException:
                copy.close()
                raise
            finally:
                answer["Body"].close()
            file = File(copy, name)
            file.size = copy.tell()
            file.seek(0)
            return file

        if (file := self._call(fetch)) is None:
            raise FileNotFoundError(name)
        return file

    def _save(self, name: str, content: File) -> str:
        def send(client: Any, allowance: Allowance) -> None:
            allowance.add_time_for(content.size)
            content.seek(0)
            if content.size > ONE_REQUEST_BYTES:
                S3Storage._save(self, name, content)
            else:
                self._put(client, name, content.file)

        self._call(send)
        return name

    def _put(self, client: Any, name: str, content: Any) -> None:
        _from_s3(client.put_object(Bucket=self.bucket_name, Key=name, Body=content))

    def _get(self, client: Any, name: str) -> dict[str, Any] | None:
        answer = self._ask(client, name)
        if isinstance(answer, boto.ClientError) and self._hides_missing_files(client):
            # Asked again, in case the permission was given only a moment ago.
            answer = self._ask(client, name)
            return None if isinstance(answer, boto.ClientError) else answer
        if isinstance(answer, boto.ClientError):
            raise answer
        return answer

    def _ask(self, client: Any, name: str) -> Any:
        """The object, None if there is none, or the error that denies it."""
        try:
            return _from_s3(client.get_object(Bucket=self.bucket_name, Key=name))
        except boto.ClientError as error:
            if _code(error) not in ("NoSuchKey", "AccessDenied"):
                raise
            return None if _code(error) == "NoSuchKey" else error

    def _hides_missing_files(self, client: Any) -> bool:
        """Without ListBucket, S3 denies a missing file. That is believed only while another can be read."""
        if self._ask(client, NEVER_STORED) is None:
            return False
        if not isinstance(trial := self._ask(client, TRIAL_NAME), dict):
            self._put(client, TRIAL_NAME, io.BytesIO(TRIAL))
            trial = self._ask(client, TRIAL_NAME)
        return isinstance(trial, dict) and trial["Body"].read() == TRIAL

    def _call(self, action: Callable[[Any, Allowance], Answer]) -> Answer:
        def explained(allowance: Allowance) -> Answer:
            try:
                return action(client, allowance)
            except (boto.BotoCoreError, boto.ClientError, OSError) as error:
                raise self._outage(error) from error

        try:
            # One client serves all threads. Making it takes a moment, which is not the bucket's fault.
            with self._connecting:
                client = self.bucket.meta.client
        except (boto.BotoCoreError, ValueError) as error:
            raise Outage(f"The file storage's settings cannot be used: {error}", STORAGE, True) from error
        return self._guard.call(explained)

    def _outage(self, error: Exception) -> Outage:
        if isinstance(error, boto.ReadTimeoutError | boto.ConnectTimeoutError):
            return Silence()
        is_lasting = True
        if isinstance(error, boto.ClientError):
            is_lasting = not _is_passing(error)
            verb = {"GetObject": "read", "DeleteObject": "delete"}.get(error.operation_name, "write")
            operation = "PutObject" if verb == "write" else error.operation_name
            if known := LASTING.get(_code(error)):
                words = known.format(bucket=self.bucket_name, verb=verb, operation=operation)
            else:
                words = (
                    f"answered with an error: {_status(error)} {error.response['Error'].get('Message', '')}"
                )
        elif isinstance(error, boto.NoCredentialsError | boto.PartialCredentialsError):
            words = "needs keys. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
        elif isinstance(error, boto.ParamValidationError):
            words = f"cannot have a bucket named {self.bucket_name}. Check KRAAL_S3_BUCKET."
        elif isinstance(error, boto.SSLError):
            words = "cannot be reached securely. Check KRAAL_S3_ENDPOINT and its certificate."
        elif isinstance(error, boto.EndpointConnectionError):
            words, is_lasting = "cannot be reached. If this goes on, check KRAAL_S3_ENDPOINT.", False
        elif isinstance(error, boto.BotoCoreError):
            words, is_lasting = "dropped the connection.", False
        else:
            words, is_lasting = f"cannot pass a file through this server: {error}", False
        return Outage(f"The file storage {words.strip().rstrip('.')}.", STORAGE, is_lasting)


def _from_s3(answer: dict[str, Any]) -> dict[str, Any]:
    """A web server's "200 OK" must not pass for a stored file."""
    if "ETag" not in answer:
        raise Outage(f"The file storage {NOT_S3}", STORAGE, is_lasting=True)
    return answer


def _code(error: boto.ClientError) -> str:
    return str(error.response.get("Error", {}).get("Code", ""))


def _status(error: boto.ClientError) -> int:
    return int(error.response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0))


def _is_passing(error: boto.ClientError) -> bool:
    return _status(error) >= 500 or _status(error) in (408, 429) or _code(error) == "RequestTimeout"
