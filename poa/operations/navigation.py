from poa.accounts.access import STAFF
from poa.pages.navigation import register_menu

register_menu("Status", "operations:status", roles=STAFF, order=60, section="admin")
