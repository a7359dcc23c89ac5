from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import F, QuerySet, Sum
from django.urls import reverse
from django.utils import timezone

from monitoring.credits.models import Contract
from poa.accounts.models import User
from poa.pages.fixed_queries import FixedQuery
from poa.pages.navigation import register_menu, register_tab
from poa.pages.today import Need, need, register_needs


@FixedQuery
def _short(today: date) -> QuerySet[Any, Any]:
    due = Contract.objects.filter(due_on__lt=today).order_by()
    delivered = due.values("pk").annotate(delivered=Sum("sales__disposal__tonnes", default=0))
    return delivered.filter(delivered__lt=F("volume")).values_list("pk")


def _overdue_deliveries(_: User) -> Iterator[Need]:
    one, many = "delivery of credits is overdue", "deliveries of credits are overdue"
    yield need(_short.count(timezone.localdate()), one, many, reverse("credits:deliveries"), True)


register_needs(_overdue_deliveries, order=35)
register_menu("Credits", "credits:balances", order=65, covers=("/credits/", "/ledger/"))
register_tab("credits", "Balances", "credits:balances", order=10)
register_tab("credits", "Claims", "ledger:list", order=20)
register_tab("credits", "Serial numbers", "credits:blocks", order=30)
register_tab("credits", "Deliveries", "credits:deliveries", order=40)
register_tab("credits", "Implementers and buyers", "credits:parties", order=50)
