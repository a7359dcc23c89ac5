from datetime import timedelta

from django.utils import timezone

from monitoring.api.models import Reply
from poa.jobs.services import scheduled

KEEP_REPLIES = timedelta(days=30)


@scheduled("api.forget_replies", daily_at="03:40")
def forget_replies() -> None:
    Reply.objects.filter(made_at__lt=timezone.now() - KEEP_REPLIES).delete()
