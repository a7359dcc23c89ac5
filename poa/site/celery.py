"""The Celery application: `celery -A poa.site.celery worker` and `celery -A poa.site.celery beat`."""

from typing import Any

import django
from celery import Celery, signals
from django.conf import settings

from calculations.refusal import Refusal
from poa.site.startup import check_fit_for_production, collect_seldom, stopping_plainly, warm_up

collect_seldom()
with stopping_plainly():
    app = Celery("kraal", broker=settings.REDIS_URL or None, include=["poa.jobs.celery_tasks"])
app.conf.update(
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=True,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_connect_timeout": 5, "socket_timeout": 15, "socket_keepalive": True},
    beat_schedule={"tick": {"task": "kraal.tick", "schedule": 10.0, "options": {"expires": 60}}},
    # Schedules are remembered in the database, so beat needs no file of its own.
    beat_scheduler="celery.beat:Scheduler",
)


@signals.celeryd_init.connect
@signals.beat_init.connect
def prepare(**_: Any) -> None:
    with stopping_plainly():
        if not settings.REDIS_URL:
            raise Refusal("REDIS_URL is not set. Celery needs it; `kraal serve` has a worker that does not.")
        django.setup()
        check_fit_for_production()
    warm_up()
