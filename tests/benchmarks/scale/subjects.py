"""The rows whose pages are opened. Each gives ids, by what comes before them in an address."""

from django.db.models import Count

from cpas.design.models import CPA, Herd, Site
from monitoring.credits.models import Party
from monitoring.reports.models import Draft, Version
from monitoring.results.models import SiteYear
from tests.benchmarks.scale.designs import ACM0010, LARGEST, POWER, site_name


def subjects():
    """The seeded rows whose pages have most to show."""
    largest, seeded = (
        CPA.objects.get(reference=LARGEST),
        Site.objects.filter(cpa__reference__startswith="BULK"),
    )
    yield "largest CPA", {"cpas": largest.pk}
    sites = {
        "two herds and a log": seeded.filter(name=site_name(0)),
        "central plant": seeded.filter(name=site_name(1)),
        "ACM0010": seeded.filter(
            cpa__methodology=ACM0010, farms__herds__name="Heifers", instruments__isnull=False
        ),
        # At every size, one that uploads its records.
        "power": seeded.filter(cpa__energy=[POWER], name__endswith="3"),
    }
    for label, rows in sites.items():
        site = rows.earliest("pk")
        herd = Herd.objects.filter(farm__site=site).earliest("pk")
        result = SiteYear.objects.filter(site=site).earliest("year").result_id
        yield label, {"sites": site.pk, "farms": herd.farm_id, "herds": herd.pk, "results": result}
    yield "largest report", _of_version(Version.objects.filter(period__cpas=largest).latest("period__end"))
    draft = Draft.objects.filter(period__cpas=largest).latest("period__end")
    yield "largest draft", {"periods": draft.period_id, "drafts": draft.pk}
    buyer = Party.objects.annotate(bought=Count("sales")).latest("bought", "-pk")
    yield "largest buyer", {"credits/parties": buyer.pk, "parties": buyer.pk}
    yield "largest seller", {"credits/parties": Party.objects.get(name=largest.implementer).pk}


def demonstration():
    for site in Site.objects.exclude(cpa__reference__startswith="BULK").order_by("pk"):
        yield site.name, {"cpas": site.cpa_id, "sites": site.pk}


def _of_version(version):
    return {
        "periods": version.period_id,
        "drafts": version.draft_id,
        "ledger/claims": version.claims.earliest("pk").pk,
        **dict.fromkeys(("versions", "verification"), version.pk),
    }
