"""Settings for a worker that stalls in its first calculation, with the result written but not committed."""

import os
import time

from monitoring.results.signals import year_calculated
from poa.site.settings import *  # noqa: F403
from poa.site.settings import DATA_DIR


def stall_once(**_):
    if not (marker := DATA_DIR / f"stalled-{os.environ['STALL_NAME']}").exists():
        marker.with_suffix(".new").write_text(str(os.getpid()))
        marker.with_suffix(".new").rename(marker)
        time.sleep(120)


year_calculated.connect(stall_once)
