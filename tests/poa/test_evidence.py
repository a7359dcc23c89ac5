import errno
import os

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler

from calculations.refusal import Refusal
from poa.evidence import services
from poa.evidence.models import Evidence, StoredFile
from poa.jobs.registry import TASKS
from poa.jobs.services import enqueue, held_up, run_pending

# The example in FIPS 180-2.
SHA256_OF_ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"


@pytest.fixture(autouse=True)
def folder(db, settings, tmp_path):
    storage = {**settings.STORAGES["default"], "OPTIONS": {"location": tmp_path}}
    settings.STORAGES = {**settings.STORAGES, "default": storage}
    return tmp_path


def files_in(folder):
    return [path.name for path in folder.rglob("*") if path.is_file()]


def test_the_same_content_is_kept_once(folder):
    stored = services.store(b"abc")
    assert services.store(b"abc") == stored
    assert (stored.sha256, stored.size, stored.read()) == (SHA256_OF_ABC, 3, b"abc")
    assert files_in(folder) == [SHA256_OF_ABC]


def test_damage_is_noticed_and_mended_by_sending_the_file_again(folder):
    stored = services.store(b"abc")
    (folder / stored.storage_name).write_bytes(b"abd")
    with pytest.raises(Refusal, match="damaged"):
        stored.read()
    assert services.store(b"abc").read() == b"abc"


def test_a_full_disk_is_refused_and_leaves_nothing_behind(folder, staff, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(Refusal, match="disk is full"):
        patch.setattr(os, "fsync", full)
        services.attach(staff, SimpleUploadedFile("receipt.jpg", b"abc"))
    assert (files_in(folder), StoredFile.objects.count(), Evidence.objects.count()) == ([], 0, 0)
    assert services.attach(staff, SimpleUploadedFile("receipt.jpg", b"abc")).stored.read() == b"abc"


def test_a_job_waits_for_a_disk_that_is_full_or_cannot_be_read(folder, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    stored = services.store(b"abc")
    (folder / stored.storage_name).unlink()
    (folder / stored.storage_name).mkdir()
    monkeypatch.setattr(os, "fsync", full)
    monkeypatch.setitem(TASKS, "read", stored.read)
    monkeypatch.setitem(TASKS, "write", lambda: services.store(b"new"))
    enqueue("read"), enqueue("write")
    run_pending()
    read, write = held_up().order_by("pk")
    assert "cannot use its folder of files" in read.error
    assert "disk is full" in write.error


def test_a_disk_that_fills_while_an_upload_arrives_is_explained(staff, client_for, settings, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
    monkeypatch.setattr(TemporaryFileUploadHandler, "receive_data_chunk", full)
    answer = client_for(staff).post("/people/invite/", {"file": SimpleUploadedFile("a.pdf", b"abc")})
    assert answer.status_code == 507
    assert "disk is full" in answer.text


def test_empty_and_oversized_files_are_refused(staff, monkeypatch):
    monkeypatch.setattr(services, "MAX_EVIDENCE_MB", 1)
    for content, words in ((b"", "a.pdf is empty"), (bytes(1024**2 + 1), "a.pdf is larger than 1 MB")):
        with pytest.raises(Refusal, match=words):
            services.attach(staff, SimpleUploadedFile("a.pdf", content))


def test_only_staff_and_those_a_rule_admits_can_download(staff, operator, verifier, client_for, monkeypatch):
    monkeypatch.setattr(services, "_readers", [])
    services.register_reader(lambda user, evidence: user == operator and evidence.scope == "farm:1")
    own, other = (
        services.attach(staff, SimpleUploadedFile("page.html", b"<p>"), scope=scope).get_absolute_url()
        for scope in ("farm:1", "farm:2")
    )
    tries = [(staff, other), (operator, own), (operator, other), (verifier, own), (None, own)]
    answers = [client_for(user).get(url) for user, url in tries]
    assert [answer.status_code for answer in answers] == [200, 200, 404, 404, 302]
    assert answers[0]["Content-Disposition"] == 'attachment; filename="page.html"'
    assert answers[0]["Content-Type"] == "application/octet-stream"
    assert answers[0].getvalue() == b"<p>"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("../../a.pdf", "a.pdf"),
        ("C:\\x\\b.pdf", "b.pdf"),
        ('a"\r\n.pdf', "a_.pdf"),
        ("..", "file"),
        ("é.pdf", "é.pdf"),
    ],
)
def test_names_are_made_safe(name, expected):
    assert services.safe_name(name) == expected
