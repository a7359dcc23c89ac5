import json

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import FileResponse
from django.urls import reverse
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from calculations.refusal import Refusal
from calculations.tools.gas import Meter
from cpas.design.models import Site
from monitoring.api.endpoints import Resource
from monitoring.api.fields import Id, Strict, WholeFilter, json_part
from monitoring.api.handing_over import awaited, handed_over
from monitoring.api.models import Reply
from monitoring.api.problems import Conflict, explain
from monitoring.api.repeats import KEY_PARAMETER, answered_before, once
from monitoring.api.resources.readings import MeterSerializer
from monitoring.api.schema import FILE
from monitoring.files.mapping import Mapping
from monitoring.files.weighing import unpacked_size
from monitoring.intake import services
from monitoring.intake.models import Upload
from monitoring.meters.models import MeterLog
from monitoring.meters.posting import AS_AMOUNTS
from monitoring.meters.services import last_meter
from poa.accounts.access import RECORDERS
from poa.evidence.services import download_response, write_ahead
from poa.site.outages import Outage

# Counted as unpacked. A larger file is read by a worker.
QUICK_LOG_BYTES, QUICK_RECORDS_BYTES = 2_500_000, 100_000
PREFER = OpenApiParameter(
    "Prefer",
    location=OpenApiParameter.HEADER,
    description="With `respond-async`, a large file is answered with 202 as soon as it is kept.",
)


class UploadSerializer(serializers.ModelSerializer[Upload]):
    sha256 = serializers.CharField(source="original.sha256", read_only=True)
    size = serializers.IntegerField(source="original.size", read_only=True)
    uploaded_by = serializers.CharField(read_only=True)

    class Meta:
        model = Upload
        fields = [
            "id",
            "name",
            "site",
            "step",
            "summary",
            "sha256",
            "size",
            "uploaded_by",
            "uploaded_at",
            "closed_at",
        ]


class UploadDetailSerializer(UploadSerializer):
    warnings = serializers.SerializerMethodField(help_text="Such as a cell that was taken as missing.")

    problems = serializers.SerializerMethodField(help_text="Why it cannot be used, if its step is `refused`.")

    class Meta(UploadSerializer.Meta):
        fields = [*UploadSerializer.Meta.fields, "warnings", "problems"]

    def get_problems(self, upload: Upload) -> list[str]:
        return list(upload.outcome.get("errors", []))

    def get_warnings(self, upload: Upload) -> list[str]:
        parts = [upload.outcome, *upload.outcome.get("logs", [])]
        return list(dict.fromkeys(warning for part in parts for warning in part.get("warnings", [])))


class FileSerializer(Strict):
    file = serializers.FileField()
    site = Id(
        required=False, help_text="Needed for a meter log, and for records that do not name their site."
    )
    point = serializers.CharField(
        required=False, max_length=20, help_text="Makes it a log of this metering point."
    )
    meter = serializers.CharField(
        required=False, help_text="A Meter, as JSON. If left out, the point's last description holds."
    )
    dates = serializers.ChoiceField(
        ["dmy", "mdy", "ymd"], required=False, help_text="If the file leaves it open."
    )
    decimal = serializers.ChoiceField([".", ","], required=False, help_text="If the file leaves it open.")
    amounts = serializers.BooleanField(
        required=False, help_text="True: a log's figures that only rise are not a counter's readings."
    )
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=2000, help_text="Needed to change a figure already recorded."
    )


class UploadFilter(filters.FilterSet):
    cpa = WholeFilter("site__cpa")
    site = WholeFilter()
    step = filters.ChoiceFilter(choices=Upload.Step.choices)
    sha256 = filters.CharFilter("original__sha256")


