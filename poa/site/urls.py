"""Each app's urls.py is included at the root, with the app's label as its namespace."""

from importlib import import_module
from importlib.util import find_spec

from django.conf import settings
from django.urls import include, path

urlpatterns = [
    path("", include((import_module(f"{app}.urls").urlpatterns, app.rpartition(".")[2])))
    for app in settings.KRAAL_APPS
    if find_spec(f"{app}.urls")
]
