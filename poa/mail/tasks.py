from poa.jobs.services import task
from poa.mail.models import Message
from poa.mail.services import transmit


@task("mail.deliver")
def deliver(message_id: int) -> None:
    message = Message.objects.get(pk=message_id)
    if message.sent_at is None:
        transmit(message, message.body)
        message.save(update_fields=["sent_at"])