class Uploads(Resource):
    """Files of monthly records and meter logs."""

    admits, admits_loggers = RECORDERS, True
    queryset = Upload.objects.none()
    filterset_class = UploadFilter
    parser_classes = [MultiPartParser]  # type: ignore[list-item]

    def get_queryset(self) -> QuerySet[Upload]:
        return self.reach.uploads().defer(*Upload.BULKY).order_by("pk")

    def get_serializer_class(self) -> type[UploadSerializer]:
        return UploadSerializer if self.action == "list" else UploadDetailSerializer

    @extend_schema(
        request=FileSerializer,
        responses=dict.fromkeys((200, 201, 202), UploadDetailSerializer),
        parameters=[KEY_PARAMETER, PREFER],
    )
    def create(self, request: Request) -> Response:
        """Read and import a file, all or nothing. The answer is 200 if it held nothing new."""
        form = FileSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        given = dict(form.validated_data)
        file, point = given.pop("file"), given.get("point")
        if self.reach.farm_id and not point:
            # A file of records names its own farms, which could be any that the token's owner keeps.
            raise exceptions.PermissionDenied(
                "A farm's token uploads only logs. Post its months to records/."
            )
        site = self._site(given.get("site"), is_log=bool(point))
        meter = _meter(given.get("meter"), site, point) if site and point else None
        answers = {name: given[name] for name in ("dates", "decimal") if name in given}
        if point and given.get("amounts"):
            answers["columns"] = AS_AMOUNTS
        recipe = services.recipe_given(point, meter, Mapping(**answers) if answers else None)
        upload = services.arrival(self.user, file.name, file, site, recipe)
        sha256, reason = upload.original.sha256, given["reason"]
        content = [{name: value for name, value in given.items() if value is not False}, sha256]
        if answered := answered_before(self, content):
            return answered
        if site and point:
            _check_not_withdrawn(site, point, sha256, meter if "meter" in given else None)
        is_quick = unpacked_size(file) <= (QUICK_LOG_BYTES if point else QUICK_RECORDS_BYTES)
        if is_quick:
            services.read_unkept(upload, file.read())
        write_ahead(file)
        if is_quick:
            return once(self, content, lambda: _imported(services.keep(upload), reason))
        reply = handed_over(self, content, lambda: services.keep(upload), reason)
        if reply.status or "respond-async" not in request.headers.get("Prefer", "").lower():
            return awaited(self, content, reply)
        address = reverse("api:uploads-detail", args=[reply.upload_id])
        return Response(UploadDetailSerializer(reply.upload).data, 202, headers={"Location": address})

    @extend_schema(responses=FILE)
    @action(detail=True)
    def original(self, request: Request, pk: int) -> FileResponse:
        """The file as it was sent."""
        upload = self.get_object()
        return download_response(upload.original, upload.name)

    def _site(self, pk: int | None, is_log: bool) -> Site | None:
        if pk is None and is_log:
            raise serializers.ValidationError({"site": "A meter log needs its site."})
        if pk is None:
            return None
        if site := (self.reach.kept_sites() if is_log else self.reach.sites()).filter(pk=pk).first():
            return site
        raise exceptions.NotFound(f"site: you keep these records of no site {pk}.")


def _imported(upload: Upload, reason: str) -> Response:
    upload = services.import_unattended(upload, reason)
    return Response(UploadDetailSerializer(upload).data, 201 if upload.step == Upload.Step.IMPORTED else 200)


def import_handed_over(reply_id: int, reason: str) -> None:
    """In a job. The answer is stored with the import, so a second run finds nothing to do."""
    unanswered = Reply.objects.filter(pk=reply_id, status=0)
    if not (reply := unanswered.first()) or not (upload := reply.upload):
        return
    services.read(upload.pk, is_unattended=upload.recipe.kind == "log")
    upload.refresh_from_db()
    with transaction.atomic():
        try:
            is_in = upload.step in (Upload.Step.IMPORTED, Upload.Step.UNCHANGED)
            answer = Response(UploadDetailSerializer(upload).data) if is_in else _imported(upload, reason)
        except (Refusal, PermissionDenied) as error:
            if isinstance(error, Outage) or not (refusal := explain(error, {})):
                raise
            answer = refusal
            services.mark_refused(upload, refusal.data["problems"])
        unanswered.update(status=answer.status_code, body=json.dumps(answer.data))


def _check_not_withdrawn(site: Site, point: str, sha256: str, meter: Meter | None) -> None:
    """A program that sends its files again must not undo a person's withdrawal."""
    log = MeterLog.ever.filter(site=site, point=point, original__sha256=sha256).last()
    if log and log.withdrawn and meter in (None, Meter(**log.meter)):
        raise Conflict(
            f"file: it was withdrawn as log {log.pk}, and stays so. The reason was: {log.withdrawal_reason} "
            "To put it back, upload it on the site's Meters page."
        )


def _meter(text: str | None, site: Site, point: str) -> Meter:
    if text is None:
        if meter := last_meter(site, point):
            return meter
        raise serializers.ValidationError(
            {"meter": "This metering point has no log yet, so describe its meter."}
        )
    described = MeterSerializer(data=json_part(text, "meter"))
    if not described.is_valid():
        raise serializers.ValidationError({"meter": described.errors})
    return Meter(**described.validated_data)
