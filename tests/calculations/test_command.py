import json
from pathlib import Path

import jsonschema
import pytest

from calculations.case.json_schema import json_schema
from calculations.case.quantities import adjusted, sourced
from calculations.engine import calculate
from poa.site.cli import main
from tests.calculations.cases import FOLDER, NAMES, by_month, changed, shared
from tests.libreoffice import named_cell, opened

DAIRY, PLANT, V21, ACM = "ams-dairy", "ams-central-plant", "ams-v21-piggery", "acm-piggery"
ENGINE = {"use": "energy", "generated_mwh": 9, "engine_efficiency": 0.4}


@pytest.fixture
def run(tmp_path, capsys):
    def run(case, *options, name="case.json"):
        path = tmp_path / name
        path.write_bytes(case if isinstance(case, bytes) else json.dumps(case).encode())
        return main(["calculate", str(path), *options]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        (DAIRY, {"herds.0.animalz": 5}, "herds[0].animalz: is not a known key here; did you mean animals?"),
        (DAIRY, {"methodology": "AMS-III.H"}, "methodology: 'AMS-III.H' is not one of"),
        (DAIRY, {"herds.0.animals": -1}, "herds[0].animals: cannot be negative"),
        (DAIRY, {"gwp_ch4": float("nan")}, "gwp_ch4: must be a finite number"),
        (DAIRY, {"herds.0.b0": "0.13"}, "herds[0].b0: must be a number"),
        (DAIRY, {"herds.0.b0": True}, "herds[0].b0: must be a number"),
        (DAIRY, {"herds.0.b0": {"value": 1}}, "herds[0].b0: must be a number, or a table"),
        (DAIRY, {"herds.0.vs_default_weight_kg": 1e-320}, "vs_default_weight_kg: must be more than 0"),
        (DAIRY, {"biogas.methane_fraction": 61}, "biogas.methane_fraction: cannot be above 1"),
        (DAIRY, {"days": 367}, "days: cannot be above 366"),
        (DAIRY, {"operating_days": 366}, "operating_days: cannot be more than the 365 days"),
        (DAIRY, {"herds": []}, "herds: needs at least one entry"),
        (DAIRY, {"herds.0.baseline.1.share": 0.2}, "herds[0].baseline: the shares sum to 1.1"),
        (DAIRY, {"herds.0.project.0.share": 0.9}, "herds[0].project: the shares sum to 0.9, less than"),
        (DAIRY, {"herds.0.project.0.stages.0.kind": "aerobic"}, "project[0].stages: under AMS-III.D v18"),
        (DAIRY, {"herds.1.animals": 5}, "herds[1].animals: it and produced are two ways"),
        (DAIRY, {"electricity.rated_mw": 1}, "electricity.consumed_mwh: it and rated_mw are two ways"),
        (DAIRY, {"fuels.0.carbon_fraction": 0.8}, "fuels[0].carbon_fraction: it and ncv_gj_per_tonne"),
        (DAIRY, {"herds.0.baseline.0.stages.0.rvs": None}, "baseline[0].stages[0].rvs: is missing"),
        (DAIRY, {"herds.0.weight_kg": None}, "herds[0].weight_kg: is missing"),
        (DAIRY, {"biogas.burnt.1.efficiency": None}, "biogas.burnt[1].efficiency: is missing"),
        (DAIRY, {"electricity.losses": None}, "electricity.losses: is missing"),
        (DAIRY, {"biogas.digestate_fraction": 0}, "digestate_fraction: AMS-III.D v18 has no such option"),
        (DAIRY, {"biogas.burnt.0": ENGINE}, "generated_mwh: AMS-III.D v18 has no such option"),
        (PLANT, {"biogas.leak_fraction": 0.028}, "leak_fraction: AMS-III.D v18 has no leakage share below"),
        (V21, {"methodology": "AMS-III.D v18"}, "vs_diet: AMS-III.D v18 has no such option"),
        (V21, {"biogas.digestate_fraction": None}, "biogas.digestate_fraction: is missing"),
        (ACM, {"biogas.produced_m3": None}, "biogas.produced_m3: is missing"),
        (ACM, {"land": None}, "land: is missing"),
        (ACM, {"gwp_n2o": None}, "gwp_n2o: is missing"),
        (ACM, {"herds.1.project.0.stages.0.rvs": None}, "herds[1].project[0].stages[0].rvs: is missing"),
        (ACM, {"baseline_energy.heat_mj": None}, "baseline_energy.heat_mj: is missing"),
    ],
)
def test_a_refusal_names_the_file_the_key_and_the_cause(run, name, changes, message):
    status, output, errors = run(changed(shared(name), changes), "--json")
    assert (status, output) == (1, "")
    assert "case.json: " in errors
    assert message in errors


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        (ACM, {"biogas.lf_ad": 0.1}, "biogas.lf_ad: 0.1 is unlikely"),
        (ACM, {"biogas.leak_fraction": 0.05}, "biogas.leak_fraction: is not used by ACM0010 v04"),
        (ACM, {"herds.1.project.0.stages.0.mcf": 0.1}, "stages[0].mcf: is not used"),
        (ACM, {"herds.1.weight_kg": 200}, "herds[1].weight_kg: is not used"),
        (DAIRY, {"gwp_n2o": 310}, "gwp_n2o: is not used by AMS-III.D v18"),
        (DAIRY, {"herds.0.storage.0.interval_days": 60}, "interval_days: 60 is unlikely"),
        (DAIRY, {"biogas.produced_m3": 1000}, "burnt, but only 610 m³ produced"),
        (DAIRY, {"biogas.produced_m3": 9e6}, "far more than this manure can give"),
        (V21, {"biogas.leak_fraction": 0.04}, "AMS-III.D v21 lists no share of 0.04"),
        ("ams-feedlot-heaps", {}, "breaking even needs an MCF above 10.64%"),
        (
            DAIRY,
            {"herds.0.animals": 90_000, "biogas.produced_m3": 2e7, "biogas.burnt.0.m3": 1e7},
            "so 60,000 can",
        ),
    ],
)
def test_a_doubtful_case_is_computed_with_a_warning(run, name, changes, message):
    status, output, errors = run(changed(shared(name), changes), "--json")
    assert status == 0
    assert message in errors
    assert any(message in warning for warning in json.loads(output)["warnings"])


