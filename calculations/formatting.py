"""The one way numbers, dates and lists read, on pages, in documents and in messages."""

import math
from collections.abc import Iterable
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal

MISSING = "–"
MINUS = "−"
SIGNIFICANT_DIGITS = 6
MOST_NAMED = 6
# The sizes of error that subtracting equal amounts of 0.01 to a million can leave.
ROUNDING_NOISE = (1e-18, 1e-9)

# Not strftime("%b"), which follows the server's locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# Halves round away from zero, as in a verifier's spreadsheet; the precision holds any float in full.
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)


def number(value: float | Decimal | None, places: int | None = None) -> str:
    """1,234.57 or 0.0000946: `places` decimals, or else six significant digits and every whole digit.

    A negative number starts with a true minus sign (U+2212), so this text is for reading, not parsing.
    """
    if value is None or math.isnan(value):
        return MISSING
    sign = MINUS if value < 0 else ""
    if math.isinf(value):
        return f"{sign}∞"
    size = abs(Decimal(str(value)))
    if places is not None:
        digits = _fixed(size, places)
    elif size and not -12 <= size.adjusted() < 15:
        mantissa, exponent = f"{size:.{SIGNIFICANT_DIGITS - 1}e}".split("e")
        digits = f"{_trimmed(mantissa)}e{int(exponent)}"
    else:
        digits = _trimmed(_fixed(size, max(0, SIGNIFICANT_DIGITS - 1 - size.adjusted())))
    return sign + digits if digits.strip("0.") else digits


def worked(value: float) -> str:
    """A value in a calculation's working. What floating point leaves of a difference of equals reads 0."""
    least, most = ROUNDING_NOISE
    return number(0 if least < abs(value) < most else value)


def tonnes(value: float | Decimal | None) -> str:
    """1,234.5, without the unit."""
    return number(value, 1)


def percent(fraction: float | Decimal | None, places: int | None = None) -> str:
    """0.6 reads 60% and 0.0171 reads 1.71%: at most two decimals, unless that would hide a small share."""
    if fraction is None or math.isnan(fraction):
        return MISSING
    share = Decimal(str(fraction)) * 100
    if places is not None:
        return f"{number(share, places)}%"
    if abs(share) < Decimal("0.01"):
        return f"{number(float(f'{share:.2g}'))}%"
    return f"{_trimmed(number(share, 2))}%"


def day(when: date | None) -> str:
    """31/01/2025."""
    return MISSING if when is None else f"{when.day:02}/{when.month:02}/{when.year:04}"


def month(when: date | None) -> str:
    """Jan 2025."""
    return MISSING if when is None else f"{_MONTHS[when.month - 1]} {when.year}"


def span(start: date | None, end: date | None) -> str:
    """01/01/2025 to 31/12/2025, both days included. Either end may be open."""
    if start is None:
        return MISSING if end is None else f"until {day(end)}"
    return f"from {day(start)}" if end is None else f"{day(start)} to {day(end)}"


def listed(names: Iterable[str]) -> str:
    """A, B and C: each name once, and a long list ends in "and 4 more"."""
    distinct = [name for name in dict.fromkeys(names) if name]
    if len(distinct) > MOST_NAMED:
        distinct[MOST_NAMED - 1 :] = [f"{len(distinct) - MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(distinct[:-1]), *distinct[-1:]]))


def counted(count: float, noun: str) -> str:
    """1 day, or 1,200 days."""
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def _fixed(size: Decimal, places: int) -> str:
    return f"{size.quantize(Decimal(1).scaleb(-places), context=_ROUNDING):,f}"


def _trimmed(digits: str) -> str:
    return digits.rstrip("0").rstrip(".") if "." in digits else digits
