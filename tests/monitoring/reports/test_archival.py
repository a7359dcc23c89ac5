"""veraPDF judges what Kraal calls PDF/A-3b. It takes seconds to start, so one call has every file."""

import os
import subprocess
from dataclasses import replace
from io import BytesIO
from xml.etree import ElementTree

import docx
from pypdf import PdfReader, PdfWriter

from cpas.design_document.models import Version
from cpas.design_document.services import request_issue
from poa.documents.content import Attachment, Document
from poa.documents.pdf import render_pdf
from poa.jobs.services import run_pending
from tests.cpas.design_document.writing import make_ready
from tests.designs import make_cpa, make_site
from tests.libreoffice import opened
from tests.monitoring.reports.signed import ready_site, signed
from tests.poa.documents.names import ALL_AT_ONCE, LOCAL, NAMES, named_everywhere


def broken_rules(verapdf, files, folder):
    for name, content in files.items():
        (folder / f"{name}.pdf").write_bytes(content)
    command = [verapdf, "--flavour", "3b", "--format", "xml", *(f"{name}.pdf" for name in files)]
    # Java's optimising compiler costs more than it saves in so short a run.
    hurried = os.environ | {"JAVA_OPTS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}
    said = subprocess.run(command, cwd=folder, env=hurried, capture_output=True, timeout=600, check=False)
    assert said.stdout, said.stderr
    found = {}
    for job in ElementTree.fromstring(said.stdout).iter("job"):
        report = job.find("validationReport")
        rules = [rule.findtext("description") for rule in report.iter("rule")]
        assert (report.get("isCompliant") == "true") == (not rules)
        found[job.findtext("item/name").rpartition("/")[2].removesuffix(".pdf")] = rules
    return found


def without_metadata(content):
    writer, output = PdfWriter(clone_from=BytesIO(content)), BytesIO()
    del writer.root_object["/Metadata"]
    writer.write(output)
    return output.getvalue()


def test_signed_and_issued_documents_are_valid_whatever_letters_a_name_holds(
    programme, staff, manager, need_program, tmp_path
):
    verapdf = need_program("verapdf")
    programme.name = programme.managing_entity = ALL_AT_ONCE
    programme.save()
    site = ready_site(staff, manager, name=ALL_AT_ONCE)
    planned = make_cpa(staff, "CPA-002", title=ALL_AT_ONCE)
    make_site(staff, planned, name=ALL_AT_ONCE, latitude=-23.0)
    request_issue(staff, make_ready(staff, planned))
    run_pending()
    design, report = Version.objects.get(), signed(staff, manager, [site.cpa])
    files = {"design": design.pdf.read(), "report": report.pdf.read()}
    # Each name has a section of its own, since a chart cuts a long one short.
    sections = [named_everywhere(name).sections[0] for name in NAMES.values()]
    attached = [Attachment(name, b"1", name) for name in NAMES.values()]
    files["every-place"] = render_pdf(
        replace(named_everywhere(ALL_AT_ONCE), sections=sections), attachments=attached
    )

    found = broken_rules(
        verapdf,
        files | {"spoilt": without_metadata(render_pdf(Document("Report", []), archival=True))},
        tmp_path,
    )
    assert found.pop("spoilt")
    assert found == {name: [] for name in files}
    for version in (design, report):
        assert LOCAL in PdfReader(BytesIO(version.pdf.read())).pages[0].extract_text()
        assert NAMES["Chinese"] in "".join(docx.Document(BytesIO(version.docx.read())).element.itertext())
    assert NAMES["Chinese"] in opened(report.xlsx.read())["Summary"]["A1"].value
