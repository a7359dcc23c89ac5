from django.conf import settings

from poa.jobs.services import task
from poa.jobs.watching import checks_service
from poa.mail import smtp
from poa.mail.models import Message
from poa.mail.services import can_reach, transmit
from poa.site.outages import MAIL


@task("mail.deliver", side_lane=True)
def deliver(message_id: int) -> None:
    message = Message.objects.select_related("recipient").get(pk=message_id)
    # While it waited, the address may have been corrected or the account closed.
    if message.sent_at is None and can_reach(message.recipient):
        message.address = message.recipient.email
        transmit(message, message.body)
        message.save(update_fields=["address", "sent_at"])


@checks_service(MAIL)
def greet_the_server() -> None:
    if settings.EMAIL_HOST:
        smtp.greet_server()
