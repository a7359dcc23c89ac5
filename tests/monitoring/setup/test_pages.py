import io
import re
from datetime import timedelta

import lxml.html
import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from cpas.design.models import CPA, Herd
from monitoring.setup import prepared_export, services
from monitoring.setup.models import SetupImport
from monitoring.setup.progress import reporting
from poa.jobs.services import run_pending
from poa.site.cli import main
from tests.designs import make_cpa, make_site
from tests.monitoring.intake.pages import answered
from tests.monitoring.setup.books import bundle, example, unpacked


def previewed(client, content):
    page = client.post(reverse("setup:send"), {"file": SimpleUploadedFile("ours.zip", content)}, follow=True)
    assert "Checking the workbook" in page.text
    run_pending()
    return page.request["PATH_INFO"]


def confirm(client, address):
    seen = re.search(r'name="seen" value="(\w+)"', client.get(address).text)[1]
    client.post(address, {"seen": seen})
    run_pending()
    return client.get(address).text


def test_the_example_is_previewed_stopped_by_a_change_and_then_imported(programme, manager, client_for):
    client = client_for(manager)
    address = previewed(client, client.get(reverse("setup:example")).getvalue())
    page = client.get(address).text
    assert ("Routes: 2 new" in page, "Credits a year" in page, CPA.objects.count()) == (True, True, 0)

    make_cpa(manager)
    assert "has changed since the preview" in confirm(client, address)
    assert not Herd.objects.exists()

    client.post(address, {"again": "1"})
    run_pending()
    assert "Imported. All that" in confirm(client, address)
    # A job may run twice.
    services.work_on(SetupImport.objects.get().pk)
    assert (Herd.objects.count(), SetupImport.objects.get().status) == (1, "imported")
    assert unpacked(client.get(reverse("setup:export")).getvalue())[0]["Herds"][0]["animals"] == 2000


def link(page, text):
    return lxml.html.fromstring(page.content).xpath("//main//a[. = $text]/@href", text=text)[0]


def test_a_large_programme_is_exported_by_a_job(programme, staff, manager, client_for, monkeypatch):
    def prepared():
        waiting = client.get(link(client.get(reverse("setup:send")), "This programme's export"))
        assert "Writing the workbook" in waiting.text
        return link(answered(client, waiting), "Download the export")

    client, bare = client_for(manager), reverse("setup:export")
    make_site(staff)
    assert link(client.get(reverse("setup:send")), "This programme's export") == bare
    monkeypatch.setattr(prepared_export, "MOST_SITES_EXPORTED_AT_ONCE", 0)
    first = prepared()
    # A program still gets the ZIP at the bare address.
    assert client.get(first).getvalue() == client.get(bare).getvalue()

    make_cpa(staff, reference="LATER")
    second = prepared()
    assert "LATER" in [row["cpa"] for row in unpacked(client.get(second).getvalue())[0]["CPAs"]]
    monkeypatch.setattr(prepared_export, "LINK_LASTS", timedelta(seconds=-1))
    assert "making a new one" in client.get(second, follow=True).text
    monkeypatch.setattr(prepared_export, "LINK_LASTS", timedelta(hours=1))
    assert "making a new one" in client.get(first, follow=True).text


def test_a_workbook_with_errors_shows_them_and_cannot_be_imported(programme, manager, client_for):
    client = client_for(manager)
    address = previewed(client, bundle({"CPAs": [example()["CPAs"][0] | {"methodology": "<b>"}]}))
    page = client.get(address).text
    assert ("D (methodology)" in page, "&lt;b&gt;" in page, "Import all" in page) == (True, True, False)
    confirm(client, address)
    sent = SetupImport.objects.get()
    assert (sent.status, CPA.objects.count()) == ("checked", 0)

    with reporting(sent.pk) as report:
        report("Sites", 3, 1200)
        assert (
            client.get(reverse("setup:progress", args=[sent.pk])).text
            == "Row 3 of 1,200, at the sheet Sites."
        )


def test_the_template_has_drop_downs_and_its_format(programme, staff, client_for):
    book = openpyxl.load_workbook(io.BytesIO(client_for(staff).get(reverse("setup:template")).getvalue()))
    assert [cell.value for cell in book["About"][2]] == ["format", 1]
    herds = book["Herds"]
    animal = next(cell for cell in herds[1] if cell.value == "animal").offset(row=1).coordinate
    [rule] = [rule for rule in herds.data_validations.dataValidation if animal in rule.sqref]
    offered = book["Lists"][rule.formula1.partition("!")[2].replace("$", "")]
    assert "dairy_cows" in [cell.value for (cell,) in offered]


def test_the_commands(db, tmp_path, capsys):
    sent, out = tmp_path / "ours.zip", tmp_path / "out.zip"
    sent.write_bytes(bundle(example(), {}))
    assert main(["import-setup", str(sent)]) == 1
    assert "ours.zip, sheet “Calibrations”, row 2, column H (certificate): No file" in capsys.readouterr().err

    sent.write_bytes(bundle(example()))
    assert (main(["import-setup", str(sent), "--check"]), CPA.objects.count()) == (0, 0)
    assert main(["import-setup", str(sent)]) == 0
    assert "example-manager chooses a password here" in capsys.readouterr().out
    assert main(["export-setup", str(out)]) == 0
    assert {"CPAs", "Sites", "Farms", "Herds", "Instruments", "Calibrations"} <= unpacked(out.read_bytes())[
        0
    ].keys()
    assert main(["export-setup", str(tmp_path / "absent" / "out.zip")]) == 1
