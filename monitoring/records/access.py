from django.db.models import Q, QuerySet

from cpas.design.access import farms_of, herds_kept_by, sites_kept_by
from monitoring.records.models import Record
from poa.accounts.models import User


def records_of(user: User) -> QuerySet[Record]:
    """Superseded ones too."""
    records = Record.objects.select_related("site__cpa", "herd__farm", "entered_by")
    if user.is_programme_staff:
        return records
    own = Q(herd__in=herds_kept_by(user)) | Q(herd=None, site__in=sites_kept_by(user))
    # Naming the sites first lets the database use an index.
    return records.filter(own, site__in=farms_of(user).values("site"))
