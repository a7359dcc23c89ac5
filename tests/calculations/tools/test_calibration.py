from datetime import date

import pytest

from calculations.tools.calibration import Calibration, Uncovered, due_after, uncovered_spans

YEAR = (date(2025, 1, 1), date(2025, 12, 31))
FIRST = Calibration(date(2024, 3, 1))


def test_a_calibration_on_its_due_date_is_in_time():
    assert uncovered_spans([FIRST, Calibration(date(2025, 3, 1), 0.07)], 12, 0.05, *YEAR) == []


@pytest.mark.parametrize(
    ("found", "exported", "imported"), [(0.02, 95, 105), (0.07, 93, 107), (-0.07, 93, 107)]
)
def test_the_larger_of_the_permissible_error_and_the_error_found_applies(found, exported, imported):
    (span,) = uncovered_spans([Calibration(date(2025, 4, 10), found), FIRST], 12, 0.05, *YEAR)
    assert (span.start, span.end, span.is_open) == (date(2025, 3, 1), date(2025, 4, 10), False)
    assert (100 * span.factor("down"), 100 * span.factor("up")) == pytest.approx((exported, imported))
    assert span.days_within(date(2025, 4, 1), date(2025, 4, 30)) == 10
    assert span.days_within(date(2025, 6, 1), date(2025, 6, 30)) == 0


def test_a_span_stays_open_until_a_calibration_closes_it_even_after_the_period():
    assert uncovered_spans([FIRST], 12, 0.05, *YEAR) == [Uncovered(date(2025, 3, 1), YEAR[1], 0.05, None)]
    late = Calibration(date(2026, 2, 1), 0.08)
    assert uncovered_spans([FIRST, late], 12, 0.05, *YEAR) == [
        Uncovered(date(2025, 3, 1), YEAR[1], 0.08, late)
    ]


def test_every_gap_of_the_history_is_found():
    history = [Calibration(date(2025, 1, 20), 0.01), Calibration(date(2025, 5, 1), 0.03)]
    assert [span[:3] for span in uncovered_spans(history, 3, 0.02, *YEAR)] == [
        (date(2025, 1, 1), date(2025, 1, 20), 0.02),
        (date(2025, 4, 20), date(2025, 5, 1), 0.03),
        (date(2025, 8, 1), date(2025, 12, 31), 0.02),
    ]


def test_an_instrument_never_calibrated_is_uncovered_throughout():
    assert uncovered_spans([], 12, 0.05, *YEAR) == [Uncovered(*YEAR, 0.05, None)]


def test_a_due_date_falls_on_the_last_day_of_a_shorter_month():
    assert due_after(date(2024, 8, 31), 6) == date(2025, 2, 28)
