"""The ledger and the books of credits. They are read here, and changed on the pages."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet, Sum
from django_filters import rest_framework as filters
from rest_framework import serializers

from monitoring.api.endpoints import Listing, Resource
from monitoring.api.fields import WholeFilter
from monitoring.credits.block_rows import BlockRow, block_rows
from monitoring.credits.models import Agreement, Contract, Party, Payment
from monitoring.ledger.balances import standing
from monitoring.ledger.blocks import STATES, block_with, credit_balances, issuances
from monitoring.ledger.models import Claim, Movement
from poa.accounts.access import STAFF


class _Rows(list[Any]):
    """Rows that are worked out, which a listing pages and exports as it does a query's."""

    def count(self) -> int:  # type: ignore[override]
        return len(self)

    def iterator(self, _: int) -> Iterator[Any]:
        return iter(self)


class ClaimSerializer(serializers.ModelSerializer[Claim]):
    verified = serializers.IntegerField(allow_null=True)
    issued = serializers.IntegerField(allow_null=True)

    class Meta:
        model = Claim
        fields = [
            "id",
            "period",
            "version",
            "cpa",
            "vintage",
            "start",
            "end",
            "standard",
            "registry_id",
            "tonnes",
            "makes_good",
            "verified",
            "issued",
        ]
        extra_kwargs = {"version": {"help_text": "Null for a period verified elsewhere."}}


class ClaimFilter(filters.FilterSet):
    cpa = WholeFilter()
    vintage = WholeFilter(max_value=9998)


class Claims(Resource):
    """The standing claims, in whole tonnes."""

    admits = STAFF
    queryset = Claim.objects.none()
    serializer_class = ClaimSerializer
    filterset_class = ClaimFilter

    def get_queryset(self) -> QuerySet[Claim]:
        return standing().order_by("pk")


class BlockSerializer(serializers.Serializer[BlockRow]):
    issuance = serializers.IntegerField()
    claim = serializers.IntegerField()
    version = serializers.IntegerField(allow_null=True)
    cpa = serializers.IntegerField(source="cpa_id")
    vintage = serializers.IntegerField()
    first_serial = serializers.CharField(source="serials.first_serial", allow_null=True)
    last_serial = serializers.CharField(source="serials.last_serial", allow_null=True)
    reference = serializers.CharField()
    tonnes = serializers.IntegerField()
    issued_on = serializers.DateField()
    state = serializers.ChoiceField(list(STATES.items()))
    moved_on = serializers.DateField(allow_null=True)
    buyer = serializers.IntegerField(source="buyer_id", allow_null=True)
    contract = serializers.IntegerField(allow_null=True)
    price = serializers.DecimalField(14, 2, allow_null=True)
    currency = serializers.CharField(allow_null=True)


class IssuanceFilter(filters.FilterSet):
    cpa = WholeFilter("claim__cpa")
    vintage = WholeFilter("claim__vintage", max_value=9998)


class BlockFilter(IssuanceFilter):
    serial = filters.CharFilter(method="holding", help_text="Only the block that holds this serial number.")

    def holding(self, rows: QuerySet[Movement], _: str, serial: str) -> QuerySet[Movement]:
        block = block_with(serial)
        return rows.filter(pk=block.issuance.pk) if block else rows.none()


class Blocks(Listing):
    """Every issued credit, in runs of serial numbers that are in one state."""

    admits = STAFF
    queryset = Movement.objects.none()
    serializer_class = BlockSerializer
    filterset_class = BlockFilter

    def get_queryset(self) -> QuerySet[Movement]:
        return issuances().order_by("pk")

    def filter_queryset(self, queryset: Any) -> Any:
        rows = block_rows(super().filter_queryset(queryset))
        if block := block_with(self.request.query_params.get("serial", "")):
            return _Rows(row for row in rows if row.serials == block.serials)
        return _Rows(rows)


class BalanceSerializer(serializers.Serializer[Any]):
    cpa = serializers.IntegerField(source="cpa_id")
    vintage = serializers.IntegerField()
    issued = serializers.IntegerField()
    deducted = serializers.IntegerField()
    transferred = serializers.IntegerField()
    retired = serializers.IntegerField()
    cancelled = serializers.IntegerField()
    held = serializers.IntegerField()


class Balances(Listing):
    """By CPA and vintage. The other five columns add up to `issued`."""

    admits = STAFF
    queryset = Movement.objects.none()
    serializer_class = BalanceSerializer
    filterset_class = IssuanceFilter

    def get_queryset(self) -> QuerySet[Movement]:
        return issuances()

    def filter_queryset(self, queryset: Any) -> Any:
        wanted = set(super().filter_queryset(queryset).values_list("claim__cpa", "claim__vintage"))
        return _Rows(row for row in credit_balances() if (row.cpa_id, row.vintage) in wanted)


class PartySerializer(serializers.ModelSerializer[Party]):
    class Meta:
        model = Party
        fields = ["id", "name", "role", "contact", "email", "phone", "address", "registry_account"]


class Parties(Resource):
    """Implementers and buyers."""

    admits = STAFF
    queryset = Party.objects.order_by("pk")
    serializer_class = PartySerializer


class DealingFilter(filters.FilterSet):
    party = WholeFilter()


class Dealings(Resource):
    admits = STAFF
    filterset_class = DealingFilter


class AgreementSerializer(serializers.ModelSerializer[Agreement]):
    class Meta:
        model = Agreement
        fields = [
            "id",
            "party",
            "cpa",
            "signed_on",
            "transfers_rights",
            "share_percent",
            "first_vintage",
            "last_vintage",
        ]


class Agreements(Dealings):
    """With implementers."""

    queryset = Agreement.objects.order_by("pk")
    serializer_class = AgreementSerializer


class ContractSerializer(serializers.ModelSerializer[Contract]):
    delivered = serializers.IntegerField()

    class Meta:
        model = Contract
        fields = [
            "id",
            "party",
            "reference",
            "signed_on",
            "volume",
            "price",
            "currency",
            "due_on",
            "delivered",
        ]


class Contracts(Dealings):
    """With buyers. Money is given as decimal text."""

    queryset = Contract.objects.annotate(delivered=Sum("sales__disposal__tonnes", default=0)).order_by("pk")
    serializer_class = ContractSerializer


class PaymentSerializer(serializers.ModelSerializer[Payment]):
    class Meta:
        model = Payment
        fields = ["id", "party", "on", "amount", "currency", "reference"]


class Payments(Dealings):
    """To implementers."""

    queryset = Payment.objects.order_by("pk")
    serializer_class = PaymentSerializer
