"""Tags and filters that every template has without loading them."""

from typing import Any

from django import template
from django.forms import BaseForm
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from calculations import formatting
from poa.pages import navigation
from poa.pages.addresses import address_of
from poa.pages.cells import rows_with_cells
from poa.pages.choices import options

register = template.Library()


# A template gives "" for a value that is absent, which the formatters know as None.
@register.filter
def number(value: Any, places: int | None = None) -> str:
    return formatting.number(None if value == "" else value, None if places is None else int(places))


@register.filter
def percent(fraction: Any, places: int | None = None) -> str:
    return formatting.percent(None if fraction == "" else fraction, None if places is None else int(places))


@register.filter
def tonnes(value: Any) -> str:
    return formatting.tonnes(None if value == "" else value)


@register.filter(expects_localtime=True)
def day(value: Any) -> str:
    return formatting.day(value or None)


@register.filter(expects_localtime=True)
def month(value: Any) -> str:
    return formatting.month(value or None)


@register.filter
def field_groups(form: BaseForm) -> list[tuple[str, list[Any]]]:
    """The form's `fieldsets`, then every visible field that they leave out."""
    left = {field.name: field for field in form.visible_fields()}
    groups = [
        (legend, [left.pop(name) for name in names if name in left])
        for legend, names in getattr(form, "fieldsets", ())
    ]
    return [group for group in [*groups, ("", list(left.values()))] if group[1]]


register.filter(rows_with_cells)
register.filter(options)


@register.simple_tag(takes_context=True)
def menu(context: template.Context, section: str) -> list[dict[str, Any]]:
    request = context.get("request")
    return _links(request, section, navigation.MENUS[section]) if request else []


@register.simple_tag(takes_context=True)
def trail(context: template.Context) -> Any:
    """The page's own breadcrumbs, or else those of its tabs."""
    group, subject = context.get("page_tabs") or ("", None)
    if context.get("breadcrumbs") or group not in navigation.TRAILS:
        return context.get("breadcrumbs")
    return navigation.TRAILS[group](subject) if context["request"].user.is_programme_staff else None


@register.inclusion_tag("pages/tabs.html", takes_context=True)
def tabs(context: template.Context, group: str, subject: Any) -> dict[str, Any]:
    arguments = () if subject is None else (subject.pk,)
    links = _links(context["request"], group, navigation.TABS[group], *arguments)
    return {"links": links, "subject": subject, "has_headings": len({link["heading"] for link in links}) > 1}


@register.simple_tag(takes_context=True)
def panels(context: template.Context, slot: str, subject: Any = None) -> SafeString:
    request, rendered = context["request"], []
    for panel in navigation.visible(navigation.PANELS[slot], request):
        values = panel.context(request, subject) if panel.context else {}
        if values is not None:
            rendered.append(render_to_string(panel.template, {"object": subject, **values}, request))
    return mark_safe("".join(rendered))


def _links(
    request: HttpRequest, group: str, links: list[navigation.Link], *arguments: Any
) -> list[dict[str, Any]]:
    found = [(link, address_of(link.url_name, *arguments)) for link in navigation.visible(links, request)]
    above = (url for link, url in found if request.path.startswith((url, *link.covers)))
    current = max(above, key=len, default=None)
    return [
        {
            "label": link.label,
            "url": url,
            "is_current": url == current,
            "heading": navigation.heading_of(group, link),
        }
        for link, url in found
    ]
