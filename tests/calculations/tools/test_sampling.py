import pytest

from calculations.refusal import Refusal
from calculations.tools.sampling import estimate, margin_of, planning_size, samples_needed
from calculations.tools.student import t_value

# Degrees of freedom, then the two-sided 90% and 95% points of a printed table.
PRINTED = [
    (1, 6.314, 12.706),
    (2, 2.920, 4.303),
    (3, 2.353, 3.182),
    (4, 2.132, 2.776),
    (7, 1.895, 2.365),
    (10, 1.812, 2.228),
    (29, 1.699, 2.045),
    (120, 1.658, 1.980),
    (1000, 1.646, 1.962),
    (10**7, 1.645, 1.960),
]


@pytest.mark.parametrize(("degrees", "at_90", "at_95"), PRINTED)
def test_t_agrees_with_the_printed_table(degrees, at_90, at_95):
    assert (round(t_value(0.9, degrees), 3), round(t_value(0.95, degrees), 3)) == (at_90, at_95)


def test_t_falls_evenly_where_the_series_gives_way_to_the_expansion():
    before, across = (t_value(0.95, n) - t_value(0.95, n + 1) for n in (498, 499))
    assert across == pytest.approx(before, rel=0.01)


def test_eight_methane_readings():
    found = estimate([58.2, 61.0, 59.5, 62.3, 60.1, 57.8, 60.9, 59.0])
    assert round(found.precision * 100, 2) == 1.71
    assert (found.verdict, found.still_needed) == ("met", 0)
    assert found.usable("lower") == pytest.approx(59.85)


def test_the_unfccc_examples_of_sample_size():
    assert (samples_needed(34, 6), samples_needed(900, 120), planning_size(1, 1)) == (11, 7, 271)


@pytest.mark.parametrize("population", [None, 3, 12, 500])
@pytest.mark.parametrize("deviation", [0, 1, 8, 25, 100, 300])
def test_the_size_needed_is_the_smallest_that_meets_the_target(deviation, population):
    smallest = next(n for n in range(2, 5000) if margin_of(deviation, n, 0.9, population) <= 10)
    assert samples_needed(100, deviation, 0.9, population) == smallest


def test_a_miss_up_to_15_percent_takes_the_cautious_end():
    found = estimate([92, 100, 108])  # 2.920 × 8 / √3 = 13.487
    assert found.verdict == "bound"
    assert (found.usable("lower"), found.usable("upper")) == pytest.approx((86.513, 113.487), abs=1e-3)
    assert found.still_needed == 1  # 2.353 × 8 / √4 = 9.41


def test_a_larger_miss_cannot_be_cured():
    assert estimate([90, 100, 110]).usable("lower") is None  # 16.9%
    assert estimate([92, 100, 108], confidence=0.95).usable("lower") is None  # 4.303 × 8 / √3 = 19.9%


def test_a_finite_population_narrows_the_interval():
    assert estimate([92, 100, 108], population=4).margin == pytest.approx(13.487 / 2, abs=1e-3)
    assert estimate([50, 150], population=2).usable("lower") == 100
    assert estimate([50], population=1).still_needed == 0


def test_one_sample_or_a_mean_of_zero_shows_no_precision():
    assert (estimate([60]).verdict, estimate([60]).still_needed) == ("insufficient", 1)
    assert (estimate([-1, 1]).precision, estimate([-1, 1]).needed) == (None, None)


@pytest.mark.parametrize(("values", "population"), [([], None), ([1, float("nan")], None), ([1, 2, 3], 2)])
def test_impossible_samples_are_refused(values, population):
    with pytest.raises(Refusal):
        estimate(values, population=population)
