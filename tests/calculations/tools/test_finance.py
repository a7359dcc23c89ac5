import pytest

from calculations.refusal import Refusal
from calculations.tools.finance import irr, npv


def test_npv_leaves_the_first_flow_undiscounted():
    assert npv(0.1, [-1000, 550, 726]) == pytest.approx(-1000 + 500 + 600)


@pytest.mark.parametrize(
    ("flows", "rate"),
    [
        ([-1000, 550, 605], 0.1),  # 500 + 500
        ([-100, 50], -0.5),
        ([-100, 100], 0),
        ([0, -100, 300], 2),
        ([-100, 110, -110, 121], 0.1),  # an overhaul changes the sign thrice, yet one rate fits
    ],
)
def test_irr(flows, rate):
    assert irr(flows) == pytest.approx(rate, abs=1e-8)


# The last is met by both 10% and 20%.
@pytest.mark.parametrize("flows", [[], [0, 0], [-100, -5, -5], [100, 5], [-100, 50, -100], [-100, 230, -132]])
def test_no_irr_where_no_single_rate_fits(flows):
    assert irr(flows) is None


def test_an_impossible_discount_rate_is_refused():
    with pytest.raises(Refusal, match="discount rate"):
        npv(-1, [-100, 50])
