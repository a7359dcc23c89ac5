"""Readies a web server, so that its first answers are nearly as quick as its later ones."""

import gc
from collections.abc import Iterable
from pathlib import Path

from django.conf import settings
from django.template.loader import get_template
from django.urls import URLPattern, URLResolver, get_resolver
from django.utils import translation

from poa.site.environment import ASSETS


def prepare_pages() -> None:
    """Before forking: does once what each process would otherwise do in its first answer at each address."""
    with translation.override(settings.LANGUAGE_CODE):
        _compile_routes([get_resolver()])
        _compile_templates(ASSETS / "templates")
    gc.collect()
    gc.freeze()


def _compile_routes(routes: Iterable[URLPattern | URLResolver]) -> None:
    for route in routes:
        _ = route.pattern.regex
        if isinstance(route, URLResolver):
            _ = route.reverse_dict
            _compile_routes(route.url_patterns)


def _compile_templates(folder: Path) -> None:
    for path in folder.rglob("*.html"):
        get_template(path.relative_to(folder).as_posix())
