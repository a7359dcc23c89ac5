import errno
import io
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from calculations.refusal import Refusal
from cpas.design import services as design
from cpas.design.calendar import whole_year
from monitoring.intake import services
from monitoring.intake.models import Upload
from monitoring.intake.origin_check import disagreements
from monitoring.intake.records_preview import preview_of
from monitoring.records.models import Record, current_records
from monitoring.records.services import Submission, save_records
from monitoring.results import excerpts
from monitoring.results.gathering import gather
from poa.evidence.models import StoredFile
from poa.jobs.services import run_pending
from tests.designs import herd_of, make_herd, make_site, record_months, result_of
from tests.monitoring.intake.pages import SAMPLES, answered, change, fields_of, send, submit, text_of

HEADER = "month,farm,herd,animals\n"
JANUARY = date(2025, 1, 1)


def cows(*counts, farm="Morula Dairy"):
    return HEADER + "".join(f"2025-{n:02},{farm},Dairy cows,{count}\n" for n, count in enumerate(counts, 1))


def animals():
    return [record.values["animals"] for record in current_records().exclude(herd=None)]


def read(sha256):
    return StoredFile.objects.get(sha256=sha256).read()


def test_the_samples_become_a_result_and_each_value_is_found_again(staff, site, farm, phone):
    make_herd(staff, farm, "Heifers")
    for name in ("herd-months.csv", "site-months.csv"):
        preview = send(phone, (SAMPLES / name).read_bytes(), name)
        assert not current_records().filter(herd=None).exists()
        assert "Imported." in text_of(submit(phone, preview))
    assert result_of(site).reductions > 0
    record = current_records().get(herd=herd_of(site), month=date(2025, 2, 1))
    assert b"<mark>2387</mark>" in phone.get(reverse("intake:origin", args=[record.pk, "animals"])).content
    records = gather(site, whole_year(2025)).records
    assert disagreements(records, read) == []
    forged = records[0].model_copy(update={"values": records[0].values | {"animals": 9999}})
    assert disagreements([forged], read) == [
        "herd-months.csv, row 2, column D: animals for Jan 2025 reads 2,394, but 9,999 is recorded."
    ]


def test_a_correction_shows_old_and_new_and_needs_a_reason(phone):
    submit(phone, send(phone, cows(900, 910)))
    preview = send(phone, cows(900, 915, 920))
    assert "1 new 1 corrected 1 unchanged" in text_of(preview) and "910 → 915" in text_of(preview)
    submit(phone, preview)
    assert animals() == [900, 910]
    submit(phone, preview, reason="Recounted")
    assert animals() == [900, 915, 920]


def test_the_same_file_again_does_not_undo_a_later_correction(staff, site, phone):
    submit(phone, send(phone, cows(900)))
    save_records(staff, [Submission(site, herd_of(site), JANUARY, {"animals": 890})], "Recounted")
    again = send(phone, cows(900), "copy.csv")
    assert "already imported" in text_of(again)
    assert "nothing has changed" in text_of(submit(phone, again))
    assert animals() == [890]


def test_confirming_twice_imports_once(operator, phone):
    preview, upload = send(phone, cows(900)), Upload.objects.get()
    submit(phone, preview)
    assert "1 new" in text_of(submit(phone, preview))
    assert services.confirm(operator, upload).step == "imported"
    assert Record.objects.count() == 1


def test_of_confirmations_at_one_moment_only_one_file_is_imported(transactional_db, operator, farm):
    uploads = [services.receive(operator, "records.csv", cows(count).encode()) for count in (900, 800)]
    run_pending()
    for upload in uploads:
        upload.refresh_from_db()

    def confirm(seen):
        try:
            return services.confirm(operator, *seen, reason="Recounted").step
        except services.Outdated:
            return "refused"
        finally:
            connection.close()

    seen = [(upload, preview_of(upload).seal) for upload in uploads * 2]
    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(confirm, seen)) == ["imported", "imported", "refused", "refused"]
    assert Record.objects.count() == 1


