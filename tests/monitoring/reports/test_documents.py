from datetime import date, datetime, timedelta
from io import BytesIO

import docx
import pytest
from pypdf import PdfReader
from pytest import approx

from calculations.tools.gas import AT_REFERENCE
from monitoring.meters.services import post_readings
from monitoring.periods.services import save_texts
from monitoring.reports.document.implementation import deviations_in
from tests.designs import make_cpa, make_site, record_months
from tests.libreoffice import disagreements, named_cell, needs_libreoffice, opened, recalculated
from tests.monitoring.checks.sound_site import ACM0010, V18, V21, make_instrument, sample
from tests.monitoring.reports.signed import START, by_hand, clear, prepared, redraft, sealed, skip_typesetting

pytestmark = pytest.mark.usefixtures("programme")

SAMPLES = [58.2, 61.0, 59.5, 62.3, 60.1, 57.8, 60.9, 59.0]


def log_march(staff, site, hours):
    """100 m³/h at 60% to a flare that is cold in its first hour."""
    rows = [
        {
            "time": datetime(2025, 3, 1) + timedelta(hours=n + 1),
            "flow_m3h": 100,
            "methane_percent": 60,
            "flare_temp_c": 650 if n else 300,
        }
        for n in range(hours)
    ]
    post_readings(staff, site, str(site.burners.get(name="Flare").pk), rows, AT_REFERENCE, 3600)


def test_the_signed_pdf_is_archival_and_says_what_a_verifier_needs(site, staff, manager):
    clear(staff, site.cpa)
    with pytest.MonkeyPatch.context() as patch:
        skip_typesetting(patch)
        period = prepared(staff, [site.cpa]).period
        save_texts(staff, period, site.cpa, implementation="<b>Engine</b> & {{ pump }} overhauled")
        draft = redraft(staff, period)
    version = sealed(manager, draft)
    pdf = PdfReader(BytesIO(version.pdf.read()))
    assert pdf.attachments["workbook.xlsx"] == [version.xlsx.read()]
    assert b"<pdfaid:part>3</pdfaid:part>" in pdf.xmp_metadata.stream.get_data()
    text = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    word = " ".join(docx.Document(BytesIO(version.docx.read())).element.itertext())
    for words in (
        f"{int(by_hand(181, 6))} tCO",
        "not an official form",
        "<b>Engine</b> & {{ pump }} overhauled",
        "Both sides of the minimum",
        "line diagram with the metering points",
        "Small-scale limit",
        "Energy displaced",
    ):
        assert words in text
        assert words in word
    assert "draft" not in text.lower()


def test_plant_stopped_meter_off_and_not_reported_are_kept_apart(quick, staff):
    site = make_site(staff)
    record_months(staff, site, months=[1], operating_days=20)
    record_months(staff, site, months=[3])
    log_march(staff, site, 29 * 24)
    (result,) = prepared(staff, [site.cpa], START, date(2025, 3, 31)).snapshot.results
    found = deviations_in(result, site.results.get(pk=result.id).dossier)
    assert [(deviation.kind, deviation.month.month, deviation.days) for deviation in found] == [
        ("Plant stopped", 1, 11),
        ("Not reported", 2, 28),
        ("Meter off", 3, 2),
    ]


def test_objection_9_the_workbook_shows_samples_hours_and_corrections(quick, staff):
    site = make_site(staff, name="=1+1 digester", methane_method="sampled")
    record_months(staff, site, months=[1, 2, 3], methane_percent=None)
    sample(staff, site, "methane_percent", SAMPLES)
    make_instrument(
        staff, site, "power_in", calibrated=[date(2024, 1, 1), date(2025, 2, 1)], interval_months=12
    )
    log_march(staff, site, 31 * 24)
    draft = prepared(staff, [site.cpa], START, date(2025, 3, 31))

    # January's 2 MWh count 5% more, and so does 1 February, the day of the calibration.
    assert draft.snapshot.deductions[0].tonnes == approx((2 + 2 / 28) * 0.05 * 0.9644 * 1.2)
    assert b"Late-calibration deduction" in draft.pdf.read()
    assert b"'1.71%'" in draft.pdf.read()
    book = opened(draft.xlsx.read(), formulas=True)
    samples = [row for row in book["Samples"].iter_rows() if row[5].value == "%"]
    assert [row[4].value for row in samples] == SAMPLES
    assert {(row[0].data_type, row[3].value) for row in samples} == {("s", datetime(2025, 1, 15))}
    flare = next(sheet for sheet in book if "Flare" in sheet.title)
    hours = [row for row in flare.iter_rows(values_only=True) if isinstance(row[0], datetime)]
    assert [row[2] for row in hours] == [0] + [0.9] * (31 * 24 - 1)
    cells = [cell for sheet in book for row in sheet.iter_rows(values_only=True) for cell in row]
    assert 1.05 in cells
    sums = [cell.split("!")[1][0] for cell in cells if str(cell).startswith(f"=SUM('{flare.title}'")]
    assert sorted(sums) == ["B", "D"]


@needs_libreoffice
def test_libreoffice_recalculates_each_methodologys_workbook(quick, staff):
    drafts = {}
    for methodology in (V18, V21, ACM0010):
        site = make_site(
            staff, make_cpa(staff, methodology, methodology=methodology, crediting_start=date(2024, 12, 1))
        )
        record_months(staff, site, months=[1, 2, 3])
        make_instrument(
            staff, site, "methane", calibrated=[date(2024, 1, 1), date(2025, 2, 1)], interval_months=12
        )
        log_march(staff, site, 30 * 24)
        drafts[methodology] = prepared(staff, [site.cpa], date(2024, 12, 1), date(2025, 3, 31))
    books = recalculated({name: draft.xlsx.read() for name, draft in drafts.items()})
    for name, draft in drafts.items():
        assert disagreements(draft.xlsx.read(), books[name]) == []
        assert named_cell(books[name], "ER_y").value == approx(draft.snapshot.reductions, rel=1e-9)
        total = next(row for row in books[name]["Summary"].iter_rows(values_only=True) if row[0] == "Total")
        assert total[4] == draft.credits
        assert draft.snapshot.cpas[0].vintages[1].brought_forward > 0
