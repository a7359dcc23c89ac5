from typing import Any

import django_tables2 as tables
from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from poa.accounts.access import STAFF, allow
from poa.mail.models import Message
from poa.mail.services import WITHHELD
from poa.pages.listing import TableView


class MessageTable(tables.Table):
    subject = tables.Column(linkify=True)
    recipient = tables.Column(verbose_name="To", order_by="recipient__username")
    created_at = tables.DateTimeColumn(verbose_name="Written")
    sent_at = tables.DateTimeColumn(verbose_name="Sent", default="Not sent")


class Outbox(TableView):
    roles = STAFF
    table_class = MessageTable
    template_name = "mail/outbox.html"
    title = "Mail"
    empty_text = "No mail yet. Reminders and invitations will appear here."

    def get_queryset(self) -> QuerySet[Message]:
        return Message.objects.select_related("recipient")

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        return super().get_context_data(has_mail_server=bool(settings.EMAIL_HOST), **extra)


@allow(*STAFF)
def message(request: HttpRequest, pk: int) -> HttpResponse:
    mail = get_object_or_404(Message, pk=pk)
    context = {
        "mail": mail,
        "title": mail.subject,
        "breadcrumbs": [("Mail", reverse("mail:outbox"))],
        "lacks_link": WITHHELD in mail.body,
    }
    return render(request, "mail/message.html", context)
