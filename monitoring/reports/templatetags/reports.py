"""`{% load reports %}`: what a report's tables need in each of their many rows."""

from django import template

from poa.pages.addresses import address_of

register = template.Library()


@register.filter
def result_address(result_id: int) -> str:
    return address_of("results:result", result_id)
