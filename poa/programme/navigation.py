from poa.accounts.access import STAFF
from poa.pages.navigation import register_menu

register_menu("Programme settings", "programme:detail", roles=STAFF, order=10, section="admin")
