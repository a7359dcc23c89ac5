import pytest

from calculations.refusal import Refusal
from monitoring.files.mapping import Mapping, Use
from monitoring.files.records import read_records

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
