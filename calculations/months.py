"""Months as consecutive numbers, for counting and stepping through them."""

from datetime import date


def month_ordinal(day: date) -> int:
    return day.year * 12 + day.month - 1


def month_from_ordinal(ordinal: int) -> date:
    """Its first day."""
    return date(ordinal // 12, ordinal % 12 + 1, 1)
