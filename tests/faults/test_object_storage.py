"""Kraal with its files in S3, which fails in each way that it can."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from calculations.refusal import Refusal
from monitoring.intake import services as intake
from monitoring.intake.models import Upload
from monitoring.meters.models import MeterLog
from poa.accounts.models import User
from poa.audit.immutability import triggers_lifted
from poa.evidence import guard
from poa.evidence.models import Evidence, StoredFile
from poa.evidence.services import attach, store
from poa.evidence.storage import TRIAL_NAME
from poa.jobs import running, watching
from poa.jobs.models import Job
from poa.jobs.services import failures, held_up, run_pending
from poa.operations.backups.restoring import restore_backup
from poa.operations.backups.writing import write_backup
from poa.site import outages
from poa.site.environment import file_storage
from poa.site.outages import STORAGE, Outage
from tests import designs
from tests.faults.s3_stand_in import StandInS3, cut_short, drop, error, hang, only, trickle, web_page
from tests.monitoring.api.bodies import batch, herd_file, post
from tests.processes import wait_until

pytestmark = pytest.mark.slow

BUSY, DENIED = error(503, "SlowDown"), error(403, "AccessDenied")


@pytest.fixture(scope="module")
def server():
    """Boto's client is made once, since that takes longer than most of these tests."""
    from django.conf import settings
    from django.test import override_settings

    server = StandInS3()
    with pytest.MonkeyPatch.context() as patch:
        for name, value in server.environment.items():
            patch.setenv(name, value)
        patch.setattr("botocore.retries.standard.ExponentialBackoff.delay_amount", lambda *_: 0)
        patch.setattr(outages, "COMMAND_WAITS_SECONDS", (0, 0))
        with override_settings(STORAGES=settings.STORAGES | {"default": file_storage(None)}):
            yield server
    server.stop()


@pytest.fixture(autouse=True)
def s3(server, db):
    server.empty()
    default_storage._guard = guard.Guard()
    yield server
    server.mend()


@pytest.fixture
def status(staff, client_for):
    return lambda: client_for(staff).get(reverse("operations:status")).text


def test_uploads_logs_results_downloads_and_backups_need_no_local_file_nor_list_bucket(
    s3, transactional_db, programme, staff, client_for, tmp_path, settings
):
    s3.may_list, settings.DATA_DIR = False, tmp_path / "data"
    site, client = designs.make_site(staff), client_for(staff)
    designs.record_months(staff, site, months=[3])
    intake.import_file(staff, "herds.csv", herd_file(site)["file"].read())
    assert post(client, "readings", batch(site)).status_code == 201
    assert designs.result_of(site).dossier.logs
    assert client.get(Evidence.objects.get().get_absolute_url()).getvalue() == b"%PDF-1.4 certificate.pdf"
    assert b"flow_m3h" in client.get(f"/api/v1/readings/{MeterLog.objects.get().pk}/original/").getvalue()

    files = {stored.sha256: stored.read() for stored in StoredFile.objects.all()}
    assert len(set(s3.objects()) - {TRIAL_NAME}) == len(files) >= 4
    backup = tmp_path / "backup.zip"
    s3.fault = BUSY
    with pytest.raises(Refusal, match=r"No backup was written.*503"):
        write_backup(backup)
    assert not list(tmp_path.glob("*.zip")) + list(tmp_path.glob(".partial*"))
    # Enough to defeat boto's own second try.
    failing = iter([BUSY, drop, BUSY])
    s3.fault = lambda request: next(failing, lambda _: False)(request)
    assert write_backup(backup).lost_files == []

    with triggers_lifted():
        call_command("flush", interactive=False)
    s3.empty()
    s3.fault = DENIED
    with pytest.raises(Refusal, match=r"No rows were restored.*s3:PutObject"):
        restore_backup(backup)
    assert not User.objects.exists()
    s3.fault = None
    restore_backup(backup)
    assert {stored.sha256: stored.read() for stored in StoredFile.objects.all()} == files
    assert not (settings.DATA_DIR / "files").exists()


@pytest.mark.parametrize(
    ("fault", "words", "is_lasting"),
    [
        (BUSY, "answered with an error: 503", False),
        (drop, "dropped the connection", False),
        (cut_short, "dropped the connection", False),
        (hang, "did not answer", False),
        (trickle, "too slow", False),
        (error(403, "InvalidAccessKeyId"), "does not accept Kraal's keys", True),
        (error(404, "NoSuchBucket"), "no bucket named kraal-files", True),
        (error(404, "NotFound"), "answered with an error: 404", True),
        (only("GET", DENIED), "s3:GetObject", True),
        (web_page, "does not answer as S3 does", True),
    ],
)
def test_no_failure_is_taken_for_a_missing_or_damaged_file(fault, words, is_lasting, s3, settings):
    stored = store(b"abc")
    s3.fault = fault
    if fault in (hang, trickle):
        settings.S3_TIMEOUT_SECONDS = 0.2
    with pytest.raises(Outage, match=words) as raised:
        stored.read()
    assert raised.value.is_lasting is is_lasting


