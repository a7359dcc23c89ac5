from cpas.design.items import ITEM_TYPES
from monitoring.results.models import Result
from monitoring.results.sources import locates
from monitoring.results.views.overviews import latest_result_panel
from poa.accounts.access import STAFF
from poa.accounts.models import User
from poa.pages.addresses import address_of
from poa.pages.navigation import register_home, register_menu, register_panel, register_tab

register_home("results:dashboard", roles=STAFF, order=10)
register_menu("Dashboard", "results:dashboard", order=10)
register_tab("cpa", "Results", "results:cpa", order=20)
register_tab("site", "Results", "results:site", order=20)
register_panel("site", "results/latest_panel.html", latest_result_panel, order=10)


@locates("record")
def _record(user: User, result: Result, place: list[str]) -> str:
    return f"{address_of('results:record', result.pk, place[0])}?column={place[1]}"


def _locate_design_item(kind: str) -> None:
    locates(kind)(
        lambda user, result, place: (
            address_of("design:item", kind, place[0]) if user.is_programme_staff else None
        )
    )


for _kind in ITEM_TYPES:
    _locate_design_item(_kind)
