"""Using the pages as a person does: a form is sent with whatever it shows, and only the changes that they make."""

from html import unescape
from pathlib import Path

import lxml.html
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from monitoring.intake.models import Upload
from poa.jobs.services import run_pending

SAMPLES = Path(__file__).parents[2] / "data" / "samples"
DRY_AT_20 = {"basis": "20", "moisture": "dry"}


def text_of(response):
    return " ".join(unescape(lxml.html.fromstring(response.content).find(".//main").text_content()).split())


def fields_of(response):
    return dict(lxml.html.fromstring(response.content).xpath("//main//form[@method='post']")[0].form_values())


def submit(client, page, **changes):
    response = client.post(page.request["PATH_INFO"], fields_of(page) | changes)
    run_pending()
    return client.get(response.url) if response.status_code == 302 else response


def send(client, content, name="records.csv", site=None):
    file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
    url = reverse("intake:site_send", args=[site.pk]) if site else reverse("intake:send")
    response = client.post(url, {"file": file})
    run_pending()
    return client.get(response.url) if response.status_code == 302 else response


def change(client, action):
    upload = Upload.objects.latest("pk")
    client.post(reverse("intake:change", args=[upload.pk]), {"action": action, "revision": upload.revision})
    run_pending()
    return client.get(upload.get_absolute_url())


def answered(client, waiting):
    """What takes the place of a page that waits for a job."""
    run_pending()
    return client.get(lxml.html.fromstring(waiting.content).xpath("//main//*[@hx-select]/@hx-get")[0])
