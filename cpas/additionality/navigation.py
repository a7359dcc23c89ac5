from poa.accounts.access import STAFF
from poa.pages.navigation import register_tab

register_tab("cpa", "Additionality", "additionality:overview", roles=STAFF, order=16)
