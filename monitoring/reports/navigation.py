from poa.pages.navigation import register_tab

register_tab("period", "Report", "reports:period", order=10)
register_tab("period", "Readiness and signing", "reports:readiness", order=20)
