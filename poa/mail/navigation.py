from poa.accounts.access import STAFF
from poa.pages.navigation import register_menu

register_menu("Mail", "mail:outbox", roles=STAFF, order=40, section="admin")
