from django.dispatch import Signal

# Sent inside the transaction that stores a calendar year's newest result, with `site_year`, and with
# `assembly`, which is None where there is no result.
year_calculated = Signal()
# The same, once for all that are stored together, with `site` and `years`: each a `storing.WorkedYear`.
years_calculated = Signal()
