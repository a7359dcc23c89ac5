"""Everything in an installation, read through today's models and so not through the backup's own code."""

import hashlib
import json

from django.apps import apps

from poa.audit.immutability import missing_triggers
from poa.evidence.models import StoredFile
from poa.jobs.models import Job


def contents():
    def plain(value):
        return bytes(value).hex() if isinstance(value, bytes | memoryview) else str(value)

    found = {}
    for model in apps.get_models(include_auto_created=True):
        if model._meta.app_label not in ("operations", "sessions"):
            rows = sorted(
                json.dumps(row, sort_keys=True, default=plain) for row in model._base_manager.values()
            )
            found[model._meta.label] = [len(rows), hashlib.sha256("".join(rows).encode()).hexdigest()]
    found["bytes"] = sum(len(stored.read()) for stored in StoredFile.objects.all())
    found["database nulls"] = Job.objects.filter(result__isnull=True).count()
    found["missing triggers"] = missing_triggers()
    return found
