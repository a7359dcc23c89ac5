import pytest

from calculations.refusal import Refusal
from monitoring.files.mapping import IGNORE, Mapping, Use
from monitoring.files.records import read_records
from monitoring.files.survey import survey
from monitoring.files.units import unit_in

FARM = b"Period,Biogas produced (ft3),CH4,Power used kWh,Gas temp,Remarks\nJan 2025,1000,0.6,2500,95,ok\n"


def test_suggestions_say_how_sure_they_are():
    found = survey(FARM, "f.csv")
    assert [(s.use, s.confidence, s.unit_stated) for s in found.suggestions] == [
        (Use("date"), "likely", True),
        (Use("produced_m3", "ft³"), "likely", True),
        (Use("methane_percent", "fraction"), "likely", False),
        (Use("electricity_mwh", "kWh"), "likely", True),
        (Use("gas_temp_c", "°F"), "likely", False),
        (Use(IGNORE), "unknown", True),
    ]
    assert (found.kind, found.needs_confirming) == ("records", True)


def test_nothing_unknown_is_used_until_confirmed():
    with pytest.raises(Refusal):
        read_records(FARM, "f.csv", Mapping(site="S"))
    confirmed = survey(FARM, "f.csv", Mapping(site="S")).suggested
    assert not survey(FARM, "f.csv", confirmed).needs_confirming
    assert read_records(FARM, "f.csv", confirmed).rows[0].values == pytest.approx(
        {"produced_m3": 28.316846592, "methane_percent": 60, "electricity_mwh": 2.5, "gas_temp_c": 35}
    )


def test_merged_headers_over_a_column_for_each_herd():
    data = b"Month,Cows,,Heifers,\n,Head count,Weight,Head count,Weight\n,,kg,,kg\n2025-01,40,480,9,250\n"
    rows = read_records(data, "f.csv", survey(data, "f.csv", Mapping(farm="F")).suggested).rows
    assert {row.keys["herd"]: row.values for row in rows} == {
        "Cows": {"animals": 40, "weight_kg": 480},
        "Heifers": {"animals": 9, "weight_kg": 250},
    }


def test_a_controller_s_headers():
    data = (
        b"Date,Time,Stack Temp,Flame Trap Temp,Gas Flow Total,Gas Flow (Nm3/h),Line Pressure (mbar)\n"
        b"2025-01-01,00:10,800,30,5000,90,20\n2025-01-01,00:20,810,30,5015,90,21\n"
    )
    found = survey(data, "f.csv")
    assert found.kind == "log"
    assert {h: use for h, use in found.suggested.columns.items() if use.column != IGNORE} == {
        "Stack Temp": Use("flare_temp_c", "°C"),
        "Gas Flow (Nm3/h)": Use("flow_m3h", "Nm³/h"),
        "Line Pressure (mbar)": Use("pressure_kpa", "mbar gauge"),
    }


def test_the_fingerprint_follows_the_headers_only():
    def fingerprint(data):
        return survey(data, "f.csv").fingerprint

    assert fingerprint(b"Month,Gas made\n2025-01,1") == fingerprint(b"Title\nGAS_MADE;month\n2;2026-05")
    assert fingerprint(b"Month,Gas m3\n2025-01,1") != fingerprint(b"Month,Gas ft3\n2025-01,1")


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("gas_cu_ft_per_day", "ft³/day"),
        ("Flow scfm", "scf/min"),
        ("T1_degF", "°F"),
        ("P [psig]", "psi gauge"),
    ],
)
def test_units_in_headers(header, unit):
    assert unit_in(header).name == unit


@pytest.mark.parametrize("stored", [{"version": 2}, {"dates": "ydm"}, {"colums": {}}, []])
def test_a_faulty_stored_mapping_is_refused(stored):
    with pytest.raises(Refusal, match="mapping"):
        Mapping.from_json(stored)
