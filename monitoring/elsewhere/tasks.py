from monitoring.elsewhere import comparing
from poa.jobs.services import task

task(comparing.COMPARE)(comparing.rows_to_show)
