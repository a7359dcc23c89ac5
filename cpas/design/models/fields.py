"""Number fields that refuse what cannot be true."""

from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models


def _number(label: str, help_text: str, lowest: float, highest: float, **options: Any) -> Any:
    limits = [MinValueValidator(lowest), MaxValueValidator(highest)]
    return models.FloatField(label, help_text=help_text, validators=limits, **options)


def amount(
    label: str, help_text: str = "", *, lowest: float = 0, highest: float = 1e12, **options: Any
) -> "models.FloatField[float, float]":
    return _number(label, help_text, lowest, highest, **options)


def optional_amount(
    label: str, help_text: str = "", *, lowest: float = 0, highest: float = 1e12
) -> "models.FloatField[float | None, float | None]":
    return _number(label, help_text, lowest, highest, null=True, blank=True)
