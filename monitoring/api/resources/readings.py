from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calculations.refusal import Refusal
from calculations.tools.gas import Meter
from monitoring.api.endpoints import Resource
from monitoring.api.fields import Id, Number, Strict, WholeFilter, column_fields
from monitoring.api.repeats import KEY_PARAMETER, answered_before, once
from monitoring.api.schema import FILE
from monitoring.files.headers import LOG_COLUMNS
from monitoring.files.mapping import Question
from monitoring.meters.models import MeterLog
from monitoring.meters.services import read_batch
from poa.accounts.access import RECORDERS
from poa.evidence.services import download_response
from poa.programme.models import Programme

MOST_READINGS = 10_000
LONGEST_INTERVAL_SECONDS = 31 * 86_400


@contextmanager
def questions_as_fields() -> Iterator[None]:
    """Say which field answers a question."""
    try:
        yield
    except Question as question:
        counter = next(iter(question.choices), "")
        answers = {
            "column": f"If so, send them as {counter}. If not, send amounts: true.",
            "interval_seconds": "Send interval_seconds.",
        }
        raise Refusal(f"{question} {answers.get(question.field, '')}".strip()) from None


def _optional(meaning: str) -> Number:
    return Number(required=False, allow_null=True, help_text=meaning)


class MeterSerializer(Strict):
    # These three have no default, because a wrong guess would overstate the gas.
    normalised_c = Number(
        allow_null=True, help_text="The °C to which it corrects volumes. Null: actual volume."
    )
    flow_wet = serializers.BooleanField(help_text="The flow includes water vapour.")
    methane_wet = serializers.BooleanField(help_text="The analyser sees the gas with its water vapour.")
    gauge = serializers.BooleanField(default=False, help_text="Pressures are above the air's, not absolute.")
    ambient_kpa = _optional("The site's air pressure, for a gauge.")
    gas_temp_c = _optional("If the readings have none.")
    pressure_kpa = _optional("If the readings have none.")
    methane_percent = _optional("If the readings have none.")


class ReadingSerializer(Strict):
    time = serializers.DateTimeField(
        help_text="The end of the interval. With no offset, the programme's standard time."
    )

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | column_fields(LOG_COLUMNS)


class BatchSerializer(Strict):
    site = Id()
    point = serializers.CharField(max_length=20, help_text="One of the site's `points`.")
    readings = serializers.ListField(child=ReadingSerializer(), min_length=1, max_length=MOST_READINGS)
    meter = MeterSerializer(required=False, help_text="If left out, the point's last description holds.")
    interval_seconds = Number(
        required=False,
        min_value=1,
        max_value=LONGEST_INTERVAL_SECONDS,
        help_text="The time that each reading stands for. Needed if the batch is too short to show it.",
    )
    amounts = serializers.BooleanField(
        required=False,
        help_text="True: figures that only rise are rates or amounts, and no counter's readings.",
    )


class LogSerializer(serializers.ModelSerializer[MeterLog]):
    point_name = serializers.CharField(read_only=True)
    sha256 = serializers.CharField(source="original.sha256", read_only=True)
    entered_by = serializers.CharField(read_only=True)
    meter = serializers.DictField()

    class Meta:
        model = MeterLog
        fields = [
            *("id", "site", "point", "point_name", "name", "sha256", "start", "end", "rows", "meter"),
            *("entered_by", "entered_at", "withdrawn_at", "withdrawn_because"),
        ]
        validators: list[Any] = []


class PostedSerializer(LogSerializer):
    warnings = serializers.SerializerMethodField(
        help_text="What is unrecorded or was left out, and what the batch cost the site's result."
    )

    class Meta(LogSerializer.Meta):
        fields = [*LogSerializer.Meta.fields, "warnings"]

    def get_warnings(self, log: MeterLog) -> list[str]:
        return list(self.context["warnings"])


class LogFilter(filters.FilterSet):
    cpa = WholeFilter("site__cpa")
    site = WholeFilter()
    point = filters.CharFilter()
    ends_after = filters.DateFilter("end", "date__gte")
    starts_before = filters.DateFilter("start", "date__lte")
    stands = filters.BooleanFilter("withdrawn_at", "isnull", help_text="False: it has been withdrawn.")


class Readings(Resource):
    """Batches of one metering point's readings, whether posted or uploaded."""

    admits, admits_loggers = RECORDERS, True
    queryset = MeterLog.objects.none()
    serializer_class = LogSerializer
    filterset_class = LogFilter

    def get_queryset(self) -> QuerySet[MeterLog]:
        return self.reach.logs().select_related("burner", "original", "entered_by").order_by("pk")

    @extend_schema(
        request=BatchSerializer,
        responses={200: PostedSerializer, 201: PostedSerializer},
        parameters=[KEY_PARAMETER],
    )
    def create(self, request: Request) -> Response:
        """Post a batch. The answer is 200 if it stood already, or was withdrawn. Each moment counts once."""
        given = BatchSerializer(data=request.data)
        zone = timezone.get_fixed_timezone(Programme.current().utc_offset_minutes)
        with timezone.override(zone):
            given.is_valid(raise_exception=True)
        batch = given.validated_data
        if not (site := self.reach.kept_sites().filter(pk=batch["site"]).first()):
            raise exceptions.NotFound(f"site: you keep the gas records of no site {batch['site']}.")
        readings = [
            reading | {"time": timezone.make_naive(reading["time"], zone)} for reading in batch["readings"]
        ]
        meter = Meter(**batch["meter"]) if "meter" in batch else None

        if answered := answered_before(self, batch):
            return answered
        settled = batch.get("interval_seconds"), batch.get("amounts", False)
        with questions_as_fields():
            add = read_batch(self.user, site, batch["point"], readings, meter, *settled)

        def post() -> Response:
            added, warnings = add()
            answer = PostedSerializer(added.log, context={"warnings": warnings})
            return Response(answer.data, 201 if added.is_new else 200)

        return once(self, batch, post)

    @extend_schema(responses=FILE)
    @action(detail=True)
    def original(self, request: Request, pk: int) -> FileResponse:
        """The readings as they were sent."""
        log = self.get_object()
        return download_response(log.original, log.name)