@pytest.mark.parametrize("name", [DAIRY, PLANT, V21, ACM])
def test_an_ordinary_case_prints_its_working_and_no_warning(run, name):
    status, output, errors = run((FOLDER / f"{name}.toml").read_bytes(), name="case.toml")
    assert (status, errors) == (0, "")
    assert "Emission reductions (equation" in output


def test_a_warning_for_every_month_is_given_once():
    (warning,) = calculate(by_month(changed(shared(ACM), {"biogas.lf_ad": 0.1}))).warnings
    assert warning.endswith("(in 12 months)")


def test_months_must_differ_and_fit_in_a_year(run):
    case = by_month(shared(DAIRY), 2)
    errors = run(changed(case, {"months.1.name": "2025-01", "months.1.days": 300}))[2]
    assert "more than 366" in errors
    assert "the same name" in errors


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(run, encoding):
    text = (FOLDER / f"{DAIRY}.toml").read_text(encoding="utf-8").replace("\n", "\r\n")
    assert json.loads(run(text.encode(encoding), "--json", name="case.toml")[1])["values"]["CER"] == 3844


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"days = = 3", "line 1"),
        (b"\x80\x81", "not UTF-8"),
        (b"[1]", "table of keys"),
        (b'{"a": 1, "a": 2}', "a: is given twice"),
    ],
)
def test_a_file_that_is_no_case_is_refused(run, content, message):
    status, _, errors = run(content)
    assert status == 1
    assert message in errors


def test_the_workbook_has_its_defined_names(run, tmp_path):
    assert run(shared(DAIRY), "--xlsx", str(tmp_path / "out.xlsx"))[0] == 0
    book = opened((tmp_path / "out.xlsx").read_bytes())
    assert [named_cell(book, name).value for name in ("GWP_CH4", "ER_y")] == pytest.approx([21, 3844.6815])


@pytest.mark.parametrize(
    ("target", "message"), [("no/out.xlsx", "cannot be written"), ("case.json", "itself")]
)
def test_a_workbook_that_cannot_be_written_is_refused(run, tmp_path, target, message):
    status, _, errors = run(shared(DAIRY), "--xlsx", str(tmp_path / target))
    assert status == 1
    assert message in errors


def test_the_published_schema_is_current():
    published = Path(__file__).parents[2] / "docs" / "case.schema.json"
    assert json.loads(published.read_text(encoding="utf-8")) == json_schema()


def test_the_schema_takes_what_the_engine_takes():
    is_valid = jsonschema.Draft202012Validator(json_schema()).is_valid
    traced = adjusted(sourced(2400, "record", "Row 2"), sourced(0.9, "correction", "Late"))
    assert all(is_valid(shared(name)) and is_valid(by_month(shared(name), 2)) for name in NAMES)
    assert is_valid(changed(shared(DAIRY), {"herds.0.animals": traced}))
    for wrong in ({"herds.0.animals": -1}, {"biogas.methane_fraction": 61}, {"dayz": 1}, {"days": "365"}):
        assert not is_valid(changed(shared(DAIRY), wrong))


def test_the_example_in_the_manual(run):
    page = (Path(__file__).parents[2] / "docs" / "case-file.md").read_text(encoding="utf-8")
    status, output, errors = run(
        page.split("```toml")[1].split("```")[0].encode(), "--json", name="case.toml"
    )
    assert (status, errors) == (0, "")
    # 0.01407 × (0.13 × 1,000 × 1.9 × 360 × (0.94 × 0.78 − 0.1) − 7,200) − 11.5728
    assert json.loads(output)["values"]["CER"] == 679