@pytest.mark.parametrize("may_list", [True, False])
def test_a_missing_file_is_named_and_mended_by_sending_it_again(may_list, s3):
    s3.may_list = may_list
    stored = store(b"abc")
    s3.empty()
    with pytest.raises(Refusal, match="is missing"):
        stored.read()
    assert store(b"abc").read() == b"abc"


def test_a_very_large_file_goes_in_parts(s3, monkeypatch):
    monkeypatch.setattr("poa.evidence.bucket.ONE_REQUEST_BYTES", 1024**2)
    content = bytes(range(256)) * 36_000
    s3.fault = only("PUT", BUSY)
    with pytest.raises(Outage, match="503"):
        store(content)
    assert not s3.objects()
    s3.mend()
    assert store(content).read() == content


def test_one_denied_file_is_not_missing_where_the_bucket_would_have_said_so(s3):
    stored = store(b"abc")
    s3.fault = lambda request: stored.sha256 in request.path and DENIED(request)
    with pytest.raises(Outage, match="s3:GetObject"):
        stored.read()


@pytest.mark.parametrize("fault", [only("PUT", BUSY), only("PUT", web_page)])
def test_a_page_asks_for_another_try_and_saves_nothing(fault, s3, programme, staff, client_for):
    def send():
        return client_for(staff).post(reverse("intake:send"), {"file": SimpleUploadedFile("a.csv", b"a,b\n")})

    s3.fault = fault
    page = send()
    assert (page.status_code, page["Retry-After"]) == (503, "30")
    assert "cannot use its file storage" in page.text
    assert not Upload.objects.exists()
    assert not StoredFile.objects.exists()
    # Once it is saved, a storage that cannot be read only leaves it to the worker.
    s3.fault = only("GET", BUSY)
    assert send().status_code == 302
    assert Upload.objects.get().step == "reading"


def test_a_logger_is_told_to_send_again(s3, programme, staff, client_for, status):
    site, client = designs.make_site(staff), client_for(staff)
    readings, files = batch(site, range(100, 107)), StoredFile.objects.count()
    s3.fault = drop
    answer = post(client, "readings", readings, key="a")
    assert (answer.status_code, answer["Retry-After"]) == (503, "30")
    assert "Send the same request again" in answer.json()["problems"][0]
    assert (MeterLog.objects.count(), StoredFile.objects.count()) == (0, files)
    assert "The file storage dropped the connection." in status()
    s3.mend()
    assert post(client, "readings", readings, key="a").status_code == 201
    assert MeterLog.objects.get().rows == 7


def test_an_upload_outlasts_any_outage_and_the_status_page_clears(s3, programme, staff, status, monkeypatch):
    site = designs.make_site(staff)
    run_pending()
    upload = intake.receive(staff, "herds.csv", herd_file(site)["file"].read())
    s3.fault = error(403, "SignatureDoesNotMatch")
    run_pending()
    assert held_up().get().run_after > timezone.now()
    assert not failures()
    page = status()
    assert "Check AWS_ACCESS_KEY_ID" in page
    assert "will not pass by itself" in page

    Job.objects.update(waits=len(running.WAITS_SECONDS), run_after=timezone.now())
    run_pending()
    assert "tried this for a day" in failures().get().error
    watching.check(STORAGE)
    assert Upload.objects.get().step == "reading"

    s3.mend()
    watching.check(STORAGE)
    run_pending()
    upload.refresh_from_db()
    assert upload.step == "ready"
    page = status()
    assert "AWS_ACCESS_KEY_ID" not in page
    assert "No job has failed" in page


def test_hanging_downloads_leave_threads_for_everything_else(
    s3, transactional_db, staff, client_for, settings, monkeypatch
):
    address = attach(staff, SimpleUploadedFile("a.pdf", b"abc")).get_absolute_url()
    cookies = client_for(staff).cookies

    def get(path):
        client = Client()
        client.cookies.update(cookies)
        try:
            return client.get(path).status_code
        finally:
            connection.close()

    monkeypatch.setattr(guard, "QUEUE_SECONDS", 0.1)
    s3.fault = hang
    # As many threads as a web process has.
    with ThreadPoolExecutor(8) as threads:
        downloads = [threads.submit(get, address) for _ in range(12)]
        assert threads.submit(get, "/healthz").result() == 200
        wait_until(lambda: sum(download.done() for download in downloads) >= 7 and len(s3.hanging) >= 5)
        assert [download.result() for download in downloads if download.done()] == [503] * 7
        s3.mend()
    assert get(address) == 200


def test_after_a_hang_calls_fail_at_once_for_a_while(s3, settings):
    stored = store(b"abc")
    s3.fault, settings.S3_TIMEOUT_SECONDS = hang, 0.2
    with pytest.raises(Outage):
        stored.read()
    s3.fault, settings.S3_TIMEOUT_SECONDS = None, 60
    with pytest.raises(Outage, match="did not answer"):
        stored.read()
    default_storage._guard._hung_at -= guard.REST * 60
    assert stored.read() == b"abc"
