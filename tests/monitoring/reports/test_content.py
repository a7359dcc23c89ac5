"""What a report says, read before it is typeset."""

from datetime import date

import pytest

from cpas.design.models import Fuel, Transport
from cpas.design.services import save_item
from monitoring.reports import rendering
from monitoring.sampling.services import add_samples
from poa.documents import content as c
from poa.documents.outline import Heading, Outline, Picture
from tests.cpas.design_document.test_content import words
from tests.designs import herd_of, make_cpa, make_evidence, make_site, record_months
from tests.monitoring.checks.sound_site import ACM0010, V18, V21, make_instrument
from tests.monitoring.reports.signed import START, prepared
from tests.monitoring.reports.test_documents import log_march

pytestmark = pytest.mark.usefixtures("programme", "quick")


@pytest.fixture
def drafted(staff, quick, monkeypatch):
    made = []
    monkeypatch.setattr(
        rendering, "render_pdf", lambda document, attachments: made.append(document) or b"pdf"
    )

    def items(cpas, end):
        prepared(staff, cpas, START, end)
        return Outline(made[-1]).items

    return items


def table(items, caption):
    found = next(item for item in items if isinstance(item, c.Table) and caption in item.caption)
    headings = [words(column.heading) for column in found.columns]
    return {
        words(row[0]).split("\n")[0]: dict(zip(headings, map(words, row), strict=True)) for row in found.rows
    }


def test_each_amount_is_reconciled_to_the_value_used(staff, drafted):
    site = make_site(staff)
    for month, animals in enumerate((1000, 1100, 1200, 1300), 1):
        record_months(
            staff, site, months=[month], herd={"animals": animals}, flared_m3=3000, electricity_mwh=3.1
        )
    calibrated = [date(2023, 1, 1), date(2024, 1, 1), date(2025, 1, 31), date(2026, 1, 20)]
    make_instrument(staff, site, "power_in", calibrated=calibrated, interval_months=12)
    log_march(staff, site, 29 * 24)
    items = drafted([site.cpa], date(2025, 4, 15))

    steps = table(items, "from the amounts recorded")
    # Half of April is outside, March has a log that lacks two days, and January's power counts 5% more.
    assert list(steps["Gas to the flare (m³)"].values())[1:7] == [
        "12,000",
        "1,500",
        "–",
        "3,000",
        "–",
        "7,500",
    ]
    assert list(steps["Electricity bought (MWh)"].values())[1:7] == [
        "12.4",
        "1.55",
        "0.2",
        "–",
        "0.155",
        "10.81",
    ]
    used = {
        name: row["Value used, and its source"] for name, row in table(items, "Monitored parameters").items()
    }
    assert used["BG_{burnt}"].startswith("BG_{burnt} = 7,500 m³ (over 74 days) for Flare")
    assert used["EC"].startswith("10.81 MWh")
    # (31 × 1,000 + 28 × 1,100 + 29 × 1,200 + 15 × 1,300) / 103 days
    assert used["N_{LT}"].startswith("1,127 head (mean; 1,000 to 1,300)")
    flare = table(items, "Monitored parameters")["FE"]["How it was monitored"]
    assert "that is a deviation" in flare and "on logged days only" in flare
    assert "above 500 °C for more than 40 minutes; then 90%" in flare and "50% if not" in flare
    # Of the 29 days' hours, only the first is cold.
    hours = table(items, "recorded hours, by efficiency")["Mar 2025"]
    assert list(hours.values())[2:] == ["695.0 at 90%", "0.0", "1.0", "0.0"]
    cited = table(items, "instruments and calibration")["Electricity bought"]["Calibrations"]
    assert [line[:10] for line in cited.split("\n")] == ["31/01/2025", "Not covere"]
    assert cited.endswith("permissible error 5%")


def test_the_design_s_truck_load_is_given_with_its_tonnes(staff, drafted):
    site = make_site(staff)
    trucks = {"truck_tonnes": 10, "km": 30, "kg_co2_per_km": 1, "per_year": 36_000, "most_per_month": 4000}
    save_item(staff, Transport(site=site, cargo="manure", **trucks))
    record_months(staff, site, months=[1], manure_trucked_tonnes=3000)
    items = drafted([site.cpa], date(2025, 1, 31))
    deviations = next(item for item in items if isinstance(item, c.Table) and "deviations" in item.caption)
    said = " ".join(row[-1] for row in deviations.rows if row[2] == "Not recorded")
    # 300 trips of 30 km at 1 kg; 333.3 trips with loads of 9 t.
    assert "9.0 tCO₂e of project emissions" in said and "a tenth lighter would add 1.0 tCO₂e" in said


def test_a_parameter_of_the_plan_that_nobody_recorded_is_a_deviation(staff, drafted):
    site = make_site(
        staff, make_cpa(staff, methodology=ACM0010), expected_export_mwh=99, export_accuracy_percent=1
    )
    moves = {"bought": 30, "born": 0, "sold": 8, "died": 2}
    record_months(
        staff, site, months=[1], herd={"animals": 1000, **moves}, exported_mwh=9, export_receipt_mwh=9
    )
    record_months(staff, site, months=[2], herd={"animals": 1025, **moves}, exported_mwh=9)
    items = drafted([site.cpa], date(2025, 2, 28))
    deviations = next(item for item in items if isinstance(item, c.Table) and "deviations" in item.caption)
    unrecorded = " ".join(row[-1] for row in deviations.rows if row[2] == "Not recorded")
    assert "effluent" in unrecorded and "The design's 21 °C (Weather station) chose" in unrecorded
    assert "cover 1 of 2 months" in table(items, "Monitored parameters")["EG_{d}"]["How it was monitored"]
    # 18 MWh, less the meter's 1%, at 0.9644 t a MWh.
    assert "17.2 tCO₂e of the baseline rest on it" in unrecorded
    running = table(items, "Monitored parameters")["h_{run}"]["Value used, and its source"]
    assert running == "Shown by its metered output, in this table."
    (herd,) = table(items, "head counts are checked").values()
    assert list(herd.values())[-2:] == ["40", "25"]


