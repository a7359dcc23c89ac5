from poa.accounts.access import RECORDERS
from poa.pages.navigation import register_menu, register_tab

register_menu("API tokens", "api:tokens", roles=RECORDERS, order=30, section="account")
register_tab("farm", "Loggers", "api:loggers", roles=RECORDERS, order=80)
