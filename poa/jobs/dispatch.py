"""A message says only "look at the table", so one that is lost or delivered twice does no harm."""

import logging
import time

from django.conf import settings

logger = logging.getLogger(__name__)

MAX_MESSAGES = 16
PAUSE_SECONDS = 10
IMPATIENT = {"socket_connect_timeout": 1, "socket_timeout": 1, "max_retries": 0}

_failed_at: dict[str, float] = {}


def redis_problem() -> str:
    """Why Redis cannot be used, if it is configured and cannot."""
    if not settings.REDIS_URL:
        return ""
    import redis

    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=1) as client:
            client.ping()
    except redis.AuthenticationError:
        return "Redis does not accept the password in REDIS_URL."
    except (redis.RedisError, ValueError):
        return "Redis does not answer."
    return ""


def wake_workers(count: int = 1) -> None:
    """Never raises and never waits long. If Redis is away, the sweep wakes the workers on its return."""
    url = settings.REDIS_URL
    if not url or (url in _failed_at and time.monotonic() - _failed_at[url] < PAUSE_SECONDS):
        return
    from poa.site.celery import app

    try:
        with app.connection_for_write(url, connect_timeout=1, transport_options=IMPATIENT) as connection:
            for _ in range(min(count, MAX_MESSAGES)):
                app.send_task("kraal.work", connection=connection, retry=False, ignore_result=True)
    except Exception as error:
        _failed_at[url] = time.monotonic()
        logger.warning("Redis cannot be reached, so jobs wait in the database: %s", error)
