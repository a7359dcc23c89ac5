"""The API describing itself."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from monitoring.api.endpoints import Endpoint
from poa.accounts.access import EVERYONE, allow


@cache
def openapi_document() -> dict[str, Any]:
    return dict(SchemaGenerator().get_schema(public=True))


class Root(Endpoint):
    admits, admits_loggers = EVERYONE, True
    resources: dict[str, Any] = {}

    @extend_schema(operation_id="root", tags=["root"], responses=dict[str, str])
    def get(self, request: Request) -> Response:
        """The address of each list that you can open."""
        return Response(
            {
                name: reverse(f"api:{name}-list", request=request)
                for name, view in self.resources.items()
                if self.user.role in view.admits and (view.admits_loggers or not self.reach.farm_id)
            }
        )


class OpenApi(Endpoint):
    admits, admits_loggers = EVERYONE, True
    schema = None

    def get(self, request: Request) -> Response:
        return Response(openapi_document())


@allow(*EVERYONE)
def page(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html", {"title": "API reference"})
