import gc
import json

import pytest

from calculations.case.quantities import adjusted, sourced
from calculations.engine import calculate
from calculations.expressions import latex, text
from calculations.expressions.collector import collector_paused
from calculations.expressions.formula import formula
from calculations.expressions.nodes import Term, below, product, total, when
from calculations.expressions.trace import Trace, inputs_behind
from calculations.refusal import Refusal
from poa.documents.maths.latex import parse
from tests.calculations.cases import NAMES, by_month, changed, shared
from tests.calculations.random_cases import random_case

A, B, C = (
    Term(symbol, "", "").fixed(value, "") for symbol, value in (("a", 1200), ("b", -3), ("c_{j}", 0.5))
)
X = Term("x", "", "")


@pytest.mark.parametrize(
    ("expression", "symbols", "values", "cells"),
    [
        (A - (B + C), "a - (b + c_j)", "1,200 - (−3 + 0.5)", "=a-(b+c_j)"),
        ((A + C) * B, "(a + c_j) * b", "(1,200 + 0.5) * (−3)", "=(a+c_j)*b"),
        (A / (C * 2), "a / (c_j * 2)", "1,200 / (0.5 * 2)", "=a/(c_j*2)"),
        (A * total([C, C], "j"), "a * sum[j](c_j)", "1,200 * (0.5 + 0.5)", "=a*(c_j+c_j)"),
        (A * product([], "n"), "a", "1,200", "=a"),
        (total([], "j"), "0", "0", "=0.0"),
        (when(A, below(C, 1)), "a if c_j < 1, else 0", "1,200 if 0.5 < 1, else 0", "=IF(AND(c_j<1),a,0)"),
    ],
)
def test_each_notation_keeps_the_order_of_operations(expression, symbols, values, cells):
    line = X(expression)
    assert text.with_symbols(line) == symbols
    assert text.with_values(line) == values
    assert formula(line, lambda used: used.term.plain) == cells


def test_the_typeset_forms():
    line = X(A / (1 - C) * total([C, C], "j"))
    assert latex.with_symbols(line) == r"x = \frac{a}{1 - c_{j}} \times \sum_{j} c_{j}"
    assert latex.with_values(line) == r"x = \frac{1{,}200}{1 - 0.5} \times \left(0.5 + 0.5\right) = 2{,}400"
    assert r"1.5 \times 10^{-20}" in latex.with_values(X(C * 3e-20))


@pytest.mark.parametrize("name", NAMES)
def test_no_equation_has_its_own_symbol_on_the_right_or_months_that_the_case_lacks(name):
    whole, monthly = (calculate(case).trace for case in (shared(name), by_month(shared(name), 2)))
    assert not any("sum[m]" in text.with_symbols(line) for line in whole.equations)
    for line in [*whole.equations, *monthly.equations]:
        assert line.term.plain not in text.with_symbols(line).replace("(", " ").replace(")", " ").split()


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_trace_comes_back_whole(name):
    trace = calculate(changed(by_month(shared(name), 3), {"months.0.credited": False})).trace
    loaded = Trace.load(json.loads(json.dumps(trace.dump())))

    def shown(trace):
        inputs = [(line.term, line.value, line.source, line.scope, line.key) for line in trace.inputs]
        return inputs, [(line.term, line.scope, latex.with_values(line)) for line in trace.equations]

    assert shown(loaded) == shown(trace)
    assert loaded.months == ["2025-01", "2025-02", "2025-03"]
    assert loaded.results["ER"].value == trace.results["ER"].value


def test_a_trace_from_a_later_release_is_refused():
    with pytest.raises(Refusal, match="newer Kraal"):
        Trace.load({"format": 99})


def test_a_result_leads_back_to_the_raw_reading_and_its_correction():
    reading = adjusted(sourced(310_000, "record", "Row 2", "r:1"), sourced(0.95, "correction", "Late"))
    trace = calculate(changed(shared("ams-central-plant"), {"biogas.burnt.0.m3": reading})).trace
    assert trace.results["MD"].value == pytest.approx(2803.95 * 0.95)
    behind = {line.source.text: line.value for line in inputs_behind(trace.results["MD"])}
    assert (behind["Row 2"], behind["Late"]) == (310_000, 0.95)


@pytest.mark.parametrize("seed", range(9))
def test_documents_can_typeset_every_equation_and_table(seed):
    calculation = calculate(by_month(random_case(seed), 1))
    for line in calculation.trace.equations:
        assert parse(latex.with_symbols(line)) and parse(latex.with_values(line))
    assert all(parse(parameter.symbol) for parameter in calculation.methodology.parameters)


def test_the_collector_is_resumed_after_a_refusal_but_only_by_whoever_paused_it():
    with pytest.raises(Refusal), collector_paused():
        with collector_paused():
            pass
        assert not gc.isenabled()
        raise Refusal("stopped")
    assert gc.isenabled()
