"""Settings for `gunicorn --config python:poa.site.gunicorn`."""

import os

from poa.site.environment import number
from poa.site.startup import stopping_plainly

wsgi_app = "poa.site.wsgi"
bind = os.environ.get("KRAAL_BIND") or "0.0.0.0:8000"
with stopping_plainly():
    workers = number("KRAAL_WEB_PROCESSES", 2)
# Threads, so that a farm's slow upload holds up nobody else.
worker_class = "gthread"
threads = 8
# Loaded before forking, so that a refusal to start is said once and stops the server.
preload_app = True
timeout = 120
graceful_timeout = 30
control_socket_disable = True


def when_ready(_server: object) -> None:
    """By now Kraal is loaded, and no process has been forked."""
    from poa.site.serving import prepare_pages

    prepare_pages()
