from django.dispatch import Signal

# Sent inside the transaction, with `site` and `holds_from` (None: from the start).
design_changed = Signal()
