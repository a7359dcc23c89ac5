import pytest

from calculations.tools.gas_substitution import substitute, window_hours


@pytest.mark.parametrize(
    ("gap", "window"), [(5.99, 4), (6, 24), (24, 24), (24.1, 72), (168, 72), (168.1, None)]
)
def test_the_window_follows_the_gap(gap, window):
    assert window_hours(gap) == window


# Student's t from printed tables, for 1, 2, 3 and 30 degrees of freedom.
@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ([99, 101], 100 - 12.706),
        ([99, 100, 101], 100 - 4.303 / 3**0.5),
        ([99, 101] * 2, 100 - 3.182 / 3**0.5),
        ([99, 101] * 15 + [100], 100 - 2.042 / 31**0.5),
    ],
)
def test_a_long_gap_takes_the_lower_limit(readings, expected):
    assert substitute(6, readings) == pytest.approx(expected, abs=1e-3)
    assert substitute(5, readings) == 100
