"""For the process that `tests.forking` forks: imports all of Kraal, then forgets the settings that this took."""

import os
import sys
from importlib import import_module

import django
from django.conf import global_settings, settings
from django.core.files.storage import default_storage, storages
from django.db import connections
from django.db.migrations.loader import MigrationLoader
from django.utils.functional import empty

from poa.site.startup import collect_seldom, warm_up

SETTINGS = "poa.site.settings"

os.environ.update(DJANGO_SETTINGS_MODULE=SETTINGS, KRAAL_ENV="embedded", DATABASE_URL="", REDIS_URL="")
collect_seldom()
django.setup()
MigrationLoader(None)
for name in ("poa.operations.backups.restoring", "django.test"):
    import_module(name)
warm_up()

# Apps add their own defaults as they are imported, which will not happen again.
for name in set(dir(settings)) - set(dir(sys.modules[SETTINGS])):
    if name.isupper():
        setattr(global_settings, name, getattr(settings, name))
# Each of these would keep what it had read.
assert "poa.site.celery" not in sys.modules and default_storage._wrapped is empty
del connections["default"]
connections.__init__()
storages.__init__()
del connections.settings, sys.modules[SETTINGS], sys.modules["poa.site"].settings
vars(storages).pop("backends", None)
settings._wrapped = empty
