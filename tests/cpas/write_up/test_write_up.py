import pytest

from calculations.case.quantities import sourced
from calculations.engine import calculate
from cpas.write_up.equations import Equations
from cpas.write_up.lines import Working, before_rounding
from cpas.write_up.parameters import UNCONFIRMED, parameter_tables
from poa.documents import content as c
from poa.documents.word import render_docx
from tests.calculations.cases import NAMES, scaled, shared


def words(text):
    return "".join(getattr(part, "text", getattr(part, "latex", part)) for part in c.inlines(text))


def table_for(symbol, calculations, monitored, **options):
    workings = [
        Working(f"Site {place}", calculation.trace) for place, calculation in enumerate(calculations, 1)
    ]
    blocks = parameter_tables(calculations[0].methodology, workings, monitored=monitored, **options)
    found = [b for b in blocks if isinstance(b, c.Parameters) and words(b.heading[1]) == symbol]
    return {label: words(text) for label, text in found[0].rows} if found else None


def dairy(b0):
    case = shared("ams-dairy")
    case["herds"] = [case["herds"][0] | {"b0": b0}]
    return calculate(case)


def test_a_value_is_given_for_each_site_with_its_source_and_marks():
    unconfirmed = dairy(sourced(0.13, "default", "IPCC table", "unconfirmed:livestock/x"))
    replaced = dairy(sourced(0.2, "override", "Laboratory. The default is 0.13"))
    values = table_for("B_{0,LT}", [unconfirmed, replaced], True)["Value(s) applied"].split("\n")
    assert values[0].startswith("0.13") and "Site 1" in values[0] and UNCONFIRMED in values[0]
    assert "Site 2" in values[1] and "Replaces the default. Laboratory. The default is 0.13" in values[1]
    checked = table_for("B_{0,LT}", [unconfirmed], True, confirmed={"livestock/x"})
    assert UNCONFIRMED not in checked["Value(s) applied"]


def test_tonnes_never_seem_to_reach_a_credit_that_they_fall_short_of():
    shown = [before_rounding(value) for value in (4499.94, 4499.98, 4499.9996, 4500, -0.5)]
    assert shown == ["4,499.9", "4,499.98", "4,499.9996", "4,500.0", "−0.5"]


def test_hooks_add_rows_and_keep_a_parameter_that_has_no_value():
    assert table_for("T", [dairy(0.13)], True) is None
    hooks = {"without_values": lambda _: "Read hourly.", "extra_rows": lambda _: [("Instrument", "T1")]}
    rows = table_for("T", [dairy(0.13)], True, **hooks)
    assert (rows["Value(s) applied"], rows["Instrument"]) == ("Read hourly.", "T1")
    assert {"Monitoring frequency", "QA/QC procedures", "Purpose of data"} < rows.keys()


@pytest.mark.parametrize("name", NAMES)
def test_each_equation_stands_once_and_the_sample_shows_both_sides_of_the_minimum(name):
    calculation = calculate(shared(name) | {"ex_ante": False})
    equations = Equations([calculation.trace, calculation.trace])
    listed, worked = equations.listed(), equations.worked(calculation.trace)
    printed = [block.latex for block in listed if isinstance(block, c.Equation)]
    assert len(printed) == len(set(printed))
    assert all(block.number for block in listed if isinstance(block, c.Equation))
    assert any(r"\min\left(ER_{baseline}, ER_{metered}\right)" in latex for latex in printed)
    sample = {block.latex.split(" = ")[0] for block in worked if isinstance(block, c.Equation)}
    assert {"ER_{baseline}", "ER_{metered}", "ER_{y}"} <= sample
    tables = parameter_tables(calculation.methodology, [Working("", calculation.trace)], monitored=True)
    assert render_docx(c.Document("Sample", [c.Section("All", [*listed, *worked, *tables])]))


def test_over_months_amounts_are_added_and_one_month_is_worked():
    case = shared("ams-dairy")
    header = {key: case.pop(key) for key in ("methodology", "ex_ante", "gwp_ch4") if key in case}
    month = scaled(case, 30 / case["days"])
    months = [
        month | {"name": name, "electricity": {"consumed_mwh": mwh, "tco2_per_mwh": factor, "losses": 0}}
        for name, mwh, factor in (("Apr", 2, 0.9), ("Jun", 3, 1.1))
    ]
    calculation = calculate(header | {"months": months})
    assert table_for("EC", [calculation], True)["Value(s) applied"].startswith("5 MWh")
    assert table_for("EF_{EL}", [calculation], False)["Value(s) applied"].startswith(
        "1 tCO₂/MWh (mean; 0.9 to 1.1)"
    )
    worked = Equations([calculation.trace]).worked(calculation.trace, "Jun")
    power = [b.latex for b in worked if isinstance(b, c.Equation) and b.latex.startswith("PE_{EC}")]
    assert len(power) == 1 and power[0].endswith("= 3.3")
