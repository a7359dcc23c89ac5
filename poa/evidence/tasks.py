from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from calculations.refusal import Refusal
from poa.evidence.models import StoredFile
from poa.evidence.storage import TRIAL, TRIAL_HASH, TRIAL_NAME, disk_outage
from poa.jobs.watching import checks_service
from poa.site.outages import STORAGE, Outage


@checks_service(STORAGE)
def write_and_read_a_file() -> None:
    try:
        default_storage.save(TRIAL_NAME, ContentFile(TRIAL))
        StoredFile(sha256=TRIAL_HASH).read()
    except OSError as error:
        raise disk_outage(error) from error
    except Refusal as error:
        raise Outage("The file storage does not give back what it was given.", STORAGE, True) from error
