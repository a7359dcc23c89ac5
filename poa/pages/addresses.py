"""Addresses that are asked for again and again, as a menu's are."""

from functools import lru_cache

from django.urls import get_resolver, get_script_prefix, get_urlconf, reverse


def address_of(route: str, *arguments: int | str) -> str:
    """As `reverse`, which takes thirty times as long."""
    return _reversed(route, arguments, get_script_prefix(), get_resolver(get_urlconf()))


@lru_cache(maxsize=8192)
def _reversed(route: str, arguments: tuple[int | str, ...], *_: object) -> str:
    return reverse(route, args=arguments)
