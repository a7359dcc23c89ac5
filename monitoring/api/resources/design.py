"""The programme and its design. It is changed on the pages, where each change has a date and a reason."""

from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from cpas.design.models import CPA, Burner, Farm, Herd, Site
from cpas.design.services import histories_of
from monitoring.api.endpoints import Resource
from monitoring.api.fields import WholeFilter
from monitoring.meters.descriptions import amount_points
from monitoring.meters.points import OUTLET, OUTLET_NAME
from poa.accounts.access import RECORDERS, STAFF
from poa.programme.models import Programme


class ProgrammeSerializer(serializers.ModelSerializer[Programme]):
    class Meta:
        model = Programme
        fields = [
            "id",
            "name",
            "reference",
            "managing_entity",
            "host_country",
            "standard",
            "start_date",
            "gwp_rule",
        ]


class Programmes(Resource):
    """The installation's programme."""

    admits = STAFF
    queryset = Programme.objects.order_by("pk")
    serializer_class = ProgrammeSerializer


class CpaSerializer(serializers.ModelSerializer[CPA]):
    crediting_end = serializers.DateField(read_only=True)
    energy = serializers.ListField(
        child=serializers.CharField(), read_only=True, help_text="Its methodologies for power and heat."
    )

    class Meta:
        model = CPA
        fields = [
            *(
                "id",
                "programme",
                "reference",
                "title",
                "implementer",
                "methodology",
                "energy",
                "energy_alone",
                "status",
            ),
            *("crediting_start", "crediting_end", "included_on", "closed_on", "design_version"),
        ]


class CpaFilter(filters.FilterSet):
    reference = filters.CharFilter(lookup_expr="iexact")
    status = filters.ChoiceFilter(choices=CPA.Status.choices)
    methodology = filters.CharFilter()


class Cpas(Resource):
    """Component project activities."""

    admits = STAFF
    queryset = CPA.objects.order_by("pk")
    serializer_class = CpaSerializer
    filterset_class = CpaFilter


class PointSerializer(serializers.Serializer[Any]):
    point = serializers.CharField()
    name = serializers.CharField()


def _burners_at(site_ids: list[int]) -> dict[int, list[dict[str, str]]]:
    points: dict[int, list[dict[str, str]]] = {site_id: [] for site_id in site_ids}
    for site_id, pk, name in Burner.objects.filter(site__in=site_ids).values_list("site", "pk", "name"):
        points[site_id].append({"point": str(pk), "name": name})
    return points


class SiteSerializer(serializers.ModelSerializer[Site]):
    points = serializers.SerializerMethodField(help_text="Where a meter can stand.")

    class Meta:
        model = Site
        fields = ["id", "cpa", "name", "starts_on", "ends_on", "points"]

    @extend_schema_field(PointSerializer(many=True))
    def get_points(self, site: Site) -> list[dict[str, str]]:
        if site.pk not in self.context.get("histories", ()):
            listed = self.root.instance if isinstance(self.root, serializers.ListSerializer) else None
            ids = [other.pk for other in listed or [site]]
            self.context.update(histories=histories_of(ids), burners=_burners_at(ids))
        burners = self.context["burners"][site.pk]
        others = amount_points(site, self.context["histories"][site.pk])
        amounts = [{"point": point, "name": name} for point, name in others.items()]
        return [{"point": OUTLET, "name": OUTLET_NAME}, *burners, *amounts]


class SiteFilter(filters.FilterSet):
    cpa = WholeFilter()
    name = filters.CharFilter(lookup_expr="icontains")


class Sites(Resource):
    """Digesters, each with its metering points."""

    admits, admits_loggers = RECORDERS, True
    queryset = Site.objects.none()
    serializer_class = SiteSerializer
    filterset_class = SiteFilter

    def get_queryset(self) -> QuerySet[Site]:
        sites = self.reach.sites().only("cpa", "name", "starts_on", "ends_on")
        return sites.prefetch_related("cpa").order_by("pk")


class FarmSerializer(serializers.ModelSerializer[Farm]):
    class Meta:
        model = Farm
        fields = ["id", "site", "name", "place", "latitude", "longitude", "keeps_site_records"]


class FarmFilter(filters.FilterSet):
    cpa = WholeFilter("site__cpa")
    site = WholeFilter()
    name = filters.CharFilter(lookup_expr="icontains")


class Farms(Resource):
    """Farms, each of which sends its manure to one site."""

    admits, admits_loggers = RECORDERS, True
    queryset = Farm.objects.none()
    serializer_class = FarmSerializer
    filterset_class = FarmFilter

    def get_queryset(self) -> QuerySet[Farm]:
        return self.reach.farms().order_by("pk")


class HerdSerializer(serializers.ModelSerializer[Herd]):
    class Meta:
        model = Herd
        fields = ["id", "farm", "name", "animal", "counting", "solids", "removed"]


class HerdFilter(filters.FilterSet):
    cpa = WholeFilter("farm__site__cpa")
    site = WholeFilter("farm__site")
    farm = WholeFilter()
    removed = filters.BooleanFilter()


class Herds(Resource):
    """Herds, with those that have left the design, whose last months may still need recording."""

    admits, admits_loggers = RECORDERS, True
    queryset = Herd.objects.none()
    serializer_class = HerdSerializer
    filterset_class = HerdFilter

    def get_queryset(self) -> QuerySet[Herd]:
        return self.reach.herds().order_by("pk")
