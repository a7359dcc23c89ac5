import pytest

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.mapping import Mapping, Question, Use
from monitoring.files.records import read_records
from monitoring.records.grain import METERS

NAMES = {"farm": "F", "herd": "H", "site": "S"}


def april(column, values, **mapping):
    lines = [f"date,{column}", *(f"2025-04-{day:02},{value}" for day, value in enumerate(values, 1))]
    return read_records("\n".join(lines).encode(), "f.csv", Mapping(**NAMES, **mapping))


def test_a_whole_month_rolls_up_with_its_range_of_rows():
    records = april("animals,manure_wet_tonnes", ["100,2"] * 15 + ["110,3"] * 15)
    row = records.rows[0]
    assert row.values == {"animals": 105, "manure_wet_tonnes": 75}
    assert (row.origins["animals"].row, row.origins["animals"].last_row) == (2, 31)
    assert (row.days_covered["animals"], records.warnings) == (30, [])


@pytest.mark.parametrize(
    ("column", "expected"),
    [("animals", 10), ("flared_m3", 300), ("weight_kg", 15), ("electricity_mwh", 300 + 10 * 20)],
)
def test_missing_days_never_add_credit(column, expected):
    records = april(column, [10, 20] * 10)
    assert records.rows[0].values == {column: expected}
    assert "covers 20 of the 30 days" in records.warnings[0]


def test_too_few_days_of_fuel_leave_the_month_missing():
    assert april("diesel_litres,flared_m3", ["0,5", "0,5"]).rows[0].values == {"flared_m3": 10}


def test_a_day_twice_is_refused():
    with pytest.raises(Refusal, match="row 4: 2025-04-01 for S is a duplicate of row 2"):
        read_records(b"date,flared_m3\n2025-04-01,1\n2025-04-02,1\n2025-04-01,1", "f.csv", Mapping(**NAMES))


def test_a_daily_rate_becomes_a_volume():
    records = april("Gas", [10, 10], columns={"Gas": Use("produced_m3", "ft3/min")})
    assert records.rows[0].values["produced_m3"] == pytest.approx(2 * 14_400 * 0.3048**3)


def test_a_monthly_rate_counts_only_the_days_run():
    mapping = Mapping(site="S", columns={"Gas": Use("produced_m3", "m3/day")})
    rows = read_records(b"month,Gas,operating_days\n2025-04,100,20", "f.csv", mapping).rows
    assert rows[0].values["produced_m3"] == 2000


WEEKS = (
    b"date,flared_m3,animals\n2025-03-30,70,100\n2025-04-06,140,100\n2025-04-13,70,100\n"
    b"2025-04-20,70,100\n2025-04-27,70,100\n2025-05-04,210,130\n"
)


def test_weekly_rows_draw_a_question():
    with pytest.raises(Question, match="about a week apart"):
        read_records(WEEKS, "f.csv", Mapping(**NAMES))


@pytest.mark.parametrize(
    ("period", "gas", "animals"),
    [
        ("week_ending", 6 * 20 + 3 * 70 + 3 * 30, (27 * 100 + 3 * 130) / 30),
        ("week_starting", 5 * 10 + 140 + 2 * 70 + 4 * 10, 100),
        ("day", 140 + 3 * 70, 4 * 100 / 30),
    ],
)
def test_a_week_is_shared_between_its_two_months(period, gas, animals):
    rows = read_records(WEEKS, "f.csv", Mapping(**NAMES, period=period)).rows
    april = {
        name: value for row in rows if row.keys["month"] == "2025-04" for name, value in row.values.items()
    }
    assert april == pytest.approx({"flared_m3": gas, "animals": animals})
    assert sum(row.values.get("flared_m3", 0) for row in rows) == pytest.approx(630)


def test_a_short_week_and_a_skipped_one_invent_no_gas():
    # 10 m³ a day over weeks of 7 and 5 days; then nine days are skipped before another 7.
    content = b"date,Gas\n2025-04-07,10\n2025-04-12,10\n2025-04-28,10\n"
    mapping = Mapping(**NAMES, period="week_ending", columns={"Gas": Use("flared_m3", "m³/day")})
    (row,) = read_records(content, "f.csv", mapping).rows
    assert (row.values["flared_m3"], row.days_covered["flared_m3"]) == (pytest.approx(190), 19)


def test_only_a_weeks_figures_count_seven_times_towards_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "RECORD_CELLS", 14)
    weeks = [f"2025-01-{day:02},Morula,{gas}" for day, gas in ((7, 700), (14, 690), (21, 710))]
    two, three = ("\n".join(["date,site,flared_m3", *weeks[:count]]).encode() for count in (2, 3))
    assert read_records(two, "weeks.csv", Mapping(period="week_ending")).rows[0].values["flared_m3"] == 1390
    assert read_records(three, "days.csv", Mapping(period="day")).rows
    with pytest.raises(Refusal, match=r"has 3 weekly figures, and Kraal reads 2 .* files of at most 2 rows"):
        read_records(three, "weeks.csv", Mapping(period="week_ending"))


def test_too_many_days_between_readings_say_how_to_split_the_file(monkeypatch):
    monkeypatch.setattr(limits, "RECORD_CELLS", 29)
    # Two readings, and the 28 days between them.
    content = f"date,site,{METERS['flared_m3'].name}\n2025-01-31,Morula,100\n2025-02-28,Morula,380".encode()
    with pytest.raises(Refusal, match=r"row 3.* over 29 figures.* Split it by site"):
        read_records(content, "meter.csv")
    monkeypatch.setattr(limits, "RECORD_CELLS", 30)
    assert read_records(content, "meter.csv").rows[0].values["flared_m3"] == 280
