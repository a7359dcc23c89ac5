"""The engine's own answers, which other tests hold to hand calculations, are what the quick way must give."""

import pytest

from calculations.engine import calculate
from calculations.refusal import Refusal
from calculations.variants import Variants
from tests.calculations.cases import NAMES, by_month, changed, shared


def answer(work_out, case):
    try:
        calculation = work_out(case)
    except Refusal as refusal:
        return refusal.problems
    return calculation.values, calculation.outcome.months, calculation.warnings, calculation.trace.dump()


@pytest.mark.parametrize("name", NAMES)
def test_a_variant_is_answered_as_if_it_stood_alone(name):
    case, variants = by_month(shared(name), 2), Variants()
    first, second = case["months"]
    stopped = second | {"operating_days": 20}
    for variant in (case, case | {"months": [stopped, first]}, case | {"gwp_ch4": 28}, case):
        assert answer(variants.calculate, variant) == answer(calculate, variant)


@pytest.mark.parametrize(
    ("fault", "place"),
    [
        ({"herds.0.b0": -1}, "herds[0].b0: cannot be negative"),
        ({"operating_days": 366}, "operating_days: cannot be more"),
        ({"herds.0.animals": 5, "herds.0.produced": 5}, "herds[0].animals: it and produced"),
        ({"biogas.composted_tonnes": 2}, "biogas.composted_tonnes: AMS-III.D v18 has no"),
    ],
)
def test_a_fault_in_a_new_month_is_named_by_its_place(fault, place):
    sound = next(case for case in map(shared, NAMES) if case["methodology"] == "AMS-III.D v18")
    case, variants = by_month(sound, 2), Variants()
    variants.calculate(case)
    first, second = case["months"]
    for _ in range(2):
        with pytest.raises(Refusal) as refused:
            variants.calculate(case | {"months": [first, changed(second, fault)]})
        assert f"months[1].{place}" in str(refused.value)


def test_months_that_share_their_routes_are_judged_as_if_each_had_its_own():
    sound = next(case for case in map(shared, NAMES) if case["methodology"] == "AMS-III.D v18")
    apart = by_month(changed(sound, {"herds.0.baseline.0.stages.0.kind": "aerobic"}), 2)
    first, second = apart["months"]
    herds = [
        herd | {"baseline": own["baseline"]}
        for herd, own in zip(second["herds"], first["herds"], strict=True)
    ]
    sharing, variants = apart | {"months": [first, second | {"herds": herds}]}, Variants()
    assert answer(variants.calculate, sharing) == answer(calculate, apart)
    figures = variants.calculate(sharing)
    assert "mcf" in {caution.key for caution in figures.methodology.cautions(figures.case)}
