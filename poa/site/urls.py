"""Each app's urls.py is included at the root, with its `app_name` or the app's label as its namespace."""

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec

from django.conf import settings
from django.urls import URLResolver, include, path


def _routes_of(app: str) -> Iterator[URLResolver]:
    """An app that serves the pages of one below it lists them, by that one's label, in `other_namespaces`."""
    urls = import_module(f"{app}.urls")
    namespaces = {
        getattr(urls, "app_name", app.rpartition(".")[2]): urls.urlpatterns,
        **getattr(urls, "other_namespaces", {}),
    }
    for namespace, patterns in namespaces.items():
        yield path("", include((patterns, namespace)))


def _has_routes(app: str) -> bool:
    """A module that has moved is still found under its old name, but has no file there."""
    spec = find_spec(f"{app}.urls")
    return bool(spec and spec.has_location)


handler500 = "poa.jobs.unavailable.last_resort"
urlpatterns = [route for app in filter(_has_routes, settings.KRAAL_APPS) for route in _routes_of(app)]
