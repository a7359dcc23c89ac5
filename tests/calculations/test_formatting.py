from datetime import date
from decimal import Decimal

import pytest

from calculations.formatting import day, month, number, percent, span, tonnes, worked


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (-0.0, "0"),
        (1000, "1,000"),
        (1234.5678, "1,234.57"),
        (123456789.4, "123,456,789"),
        (0.1 + 0.2, "0.3"),
        (0.0000946, "0.0000946"),
        (101.325, "101.325"),
        (999999.9, "1,000,000"),
        (-12.5, "−12.5"),
        (Decimal("2.500"), "2.5"),
        (1.5e-20, "1.5e-20"),
        (None, "–"),
        (float("nan"), "–"),
    ],
)
def test_number_chooses_its_digits(value, text):
    assert number(value) == text


def test_rounding_noise_in_a_working_reads_as_zero():
    assert [worked(0.1 + 0.2 - 0.3), worked(0.0000946)] == ["0", "0.0000946"]


def test_fixed_places_round_halves_away_from_zero_and_never_give_minus_zero():
    assert [number(2.675, 2), number(2.5, 0), number(-2.5, 0)] == ["2.68", "3", "−3"]
    assert [tonnes(-0.04), tonnes(60000), tonnes(None)] == ["0.0", "60,000.0", "–"]


def test_percent():
    shares = [0, 0.6, 1, 0.10638, 0.0000123, -0.05, None]
    assert [percent(share) for share in shares] == ["0%", "60%", "100%", "10.64%", "0.0012%", "−5%", "–"]
    assert percent(0.6, 1) == "60.0%"


def test_dates():
    first, last = date(2025, 1, 2), date(2025, 12, 31)
    assert [day(first), month(first), day(None)] == ["02/01/2025", "Jan 2025", "–"]
    assert span(first, last) == "02/01/2025 to 31/12/2025"
    assert [span(first, None), span(None, last)] == ["from 02/01/2025", "until 31/12/2025"]
