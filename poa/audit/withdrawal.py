"""Withdrawal: a wrong entry stays on record with a reason, and stops counting.

`Model.objects`, related managers, prefetches, and joins from another table all leave withdrawn rows out, so no
filter can be forgotten. Only `Model.ever`, or a foreign key that points at the row, reaches them.
"""

from functools import cache, partial
from typing import Any, ClassVar, Self, TypeVar

from django.conf import settings
from django.db import models
from django.db.models.lookups import In, IsNull
from django.db.models.signals import class_prepared
from django.db.models.sql.where import WhereNode
from django.dispatch import receiver
from django.utils import timezone

from calculations.refusal import Refusal
from poa.accounts.models import User
from poa.audit import services as audit
from poa.audit.immutability import AppendOnly

WITHDRAWAL = ("withdrawn_at", "withdrawn_by", "withdrawn_because")

Row = TypeVar("Row", bound="Countable", covariant=True)


class Rows(models.QuerySet[Row]):
    def standing(self) -> Self:
        return self.filter(**dict.fromkeys(self.model.withdrawal_paths()))

    def withdrawn(self) -> Self:
        return self.exclude(**dict.fromkeys(self.model.withdrawal_paths()))


class Ever(models.Manager[Row]):
    def get_queryset(self) -> Rows[Row]:
        return Rows(self.model, using=self._db)

    def standing(self) -> Rows[Row]:
        return self.get_queryset().standing()

    def withdrawn(self) -> Rows[Row]:
        return self.get_queryset().withdrawn()


class Standing(Ever[Row]):
    def get_queryset(self) -> Rows[Row]:
        # Whoever holds a withdrawn log, and asks for `log.months`, means that log's months.
        reached_by = getattr(getattr(self, "field", None), "name", "")
        paths = self.model.withdrawal_paths(with_parent=reached_by != self.model.withdrawn_with)
        return _not_withdrawn(self.model, *paths).using(self._db)


@cache
def _not_withdrawn(model: Any, *paths: str) -> Rows[Any]:
    """Only ever copied, which is quicker than filtering again. It never holds rows."""
    return Rows(model).filter(**dict.fromkeys(paths))


class Countable(models.Model):
    """A row that can stop counting. Use it directly for one that is only ever withdrawn with its parent."""

    withdrawn_with: ClassVar[str] = ""
    """The foreign key to a `Withdrawable` whose withdrawal takes this row along."""

    objects: ClassVar[Standing[Self]] = Standing()
    ever: ClassVar[Ever[Self]] = Ever()

    class Meta:
        abstract = True

    @classmethod
    def withdrawal_paths(cls, with_parent: bool = True) -> list[str]:
        own = ["withdrawn_at"] if issubclass(cls, Withdrawable) else []
        return [*own, f"{cls.withdrawn_with}__withdrawn_at"] if cls.withdrawn_with and with_parent else own


class Withdrawable(Countable):
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    withdrawn_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    withdrawn_because = models.TextField(null=True, blank=True)  # noqa: DJ001 (set once, from NULL)

    immutability: ClassVar[AppendOnly | tuple[AppendOnly, ...]] = AppendOnly(set_once=WITHDRAWAL)

    class Meta:
        abstract = True

    @property
    def withdrawn(self) -> bool:
        return self.withdrawn_at is not None

    @property
    def withdrawal_reason(self) -> str:
        return self.withdrawn_because or ""


# For a model whose rows can be edited until they are withdrawn.
FROZEN_ONCE_WITHDRAWN = AppendOnly(frozen_when="withdrawn_at")


def withdraw(user: User, row: Withdrawable, reason: str) -> None:
    """Call it in the transaction of a service that has checked the user's right, and holds its locks."""
    withdraw_all(user, type(row).ever.filter(pk=row.pk), reason, logged_on=row)
    row.refresh_from_db(fields=WITHDRAWAL)


def withdraw_all(
    user: User, rows: models.QuerySet[Any], reason: str, *, logged_on: models.Model, before: object = None
) -> None:
    """Several rows at once, with one audit entry."""
    if not (reason := reason.replace("\0", "").strip()):
        raise Refusal("Give the reason for withdrawing it.")
    still_standing = rows.filter(withdrawn_at=None)
    if not still_standing.update(withdrawn_at=timezone.now(), withdrawn_by=user, withdrawn_because=reason):
        raise Refusal("This has already been withdrawn.")
    audit.record(user, "withdrew", logged_on, before=before, reason=reason)


@receiver(class_prepared)
def _restrict_joins(sender: type[models.Model], **_: Any) -> None:
    """A manager has no say in a join, so `Sum("movements__tonnes")` needs the condition in its ON clause."""
    if issubclass(sender, Countable):
        for key in sender._meta.local_fields:
            if isinstance(key, models.ForeignKey):
                vars(key.remote_field)["get_extra_restriction"] = partial(_in_a_join, key)
                vars(key)["get_extra_restriction"] = partial(_in_a_subquery, key)


def _in_a_join(key: Any, alias: str, _other: str | None) -> WhereNode | None:
    model = key.model
    conditions: list[Any] = []
    if issubclass(model, Withdrawable):
        conditions.append(IsNull(model._meta.get_field("withdrawn_at").get_col(alias), True))
    if model.withdrawn_with not in ("", key.name):
        parent = model._meta.get_field(model.withdrawn_with)
        fallen = parent.related_model.ever.filter(withdrawn_at__isnull=False).order_by().values("pk")
        has_fallen: Any = In(parent.get_col(alias), fallen.query)
        conditions.append(WhereNode([has_fallen], negated=True))
    return WhereNode(conditions) if conditions else None


def _in_a_subquery(key: Any, other: str | None, alias: str) -> WhereNode | None:
    """`exclude()` turns the join into a subquery, and asks the key itself, with no other table."""
    return _in_a_join(key, alias, None) if other is None else None
