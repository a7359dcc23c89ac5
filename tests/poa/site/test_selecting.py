"""Kraal's compiler must write what Django's own does."""

from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection
from django.db.models import Count, Exists, F, OuterRef, Subquery, Value

from poa.accounts.models import User


def queries_of(model):
    rows = model._default_manager.all()
    keys = [field.name for field in model._meta.concrete_fields if field.is_relation]
    last = model._meta.concrete_fields[-1].attname
    yield from (
        rows,
        rows.filter(pk=1),
        rows.order_by("-pk")[:1],
        rows.order_by(F(last).desc()),
        rows.distinct(),
    )
    yield from (rows.only("pk"), rows.values(last).order_by(last), rows.values_list("pk", last).reverse())
    yield rows.annotate(mark=Value(1)).order_by("mark")
    yield rows.values(last).annotate(many=Count("pk")).order_by("-many")
    yield rows.order_by().union(rows.order_by()).order_by(last)
    yield rows.filter(Exists(rows.filter(pk=OuterRef("pk"))), pk__in=Subquery(rows.values("pk")))
    yield rows.extra(select={last: "1"})
    if keys:
        yield rows.select_related(*keys).order_by(f"{keys[0]}__pk")
        yield rows.filter(**{f"{keys[0]}__isnull": False}).order_by(*keys)


def written_by(compiler_class, rows):
    compiler = compiler_class(rows.query.clone(), connection, "default")
    sql = compiler.as_sql()
    found = compiler.get_converters([column for column, _, _ in compiler.select])
    # A decimal's converter is made anew each time.
    return sql, {at: ([step.__qualname__ for step in steps], column) for at, (steps, column) in found.items()}


@pytest.mark.django_db
def test_every_model_gets_djangos_own_sql_and_converters():
    ours = connection.ops.compiler("SQLCompiler")
    djangos = import_module(connection.ops.compiler_module).SQLCompiler
    assert ours is not djangos
    for model in apps.get_models():
        for rows in queries_of(model):
            assert written_by(ours, rows) == written_by(djangos, rows), model


def test_a_percent_sign_and_a_placeholder_in_a_value_stay_as_typed(make_user):
    make_user("staff", first_name="100%s %%")
    for _ in range(2):
        assert User.objects.get(first_name__contains="0%s %").first_name == "100%s %%"
