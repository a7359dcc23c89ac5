from datetime import timedelta

from django.utils import timezone

from monitoring.api.handing_over import IMPORT
from monitoring.api.models import Reply
from poa.jobs.services import scheduled, task

KEEP_REPLIES = timedelta(days=30)


@task(IMPORT, long=True)
def import_upload(reply_id: int, reason: str) -> None:
    # Not at the top: every process imports this module, and few need the serializers.
    from monitoring.api.resources.uploads import import_handed_over

    import_handed_over(reply_id, reason)


@scheduled("api.forget_replies", daily_at="03:40")
def forget_replies() -> None:
    Reply.objects.filter(made_at__lt=timezone.now() - KEEP_REPLIES).delete()
