"""What a search box matches, and what the one on every page looks through. Apps add to it from searching.py."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from django.db.models import Case, Field, Lookup, Q, QuerySet, When
from django.db.models.lookups import IContains

from poa.accounts.access import STAFF, Roles
from poa.accounts.models import User

# Far more than a name has, and few enough for any database's limit on a query.
_MOST_WORDS = 12
LONGEST_SEARCH = 200


@Field.register_lookup
class HasText(Lookup[bool]):
    """As `icontains`. PostgreSQL is four times as quick at it when it need not know the capitals of every alphabet."""

    lookup_name = "has_text"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if connection.vendor != "postgresql" or not self.rhs.isascii():
            return IContains(self.lhs, self.rhs).as_sql(compiler, connection)
        field, values = self.process_lhs(compiler, connection)
        pattern = f"%{connection.ops.prep_for_like_query(self.rhs.upper())}%"
        return f'UPPER(({field})::text COLLATE "C") LIKE %s', (*values, pattern)


@Field.register_lookup
class HasPhrase(HasText):
    """As `has_text`, for the audit log's trigram index. That spells spaces as letters, so as to see across them."""

    lookup_name = "has_phrase"

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        exact, values = super().as_sql(compiler, connection)
        if connection.vendor != "postgresql" or not self.rhs.isascii():
            return exact, values
        field, (*own, pattern) = exact.removesuffix(" LIKE %s"), values
        indexed = f"REPLACE({field}, ' ', 'Q') LIKE %s"
        if {" ", "Q"}.isdisjoint(pattern):
            return indexed, values
        return f"({exact} AND {indexed})", (*values, *own, pattern.replace(" ", "Q"))


def matching(text: str, *fields: str) -> Q:
    """Every word is in one of the fields, so that a first name with a last, or a farm with its CPA, is found."""
    words = text.replace(",", " ").split()[:_MOST_WORDS]
    return Q(*(containing(word, *fields) for word in words))


def containing(text: str, *fields: str) -> Q:
    return Q(*((f"{field}__has_text", text) for field in fields), _connector=Q.OR)


class Hit(NamedTuple):
    title: str
    url: str
    detail: str = ""


class Find(Protocol):
    def __call__(self, user: User, text: str, most: int, /) -> Sequence[Hit]: ...


@dataclass(frozen=True)
class Rows:
    """Finds rows by their words. `visible` gives those that a person may open, with all that `hit` reads."""

    visible: Callable[[User], QuerySet[Any]]
    # The first is the row's own name: those that match by it come first.
    fields: tuple[str, ...]
    hit: Callable[[Any], Hit]
    # Where thousands may match, only their keys are sorted, and only the few that are shown are read.
    are_many: bool = False

    def __call__(self, user: User, text: str, most: int, /) -> list[Hit]:
        rows, name = self.visible(user), self.fields[0]
        # The first condition spares nearly every row the second, which is slower.
        exact = When(containing(text, name) & Q(**{f"{name}__iexact": text}), then=0)
        by_name = [When(matching(text, name), then=1)] if len(self.fields) > 1 else []
        order = Case(exact, *by_name, default=2), name, "-pk"
        ranked = rows.filter(matching(text, *self.fields)).order_by(*order)
        if self.are_many:
            ranked = rows.filter(pk__in=ranked.values("pk")[:most]).order_by(*order)
        return [self.hit(row) for row in ranked[:most]]


class Finder(NamedTuple):
    label: str
    find: Find
    roles: Roles
    order: int


class Found(NamedTuple):
    kind: str
    label: str
    hits: Sequence[Hit]
    has_more: bool


FINDERS: dict[str, Finder] = {}


def register_search(kind: str, label: str, find: Find, *, roles: Roles = STAFF, order: int = 50) -> None:
    FINDERS[kind] = Finder(label, find, roles, order)


def search(user: User, text: str, most: int, only: str = "") -> list[Found]:
    """The kinds that have any hit. A hit whose title is the very text brings its kind to the top."""
    if not text.replace(",", " ").split():
        return []
    found = []
    for kind, finder in sorted(FINDERS.items(), key=lambda entry: entry[1].order):
        if user.role in finder.roles and only in ("", kind) and (hits := finder.find(user, text, most + 1)):
            found.append(Found(kind, finder.label, hits[:most], len(hits) > most))
    return sorted(found, key=lambda group: group.hits[0].title.casefold() != text.casefold())
