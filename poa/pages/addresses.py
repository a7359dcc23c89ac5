"""Addresses that are asked for again and again, as a menu's are."""

from functools import lru_cache

from django.urls import get_resolver, get_script_prefix, get_urlconf, reverse

# Stands for any id. No route's own text holds it.
_ANY_ID = 9_876_543_210


def address_of(route: str, *arguments: int | str) -> str:
    """As `reverse`, which takes thirty times as long."""
    where = get_script_prefix(), get_resolver(get_urlconf())
    if len(arguments) == 1 and isinstance(pk := arguments[0], int) and pk >= 0:
        return _reversed(route, (_ANY_ID,), *where).replace(str(_ANY_ID), str(pk))
    return _reversed(route, arguments, *where)


@lru_cache(maxsize=8192)
def _reversed(route: str, arguments: tuple[int | str, ...], *_: object) -> str:
    return reverse(route, args=arguments)