def test_it_opens_with_a_summary_and_prints_what_is_shared_once(staff, drafted):
    cpas = [make_cpa(staff, f"CPA-{n}", methodology=name) for n, name in enumerate((V18, V18, V21))]
    for cpa, solids in zip(cpas, ("default", "weight", "default"), strict=True):
        record_months(
            staff, make_site(staff, cpa, herd={"solids": solids}), months=[1], herd={"weight_kg": 300}
        )
    items = drafted(cpas, date(2025, 1, 31))
    scaled = next(item for item in items if isinstance(item, c.Equation) and "W_{site}" in item.latex)
    assert scaled.caption.endswith(". Only CPA-1")
    assert (items[0].title, type(items[2])) == ("Summary", Picture)
    chapters = next(
        place for place, item in enumerate(items) if isinstance(item, Heading) and item.number == "Part II"
    )
    assert not any(isinstance(item, c.Equation) for item in items[chapters:])
    in_symbols = [item.latex for item in items if isinstance(item, c.Equation) and "GWP" in item.latex]
    assert in_symbols and len(in_symbols) == len(set(in_symbols))
    rows = [words(row[0]) for item in items if isinstance(item, c.Table) for row in item.rows]
    assert sum(row.startswith("GWP_{CH4}") for row in rows) == 1


def test_what_was_used_in_place_of_a_record_can_be_recomputed(staff, drafted):
    site = make_site(
        staff, make_cpa(staff, methodology=V21), herd={"solids": "weight"}, expected_gas_m3=365_000
    )
    save_item(staff, Fuel(site=site, fuel="diesel", per_year=1200, most_per_month=500))
    gas = {"produced_m3": 10_000, "flared_m3": 1000, "energy_m3": 8950, "methane_percent": 60}
    for month, weight in ((1, 290), (2, 292)):
        record_months(staff, site, months=[month], herd={"weight_kg": weight}, diesel_litres=90, **gas)
    weights = [(date(2025, 1, 10), kg) for kg in (279, 280, 281)]
    add_samples(staff, site, "weight_kg", weights, make_evidence(staff, site.cpa), herd=herd_of(site))
    make_instrument(staff, site, "methane", accuracy_percent=1, basis="wet")
    other = make_site(staff, make_cpa(staff, "CPA-002", methodology=V21))
    items = drafted([site.cpa, other.cpa], date(2025, 4, 30))
    text = " ".join(words(item.text) for item in items if isinstance(item, c.Paragraph))

    charged = {
        name.split(" ")[0] + name.partition(":")[2]: list(row.values())[1:]
        for name, row in table(items, "61 days without data").items()
    }
    assert (
        charged["FV Diesel"][0] == "1,000 litres"
        and "500 litres a month × 2 months" in charged["FV Diesel"][1]
    )
    # 10 kW for March and April, plus 10%.
    assert charged["EC"][0] == "16.1 MWh" and "0.01 MW × 1,464 hours × 1.1" in charged["EC"][1]
    assert (charged["BG_{burnt} Flare"][0], charged["FE"][0]) == ("6,100 m³", "0.9")
    # 6,100 m³ × 0.6 × 0.9 × 0.00067 × 21
    assert "would be 46.35 tCO₂e higher" in text
    assert table(items, "Monitored parameters")["CP_{rated}"]["Value used, and its source"].startswith(
        "0.01 MW"
    )

    assert list(table(items, "Balances")["Methane (m³)"].values())[1:5] == [
        "12,000",
        "11,940",
        "60\n(0.5%)",
        "1%",
    ]
    # (31 × 290 + 28 × 292) / 59 days is 3.9% above 280, whose interval ends at 281.7.
    (weighed,) = table(items, "Samples and the precision").values()
    assert weighed["Records used: mean"] == "290.9" and "3.9% higher: outside" in weighed["Outcome"]
    # 1,000 cows × 1.9 kg × (31 × 290 + 28 × 292) / 275 kg × 0.13 is 15,418 m³, and 14,838 m³ at 280 kg.
    assert "the gas held 78% of the 15,418 m³" in text
    # Of the 580 m³ between them, × 0.00067 × 21, the lagoon gives off 0.78 × 0.94 and the digester leaks 0.1.
    assert "The samples would give 5.2 tCO₂e less." in weighed["Outcome"]
    analyser = table(items, "instruments and calibration")["Methane content"]
    assert analyser["Accuracy"] == "±1 percentage point" and "wet basis" in analyser["Type and serial"]
    (flare,) = table(items, "without a record by the minute").values()
    assert "Evidence: certificate.pdf" in flare["Efficiency, and its evidence"]
    assert "hourly record" not in repr(items)
    done = [row["What was done"] for row in table(items, "Duties, and what").values()]
    assert any(said.startswith("At each CPA: Farms inspected: 0 of 1") for said in done)
