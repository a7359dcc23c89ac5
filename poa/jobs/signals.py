from django.dispatch import Signal

# Sent from a worker's own process, every few seconds while it is idle or between jobs.
worker_seen = Signal()