def test_a_preview_that_someone_overtook_is_shown_again(staff, site, phone):
    preview = send(phone, cows(900))
    save_records(staff, [Submission(site, herd_of(site), JANUARY, {"animals": 890})])
    page = submit(phone, preview, reason="Any")
    assert "Someone changed these records" in text_of(page) and "890 → 900" in text_of(page)
    assert animals() == [890]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (cows(900, -5), "row 3, column D (animals): “-5” cannot be negative"),
        (
            cows(900) + "2045-01,Morula Dairy,Dairy cows,5\n",
            "row 3: Dairy cows, Jan 2045: the month has not begun",
        ),
        ("%PDF-1.4", "is a PDF"),
    ],
)
def test_one_fault_imports_nothing_and_the_original_is_kept(operator, phone, content, problem):
    assert problem in text_of(send(phone, content))
    with pytest.raises(Refusal):
        services.confirm(operator, Upload.objects.get())
    assert not Record.objects.exists()
    assert Upload.objects.get().original.read() == content.encode()


def test_unknown_headers_and_names_are_settled_once(site, phone):
    header = "Month,Farm,Herd,Head count,Avg weight (lb)\n"
    page = submit(phone, send(phone, header + "Jan 2025,Home,Milkers,900,1000\n"))
    [name] = [name for name in fields_of(page) if name.startswith("name-")]
    submit(phone, submit(phone, page, **{name: herd_of(site).pk}))
    assert current_records().get().values == {"animals": 900, "weight_kg": 453.59237}
    submit(phone, send(phone, header + "Feb 2025,Home,Milkers,905,1000\n"))
    assert animals() == [900, 905]
    assert disagreements(gather(site, whole_year(2025)).records, read) == []


def test_an_open_question_is_asked_and_a_year_is_not_remembered(phone):
    page = send(phone, "month,animals\nMarch,900\n")
    submit(phone, submit(phone, page, typed="2024"))
    assert current_records().get().month == date(2024, 3, 1)
    assert "has no year" in text_of(send(phone, "month,animals\nApril,900\n"))


def test_an_ambiguous_number_is_asked_as_a_choice(phone):
    page = send(phone, "month;farm;herd;animals\n2025-01;Morula Dairy;Dairy cows;1,234\n")
    submit(phone, submit(phone, page, choice="."))
    assert animals() == [1234]


def test_another_farms_rows_cannot_be_imported_or_matched(staff, site, phone):
    other = make_site(staff, site.cpa, "Thamaga digester")
    page = send(phone, cows(900, farm="Thamaga Dairy"))
    [name] = [name for name in fields_of(page) if name.startswith("name-")]
    assert "Select a valid choice" in text_of(submit(phone, page, **{name: herd_of(other).pk}))
    submit(phone, submit(phone, page, **{name: 0}))
    assert not Record.objects.exists()


def test_a_unit_that_would_overstate_the_gas_is_refused(staff, site, phone):
    site.gas_basis = "0"
    design.save_item(staff, site)
    page = submit(phone, send(phone, "month,Gas flared (Sm3)\n2025-01,5000\n"))
    assert "Nothing was imported" in text_of(page) and "is in Sm³, but the volumes" in text_of(page)


