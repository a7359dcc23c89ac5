"""The Celery application: `celery -A poa.site.celery worker` and `celery -A poa.site.celery beat`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "poa.site.settings")

app = Celery("kraal", broker=os.environ.get("REDIS_URL"), include=["poa.jobs.celery_tasks"])
app.conf.update(
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=True,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    beat_schedule={"tick": {"task": "kraal.tick", "schedule": 10.0, "options": {"expires": 60}}},
    # Schedules are remembered in the database, so beat needs no file of its own.
    beat_scheduler="celery.beat:Scheduler",
)
