from django.dispatch import Signal

# Sent inside the transaction that changes a site's instruments or calibrations, with `site`.
register_changed = Signal()
