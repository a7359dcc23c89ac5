import pytest

from calculations.case import schema
from calculations.case.parsing import quantities_of
from calculations.engine import calculate
from calculations.methodologies.registry import METHODOLOGIES
from monitoring.records.columns import ALL_COLUMNS
from tests.calculations.cases import NAMES, by_month, changed, shared

each_methodology = pytest.mark.parametrize("methodology", METHODOLOGIES.values(), ids=METHODOLOGIES)


def symbols_of(methodology):
    return {symbol for parameter in methodology.parameters for symbol in parameter.lines}


@pytest.mark.parametrize("name", NAMES)
def test_every_input_of_a_shared_case_has_a_table(name):
    calculation = calculate(shared(name))
    used = {line.term.symbol for line in calculation.trace.inputs}
    assert used - symbols_of(calculation.methodology) <= {"ER_{limit}"}


def test_every_number_of_the_case_format_has_a_table_somewhere():
    parts = [
        part for part in vars(schema).values() if isinstance(part, type) and issubclass(part, schema.Part)
    ]
    symbols = {quantity.symbol for part in parts for quantity in quantities_of(part).values()}
    assert symbols <= set().union(*map(symbols_of, METHODOLOGIES.values()))


@each_methodology
def test_tables_are_complete_and_name_real_columns(methodology):
    for parameter in methodology.parameters:
        assert all([parameter.unit, parameter.source, parameter.method, parameter.purpose]), parameter.key
        assert bool(parameter.qa_qc) == parameter.monitored, parameter.key
        assert set(parameter.columns) <= ALL_COLUMNS.keys()
    assert len({parameter.symbol for parameter in methodology.parameters}) == len(methodology.parameters)


def test_the_programme_monitors_what_its_generic_cpa_lists():
    monitored = {each.symbol for each in METHODOLOGIES["AMS-III.D v18"].parameters if each.monitored}
    listed = r"VS_{LT} N_{da} N_{p} W_{site} BG_{burnt} w_{CH4} T P FE Q_{manure} SVS_{LT} MS\%_{l} B_{0,LT}"
    assert set(listed.split()) <= monitored


def test_a_table_finds_its_values_in_a_trace():
    calculation = calculate(by_month(shared("acm-piggery"), 2))
    tables = {parameter.key: parameter for parameter in calculation.methodology.parameters}
    assert [line.value for line in tables["exported"].lines_in(calculation.trace)] == [4900, 4900]
    assert len(tables["flare_emissions"].lines_in(calculation.trace)) == 3


def included(case):
    rows = calculate(case).boundary
    assert all(row.reason for row in rows)
    return {(row.source, row.gas) for row in rows if row.included}


def test_the_boundary_follows_the_case():
    plant = shared("ams-central-plant")
    assert included(plant) == included(by_month(plant))
    assert included(plant) - included(changed(plant, {"transport": None, "herds.0.storage": None})) == {
        ("Transport", "CO₂"),
        ("Manure stored before the digester", "CH₄"),
    }
    piggery = shared("ams-v21-piggery")
    aerated = changed(piggery, {"biogas.digestate_fraction": 0})
    assert included(piggery) - included(aerated) == {("Stored digestate", "CH₄")}
    assert ("Heat used", "CO₂") in included(shared("acm-piggery"))
    assert ("Heat used", "CO₂") not in included(changed(shared("acm-piggery"), {"baseline_energy": None}))
