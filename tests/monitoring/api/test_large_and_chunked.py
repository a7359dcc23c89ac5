"""Bodies that come in chunks or are cut short, and files that a worker reads."""

import json

import pytest
from django.db import connection
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import reverse

from monitoring.api import handing_over
from monitoring.api.models import Reply
from monitoring.api.resources import uploads
from monitoring.intake import upload_reading
from monitoring.intake.models import Upload
from monitoring.meters import posting
from monitoring.meters.models import MeterLog
from monitoring.records.models import current_records
from poa.jobs.services import run_pending
from poa.pages import bodies
from tests.monitoring.api.bodies import batch, herd_file, herd_month, log_file, post

JSON = "application/json"


def sent(client, path, kind, body, in_chunks=True, cut=0):
    """Django gets the body from gunicorn's own parser, less the last `cut` bytes on the wire."""
    http = pytest.importorskip("gunicorn.http")
    config = pytest.importorskip("gunicorn.config")
    name, value = ("Transfer-Encoding", "chunked") if in_chunks else ("Content-Length", len(body))
    if in_chunks:
        pieces = [body[start : start + 500] for start in range(0, len(body), 500)]
        body = b"".join(b"%x\r\n%s\r\n" % (len(piece), piece) for piece in [*pieces, b""])
    wire = f"POST {path} HTTP/1.1\r\nHost: kraal\r\n{name}: {value}\r\n\r\n".encode() + body
    request = next(http.RequestParser(config.Config(), iter([wire[: len(wire) - cut]]), None))
    framing = {"HTTP_TRANSFER_ENCODING": value} if in_chunks else {"CONTENT_LENGTH": str(value)}
    return client.generic("POST", path, CONTENT_TYPE=kind, **{"wsgi.input": request.body}, **framing)


def three_requests(site):
    return [
        ("/api/v1/readings/", JSON, json.dumps(batch(site)).encode()),
        ("/api/v1/records/", JSON, json.dumps(herd_month(site)).encode()),
        ("/api/v1/uploads/", MULTIPART_CONTENT, encode_multipart(BOUNDARY, log_file(site))),
    ]


def test_chunks_are_saved_whole_or_not_at_all(logger, site):
    for request in three_requests(site):
        for in_chunks, cut in ((True, 5), (True, 60), (False, 1), (False, 60)):
            answer = sent(logger, *request, in_chunks, cut)
            assert (answer.status_code, answer.json()["problems"]) == (400, [bodies.CUT_SHORT])
    assert not (MeterLog.objects.exists() or Upload.objects.exists() or current_records().exists())
    assert [sent(logger, *request).status_code for request in three_requests(site)] == [201, 201, 201]
    assert sorted(MeterLog.objects.values_list("rows", flat=True)) == [12, 24]


@pytest.mark.parametrize("in_chunks", [True, False])
def test_the_limits_hold_however_a_body_comes(logger, site, settings, monkeypatch, in_chunks):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 50
    monkeypatch.setattr(bodies, "MOST_BYTES_WITH_FILES", 50)
    assert [sent(logger, *request, in_chunks).status_code for request in three_requests(site)] == [413] * 3


def test_a_page_takes_a_file_in_chunks(client, staff, site):
    client.force_login(staff)
    request = reverse("intake:send"), MULTIPART_CONTENT, encode_multipart(BOUNDARY, herd_file(site))
    assert "cut short" in sent(client, *request, cut=60).text
    assert sent(client, *request).status_code == 302
    assert Upload.objects.get().step == "ready"


def test_nothing_is_read_inside_a_transaction(logger, site, monkeypatch):
    depths, outside = [], len(connection.atomic_blocks)
    for module in (posting, upload_reading):

        def noting(*given, read=module.log_in, **options):
            depths.append(len(connection.atomic_blocks))
            return read(*given, **options)

        monkeypatch.setattr(module, "log_in", noting)
    assert post(logger, "readings", batch(site), key="a").status_code == 201
    assert post(logger, "uploads", log_file(site), key="b").status_code == 201
    assert depths == [outside, outside]


@pytest.fixture
def large(monkeypatch):
    """Every file counts as large, and no request waits."""
    monkeypatch.setattr(uploads, "QUICK_LOG_BYTES", 0)
    monkeypatch.setattr(uploads, "QUICK_RECORDS_BYTES", 0)
    monkeypatch.setattr(handing_over, "WAIT_SECONDS", 0)


def test_a_large_file_is_answered_as_a_small_one_is(logger, site, large, monkeypatch):
    monkeypatch.setattr(handing_over, "WAIT_SECONDS", 30)
    monkeypatch.setattr(handing_over, "sleep", lambda seconds: run_pending())
    first, again = (post(logger, "uploads", log_file(site)) for _ in range(2))
    assert (first.status_code, first.json()["summary"]) == (201, "Meter log: 12 readings for Flare.")
    assert (again.status_code, again.json()["step"]) == (200, "unchanged")
    assert not Reply.objects.exists()


@pytest.mark.parametrize("key", [None, "a"])
def test_a_slow_file_is_read_once_however_often_it_is_sent(logger, site, large, key):
    for _ in range(2):
        answer = post(logger, "uploads", log_file(site), key)
        assert (answer.status_code, answer["Retry-After"]) == (503, "30")
    assert not MeterLog.objects.exists()
    run_pending()
    assert post(logger, "uploads", log_file(site), key).status_code == 201
    assert (Upload.objects.count(), MeterLog.objects.count()) == (1, 1)


def test_a_caller_may_ask_not_to_wait(api_for, staff, site, large):
    caller = api_for(staff, may_write=True)

    def outcome(animals):
        answer = caller.post(
            "/api/v1/uploads/", herd_file(site, animals), headers={"Prefer": "respond-async"}
        )
        assert (answer.status_code, answer.json()["step"]) == (202, "reading")
        run_pending()
        return caller.get(answer["Location"]).json()

    assert outcome(1000)["step"] == "imported"
    refused = outcome(900)
    assert refused["step"] == "refused" and "Give the reason" in refused["problems"][0]
    answer = post(caller, "uploads", herd_file(site, 900))
    assert (answer.status_code, answer.json()["problems"]) == (400, refused["problems"])
    assert current_records().get().values["animals"] == 1000
