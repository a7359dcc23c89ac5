from poa.accounts.access import STAFF
from poa.pages.navigation import register_tab

register_tab("cpa", "CPA-DD", "design_document:overview", roles=STAFF, order=18)
