"""What the OpenAPI document says beyond what the serializers show."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers

from poa.pages.exports import CONTENT_TYPES

FILE = {(200, "*/*"): OpenApiTypes.BINARY}
REFUSALS = {
    "400": "The request was refused, and nothing was saved.",
    "401": "There is no token or session that works.",
    "403": "This role or token does not allow it.",
    "404": "There is no such thing within your reach.",
    "429": "Too many requests. Wait as long as Retry-After says.",
    "503": "The server could not do it now. Send the same request again later.",
}
REFUSALS_OF_WRITES = {
    "409": "Something has changed meanwhile, or the Idempotency-Key was used for another request.",
    "413": "The body is too large.",
    "415": "The body is not of the content type shown here.",
    "507": "The server's disk is full. Send the same request again later.",
}


class ProblemsSerializer(serializers.Serializer[Any]):
    problems = serializers.ListField(child=serializers.CharField())


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            problems = {
                "application/json": {"schema": self.resolve_serializer(ProblemsSerializer, "response").ref}
            }
            for status, meaning in (REFUSALS | (REFUSALS_OF_WRITES if self.method == "POST" else {})).items():
                operation["responses"][status] = {"description": meaning, "content": problems}
            if getattr(self.view, "action", "") == "list":
                for kind in CONTENT_TYPES.values():
                    file = {"schema": {"type": "string", "format": "binary"}}
                    operation["responses"]["200"]["content"][kind.partition(";")[0]] = file
        return operation
