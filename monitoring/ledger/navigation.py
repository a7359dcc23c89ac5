from monitoring.ledger.cautions import on_signing
from poa.pages.navigation import register_panel

register_panel("signing", "ledger/signing_panel.html", lambda _, draft: {"cautions": list(on_signing(draft))})
