"""The options of a list to choose from, as HTML. A template for each of hundreds takes longer than the page."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

from django.utils.formats import localize
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString, mark_safe


def option(value: object, label: Any, attributes: Mapping[str, object]) -> str:
    """An attribute that is True has no value, and one that is False is left out."""
    written = "".join(
        f" {escape(name)}" if own is True else f' {escape(name)}="{escape(str(own))}"'
        for name, own in attributes.items()
        if own is not False
    )
    return f'<option value="{escape(str(value))}"{written}>{conditional_escape(localize(label))}</option>'


def options(choices: Iterable[Mapping[str, Any]]) -> SafeString:
    """From a `Select` widget's group of them."""
    return mark_safe("".join(f"\n  {option(own['value'], own['label'], own['attrs'])}" for own in choices))
