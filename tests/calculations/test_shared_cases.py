import json

import pytest

from calculations.engine import calculate
from tests.calculations.cases import FOLDER, NAMES, shared

EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", NAMES)
def test_agrees_with_the_independent_implementation(name):
    assert calculate(shared(name)).values == pytest.approx(EXPECTED[f"{name}.toml"], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "limit", "opening"),
    [
        ("ams-dairy", "baseline", "The baseline set"),
        ("ams-central-plant", "metered", "The metered gas set"),
        ("ams-feedlot-heaps", "", "This is an estimate"),
        ("acm-piggery", "baseline", "The baseline set"),
    ],
)
def test_says_which_side_set_the_result(name, limit, opening):
    outcome = calculate(shared(name)).outcome
    assert outcome.limit == limit
    assert outcome.explanation.startswith(opening)
