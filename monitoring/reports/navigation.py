from poa.accounts.access import STAFF
from poa.pages.navigation import register_menu, register_tab

register_menu(
    "Reports",
    "periods:list",
    roles=STAFF,
    order=60,
    covers=("/periods/", "/drafts/", "/versions/", "/ledger/"),
)
register_tab("cpa", "Reports", "periods:cpa", order=90)
register_tab("period", "Report", "reports:period", order=10)
register_tab("period", "Readiness and signing", "reports:readiness", order=20)
