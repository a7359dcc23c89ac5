from django.dispatch import Signal

# Sent inside the transaction, with `programme`, `user` and `changed` (a set of field names).
programme_changed = Signal()
