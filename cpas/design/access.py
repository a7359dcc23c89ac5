"""Which parts of the programme a person may see and keep records for."""

from django.db.models import QuerySet

from cpas.design.models import Farm, Herd, Site
from poa.accounts.access import STAFF
from poa.accounts.models import Role, User


def farms_of(user: User) -> QuerySet[Farm]:
    if user.role in STAFF:
        return Farm.objects.all()
    return Farm.objects.filter(operators=user) if user.role == Role.OPERATOR else Farm.objects.none()


def herds_kept_by(user: User) -> QuerySet[Herd]:
    """Herds that have left the design too, since their last months may still need recording."""
    return Herd.ever.all() if user.role in STAFF else Herd.ever.filter(farm__in=farms_of(user))


def sites_kept_by(user: User) -> QuerySet[Site]:
    """The sites whose gas and power records this person keeps."""
    if user.role in STAFF:
        return Site.objects.all()
    return Site.objects.filter(pk__in=farms_of(user).filter(keeps_site_records=True).values("site"))
