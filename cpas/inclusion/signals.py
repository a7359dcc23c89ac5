from django.dispatch import Signal

# Sent inside the transaction, with `cpa` and `decision`. A receiver may raise `Refusal` to stop it.
decided = Signal()
