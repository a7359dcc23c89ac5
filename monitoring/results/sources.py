"""From an input's source to the page that shows it. Each app registers the kinds of reference that it makes."""

from collections.abc import Callable

from calculations.expressions.nodes import Source
from monitoring.results.models import Result
from poa.accounts.models import User

# Given the user, the result and what follows the prefix, it gives an address that this user may open.
Locator = Callable[[User, Result, list[str]], str | None]

_locators: dict[str, Locator] = {}


def locates(*prefixes: str) -> Callable[[Locator], Locator]:
    def register(locator: Locator) -> Locator:
        _locators.update(dict.fromkeys(prefixes, locator))
        return locator

    return register


def address_of(source: Source, user: User, result: Result) -> str | None:
    prefix, *rest = source.ref.split(":")
    return _locators[prefix](user, result, rest) if prefix in _locators else None
