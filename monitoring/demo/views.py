"""Files that a visitor can download, and then upload as the dairy's operator."""

from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from cpas.design.access import sites_kept_by
from cpas.design.models import Site
from monitoring.demo import figures
from monitoring.demo.designs import DAIRY_CPA
from monitoring.demo.timeline import Timeline
from monitoring.demo.uploads import as_csv
from poa.accounts.access import RECORDERS, allow, signed_in_user
from poa.accounts.models import User

ROWS = {"herds": figures.herd_rows, "plant": figures.site_rows}


def dairy_of(user: User) -> Site | None:
    """None outside the demonstration."""
    return (
        sites_kept_by(user).filter(cpa__reference=DAIRY_CPA).order_by("pk").first() if user.is_demo else None
    )


def timeline_of(dairy: Site) -> Timeline:
    """As it stood when the demonstration was built."""
    return Timeline(timezone.localdate(dairy.changes.earliest("pk").made_at))


@allow(*RECORDERS)
def sample(request: HttpRequest, kind: str) -> HttpResponse:
    dairy = dairy_of(signed_in_user(request))
    if dairy is None or kind not in ROWS:
        raise Http404
    disposition = content_disposition_header(True, f"invented-morula-{kind}.csv")
    content = as_csv(ROWS[kind](dairy, timeline_of(dairy).mislaid))
    return HttpResponse(content, "text/csv; charset=utf-8", headers={"Content-Disposition": disposition})
