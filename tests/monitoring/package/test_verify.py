import io
import json
import os
import random
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pypdf
import pytest

from monitoring.assembly import assemble
from monitoring.package import archive
from poa.site.cli import main
from tests.monitoring.package.forging import Copy, zipped
from tests.monitoring.verification.verified import HERD_FILE, signed_version

ROOT = Path(__file__).parents[3]
_made = []


@pytest.fixture
def genuine(db, request):
    """Signed once for the whole file: verifying needs only the bytes."""
    if not _made:
        staff, manager, _ = map(request.getfixturevalue, ("staff", "manager", "programme"))
        version = signed_version(staff, manager)
        _made.extend([version.package.stored.read(), version.package_hash])
    return _made


@pytest.fixture
def copy(genuine, tmp_path):
    return Copy(genuine[0], tmp_path / "package.zip")


@pytest.fixture
def verify(capsys):
    def run(path, *options):
        code = main(["verify", str(path), *options])
        return code, "".join(capsys.readouterr())

    return run


def test_a_genuine_package_passes_without_django_and_leaves_nothing(genuine, tmp_path):
    content, signed_hash = genuine
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    (folder / "p.zip").write_bytes(content)
    script = "import sys; sys.modules['django'] = None; from poa.site.cli import main; sys.exit(main())"
    places = dict.fromkeys(("HOME", "TMPDIR", "KRAAL_DATA_DIR"), str(folder))
    done = subprocess.run(
        [sys.executable, "-c", script, "verify", "p.zip", "--expect", signed_hash.upper()],
        cwd=folder,
        env=os.environ | places | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert f"Package hash: {signed_hash}" in done.stdout and "hash alone" not in done.stdout
    # Two months: the herd's count was uploaded; its weight and six figures of the site were typed.
    assert re.search(r"uploads +2\n.*no file to compare +14\n.*read again +2\n", done.stdout)
    assert [path.name for path in folder.iterdir()] == ["p.zip"]


def test_it_holds_the_originals_and_cases_that_run(copy, tmp_path, capsys):
    assert copy.files[copy.find("herd.csv")] == HERD_FILE
    assert b"kraal verify" in copy.files["README.txt"] and copy.find("certificate.pdf")
    assert len(json.loads(copy.files["mappings.json"])["uploads"]) == 2
    assert pypdf.PdfReader(io.BytesIO(copy.files["report.pdf"])).attachments["workbook.xlsx"] == [
        copy.files["workbook.xlsx"]
    ]
    for place in (0, 1):
        (tmp_path / "case.json").write_bytes(copy.files[copy.find("case.json", place)])
        assert main(["calculate", str(tmp_path / "case.json"), "--json"]) == 0
        signed = json.loads(copy.files[copy.find("values.json", place)])
        assert json.loads(capsys.readouterr().out)["values"] == signed


def test_every_altered_missing_and_extra_file_is_named(copy, verify):
    for name in [file for file in copy.files if file != "manifest.json"]:
        content = copy.files[name]
        copy.files[name] = content + b" "
        code, said = verify(copy.save())
        assert code == 1 and f"{name}: has been altered" in said
        copy.files[name] = content
    del copy.files[copy.find("herd.csv")]
    copy.files["extra.txt"] = b"new"
    code, said = verify(copy.save())
    assert code == 1 and "herd.csv: is missing" in said and "extra.txt: is not in the manifest" in said


def _first_cpa(snapshot):
    return snapshot["cpas"][0]


def _claim(copy, **changes):
    with copy.editing("snapshot.json") as snapshot:
        _first_cpa(snapshot)["vintages"][0] |= changes


def _cpa(copy, **changes):
    with copy.editing("snapshot.json") as snapshot:
        _first_cpa(snapshot).update(changes)


def _result_everywhere(copy):
    with copy.editing("snapshot.json") as snapshot:
        result = _first_cpa(snapshot)["sites"][0]["results"][0]
        result["reductions"] = result["values"]["ER"] = 999.5
        _first_cpa(snapshot)["vintages"][0] |= {"reductions": 999.5, "credits": 999}
    with copy.editing(f"results/{result['id']}/values.json") as values:
        values["ER"] = 999.5


def _site_twice(copy):
    with copy.editing("snapshot.json") as snapshot:
        _first_cpa(snapshot)["sites"] *= 2


def _record(copy):
    december = _first_cpa(json.loads(copy.files["snapshot.json"]))["sites"][0]["results"][0]["id"]
    with copy.editing(f"results/{december}/dossier.json") as dossier:
        next(record for record in dossier["records"] if record["herd_id"])["values"]["animals"] = 1987


def _logged_day(copy):
    name = next(file for file in copy.files if "dossier" in file and json.loads(copy.files[file])["logs"])
    with copy.editing(name) as dossier:
        next(iter(dossier["logs"][0]["points"].values()))["sent_m3"] = 5000


def _case(copy):
    with copy.editing(copy.find("case.json")) as case:
        case["months"][0]["days"] = 12


def _working(copy):
    with copy.editing(copy.find("trace.json")) as trace:
        next(node for node in trace["nodes"] if node[0] == "sum")[1] += 1


def _workbook(copy):
    with zipfile.ZipFile(io.BytesIO(copy.files["workbook.xlsx"])) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    copy.files["workbook.xlsx"] = zipped(
        (name, data.replace(b"<v>18000</v>", b"<v>28000</v>")) for name, data in parts.items()
    )


def _population(copy):
    with copy.editing("population.json") as population:
        population["keys"].pop()


def _put(name, content):
    return lambda copy: copy.files.update({name if name in copy.files else copy.find(name): content})


FORGERIES = {
    "credits": (lambda copy: _claim(copy, credits=9999), "“credits” was signed as 9,999, but"),
    # 60,000 × 31 / 365.
    "cap": (lambda copy: _claim(copy, cap=60000.0), "as 60,000, but the signed results give 5,095.89"),
    "owed": (lambda copy: _cpa(copy, brought_forward=50.0), "“brought forward” was signed as 0, but"),
    "methodology": (lambda copy: _cpa(copy, methodology="ACM0010 v04"), "but the CPA uses ACM0010 v04"),
    "result": (_result_everywhere, "ER was signed as 999.5, and is recomputed as"),
    "site twice": (_site_twice, "Morula digester is claimed twice for 01/12/2025 to 31/12/2025"),
    "record": (_record, "reads 987, but 1,987 is recorded"),
    "upload": (
        lambda copy: copy.replace_upload("herd.csv", b"987", b"887"),
        "reads 887, but 987 is recorded",
    ),
    "logged day": (_logged_day, "sent_m3 is 5,000, but reading"),
    # 25 m³/h at 60% for 24 hours.
    "log": (
        lambda copy: copy.replace_upload(_log_name(copy), b'"flow_m3h": 25', b'"flow_m3h": 45'),
        "is 360, but",
    ),
    "case": (_case, "case.json: months[0].days is 12, but the dossier gives"),
    "working": (_working, "trace.json: a step of"),
    "workbook cell": (_workbook, "is 28,000, but the results give 18,000"),
    "attachment": (_workbook, "the workbook attached to it is not workbook.xlsx"),
    "pdf": (_put("report.pdf", b"%PDF-1.7"), "report.pdf: has 0 attachments"),
    "evidence": (_put("certificate.pdf", b"other"), "is not the file that the report cites"),
    "evidence dropped": (lambda copy: copy.files.pop(copy.find("certificate.pdf")), "belongs to the report"),
    "file added": (lambda copy: copy.files.update({"Report.pdf": b"x"}), "is no part of the report"),
    "population": (_population, "population.json: the length of keys"),
    "no snapshot": (_put("snapshot.json", b"[]"), "snapshot.json: is not as Kraal writes it"),
    "no dossier": (_put("dossier.json", b"{"), "is not as Kraal writes it"),
    "newer format": (_put("package.json", b'{"format": 2}'), "format 2, which needs a newer Kraal"),
}


def _log_name(copy):
    return next(name for name in copy.files if name.startswith("uploads/") and "herd" not in name)


@pytest.mark.parametrize("kind", FORGERIES)
def test_a_change_is_found_even_with_every_hash_redone(copy, verify, kind):
    forge, named = FORGERIES[kind]
    forge(copy)
    copy.rehash()
    code, said = verify(copy.save())
    assert code == 1 and named in said and "engine" not in said, said


def test_only_the_expected_hash_exposes_a_consistent_forgery(copy, verify):
    copy.files["report.docx"] = b"another report"
    copy.rehash()
    code, said = verify(copy.save())
    assert code == 0 and "--expect" in said
    code, said = verify(copy.path, "--expect", copy.signed_hash)
    assert code == 1 and f"but {copy.signed_hash} was expected" in said
    assert verify(copy.path, "--expect", "")[0] == 1


@pytest.fixture
def later_engine(monkeypatch):
    for module in ("package.claims", "commands.verify", "package.results", "package.verifying"):
        monkeypatch.setattr(f"monitoring.{module}.ENGINE_VERSION", "999")

    def correct():
        """A correction that halves methane's warming potential."""
        case_of = assemble.case_of
        monkeypatch.setattr(assemble, "case_of", lambda *parts: case_of(*parts) | {"gwp_ch4": 10.5})

    return correct


def test_a_later_engine_that_agrees_passes(copy, verify, later_engine):
    assert verify(copy.save())[0] == 0


def test_a_later_engine_gives_both_figures_and_is_not_called_tampering(copy, verify, later_engine):
    later_engine()
    signed = sum(
        vintage["credits"] for vintage in _first_cpa(json.loads(copy.files["snapshot.json"]))["vintages"]
    )
    code, said = verify(copy.save(), "--expect", copy.signed_hash)
    assert code == 3 and "A later engine" in said and "This is not tampering" in said and "FAILS" not in said
    found = re.search(rf"cover figure was signed as {signed}, and is recomputed as (\d+)", said)
    assert int(found[1]) < signed / 2


def test_a_later_engine_is_no_cover_for_a_forgery(copy, verify, later_engine):
    _result_everywhere(copy)
    copy.rehash()
    code, said = verify(copy.save())
    assert code == 1 and "trace.json: ER is" in said and "not tampering" not in said


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([], "has no manifest.json"),
        ([("manifest.json", b"{")], "is not a list of files"),
        ([("manifest.json", b'{"name": "an app"}')], "is not a list of files"),
        ([("manifest.json", b'{"format": 1, "files": {}}')], "snapshot.json is missing"),
        ([("manifest.json", b'{"format": 9}')], "needs a newer Kraal"),
        ([("a", b"1"), ("a", b"2")], "a: is in the ZIP 2 times"),
        *(
            ([(name, b"")], "is not a safe name")
            for name in ("../a", "/a", "a\\b", "C:a", "a/../b", "a\x1b[2J")
        ),
        ([("large", bytes(2 * 1024**2))], "large: unpacks to more than 1 MB"),
    ],
)
def test_a_foreign_zip_is_refused_plainly(tmp_path, verify, monkeypatch, files, cause):
    monkeypatch.setattr(archive, "LARGEST_FILE", 1024**2)
    (tmp_path / "p.zip").write_bytes(zipped(files))
    code, said = verify(tmp_path / "p.zip")
    assert code == 1 and cause in said and "p.zip" in said and "\x1b" not in said


def test_a_broken_file_is_refused_plainly(genuine, tmp_path, verify):
    assert "cannot be read" in verify(tmp_path / "absent.zip")[1] and "cannot be read" in verify(tmp_path)[1]
    content, path = genuine[0], tmp_path / "p.zip"
    for cut in (b"", b"words", content[: len(content) // 2]):
        path.write_bytes(cut)
        code, said = verify(path)
        assert code == 1 and said.startswith(f"kraal verify: {path}: ") and "cut short" in said
    chance = random.Random(1)
    for at in [chance.randrange(len(content) - 300) for _ in range(4)] + [40, len(content) - 600]:
        path.write_bytes(content[:at] + chance.randbytes(200) + content[at + 200 :])
        assert verify(path)[0] == 1
