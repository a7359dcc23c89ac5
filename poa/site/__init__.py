"""Settings, URLs, Celery and the entry point. Names the apps only by string."""
