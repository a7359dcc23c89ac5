from poa.accounts.access import STAFF
from poa.pages.navigation import register_menu

register_menu("Screening", "screening:list", roles=STAFF, order=70)