def test_a_full_disk_changes_nothing_and_says_so(phone, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr("poa.evidence.storage.os.fsync", full)
        assert "disk is full" in text_of(send(phone, cows(777)))
    assert not Upload.objects.exists()
    submit(phone, send(phone, cows(777)))
    assert animals() == [777]


def test_a_slow_job_cannot_undo_a_later_answer(operator, phone, monkeypatch):
    upload = services.receive(operator, "records.csv", cows(900).encode())
    advance = services.Reading.advance

    def overtaken(reading, *options):
        services.set_aside(operator, upload)
        return advance(reading, *options)

    monkeypatch.setattr(services.Reading, "advance", overtaken)
    run_pending()
    assert Upload.objects.get().step == "set_aside"


def test_the_filled_template_imports_with_no_questions(farm, phone):
    url = reverse("intake:template", args=[farm.pk])
    book = openpyxl.load_workbook(io.BytesIO(phone.get(url, {"year": 2025}).content))
    book["Herds"]["D2"], book["Digester"]["C2"] = 900, 31
    content = io.BytesIO()
    book.save(content)
    preview = send(phone, content.getvalue(), "filled.xlsx")
    submit(phone, preview)
    assert [record.values for record in current_records()] == [{"animals": 900}, {"operating_days": 31}]
    lines = phone.get(url, {"year": 2025, "as": "herd"}).content.decode().splitlines()
    lines[2] = lines[2].replace('""', "905", 1)
    submit(phone, send(phone, "\n".join(lines)))
    assert animals() == [900, 905]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_reads_back_unchanged(staff, site, farm, phone, kind):
    record_months(staff, site, months=[1, 2])
    exported = phone.get(reverse("intake:farm_records", args=[farm.pk]), {"export": kind}).content
    assert "0 new 0 corrected 4 unchanged" in text_of(send(phone, exported, f"export.{kind}"))


def test_a_name_that_looks_like_a_formula_reads_back(staff, site, farm, phone):
    make_herd(staff, farm, "+2 years")
    record_months(staff, site, months=[1])
    exported = phone.get(reverse("intake:farm_records", args=[farm.pk]), {"export": "csv"}).content
    assert b"'+2 years" in exported
    assert "0 new 0 corrected 3 unchanged" in text_of(send(phone, exported))


def test_starting_again_forgets_an_answer(phone):
    submit(phone, send(phone, "month,animals\nMarch,900\n"), typed="2024")
    assert "has no year" in text_of(change(phone, "restart"))


def test_a_week_that_spills_into_a_saved_month_leaves_its_figure(staff, site, phone):
    record_months(staff, site, months=[1])
    weeks = "date,flared_m3\n" + "".join(f"2025-02-{day:02},70\n" for day in (2, 9, 16, 23))
    page = submit(phone, send(phone, weeks), choice="week_ending")
    assert "Jan 2025: “Gas to the flare” stays 2,000" in text_of(page)
    submit(phone, page)
    flared = {
        record.month.month: record.values["flared_m3"] for record in current_records().filter(herd=None)
    }
    assert flared == {1: 2000, 2: pytest.approx(230)}
    assert disagreements(gather(site, whole_year(2025)).records, read) == []


def test_many_records_are_previewed_and_saved_by_jobs(staff, site, phone, monkeypatch):
    monkeypatch.setattr(services, "QUICK_RECORDS", 1)
    waiting = send(phone, cows(900, 910))
    assert "Setting the file beside" in text_of(waiting) and "Confirm and" not in text_of(waiting)
    preview = answered(phone, waiting)
    assert "2 new" in text_of(preview)
    for _ in range(2):
        waiting = phone.post(preview.request["PATH_INFO"], fields_of(preview), follow=True)
        assert "Saving the records" in text_of(waiting) and not animals()
    # Someone else gets there before the job.
    save_records(staff, [Submission(site, herd_of(site), JANUARY, {"animals": 800})])
    run_pending()
    again = answered(phone, phone.get(preview.request["PATH_INFO"]))
    assert "nothing was imported" in text_of(again) and "800 → 900" in text_of(again)
    unreasoned = submit(phone, again, reason="")
    assert "This field is required" in text_of(unreasoned) and animals() == [800]
    assert "Imported." in text_of(submit(phone, unreasoned, reason="Recounted"))
    assert sorted(animals()) == [900, 910]


def test_the_job_refuses_a_correction_whose_reason_was_left_off_the_form(staff, site, phone, monkeypatch):
    monkeypatch.setattr(services, "QUICK_RECORDS", 1)
    save_records(staff, [Submission(site, herd_of(site), JANUARY, {"animals": 800})])
    preview = answered(phone, send(phone, cows(900, 910)))
    address, fields = preview.request["PATH_INFO"], fields_of(preview)
    phone.post(address, {name: fields[name] for name in ("seal", "revision")})
    run_pending()
    assert "Give the reason" in text_of(answered(phone, phone.get(address))) and animals() == [800]


def test_the_names_of_many_records_are_matched_and_no_page_loads_their_rows(site, phone, monkeypatch):
    monkeypatch.setattr(services, "QUICK_RECORDS", 1)
    names = answered(phone, send(phone, cows(900, 910, farm="Elsewhere")))
    [field] = (name for name in names.context["form"].fields)
    assert "This field is required" in text_of(submit(phone, names))
    waiting = submit(phone, names, **{field: herd_of(site).pk})
    run_pending()
    with CaptureQueriesContext(connection) as queries:
        preview = answered(phone, waiting)
        phone.post(preview.request["PATH_INFO"], fields_of(preview))
    assert "“Elsewhere, Dairy cows” is taken as Morula Dairy" in text_of(preview)
    assert not [query for query in queries if '"outcome"' in query["sql"].partition(" FROM ")[0]]
    run_pending()
    assert sorted(animals()) == [900, 910]


def test_a_page_does_not_read_a_large_original(site, phone, monkeypatch):
    submit(phone, send(phone, cows(900)))
    origin = current_records().get().origin_of("animals")
    assert excerpts.excerpt_of(origin).rows
    monkeypatch.setattr(excerpts, "MOST_BYTES", 10)
    assert excerpts.excerpt_of(origin).problem.endswith("Download it, and look at row 2, column D.")
