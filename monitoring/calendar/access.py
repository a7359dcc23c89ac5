from django.db.models import Q, QuerySet

from cpas.design.access import farms_of, sites_kept_by
from monitoring.calendar.models import DueItem
from poa.accounts.models import User


def items_for(user: User) -> QuerySet[DueItem]:
    if user.is_programme_staff:
        return DueItem.objects.all()
    theirs = Q(farm__in=farms_of(user)) | Q(farm=None, site__in=sites_kept_by(user))
    return DueItem.objects.filter(theirs, Q(owner=None) | Q(owner=user)).exclude(request="")
