from django.dispatch import Signal

# Sent inside the transaction, with `site` and `years`.
records_changed = Signal()
