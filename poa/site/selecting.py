"""Writes the same SQL as Django, without working out a model's columns again for each query. No rows are kept."""

from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from typing import Any

from django.db.backends.base.operations import BaseDatabaseOperations
from django.db.models.expressions import Col
from django.db.models.sql.compiler import SQLCompiler

# Migrations make models of their own, which must not be kept for good.
MOST_KEPT = 1024
# The stubs of the compiler are those of an older Django.
_Compiler: Any = SQLCompiler


class QuickSelects(BaseDatabaseOperations):
    def compiler(self, compiler_name: str) -> Any:
        usual: Any = super().compiler(compiler_name)
        return _quickened(usual) if compiler_name == "SQLCompiler" else usual

    @cached_property
    def known_converters(self) -> dict[tuple[Any, Any], list[Any]]:
        """By a column's field and its output field. They are bound to this connection."""
        return {}


@cache
def _quickened(usual: type) -> type:
    return type(usual.__name__, (_Remembering, usual), {"whole_rows": {}})


@lru_cache(maxsize=MOST_KEPT)
def _columns(opts: Any, alias: str) -> list[Any]:
    return [field.get_col(alias) for field in opts.concrete_fields]


class _Remembering(_Compiler):
    whole_rows: dict[Any, list[Any]]
    select: Any

    def compile(self, node: Any) -> Any:
        if type(node) is Col and node.alias:
            query: Any = self.query
            column = node.target.column
            # Django leaves a name bare if it is also an alias.
            if not (column in query.alias_map or column in query.external_aliases or query.extra):
                return (
                    f"{self.quote_name_unless_alias(node.alias)}.{self.connection.ops.quote_name(column)}",
                    [],
                )
        return super().compile(node)

    def get_converters(self, expressions: Any) -> Any:
        expressions = list(expressions)
        if set(map(type, expressions)) != {Col}:
            return super().get_converters(expressions)
        known, found = self.connection.ops.known_converters, {}
        for place, column in enumerate(expressions):
            if (converters := known.get(key := (column.target, column.output_field))) is None:
                converters = known[key] = super().get_converters([column]).get(0, [[]])[0]
            if converters:
                found[place] = (converters, column)
        return found

    def get_select(self, with_col_aliases: bool = False) -> Any:
        model = self.query.model
        if with_col_aliases or not self._selects_whole_rows():
            return super().get_select(with_col_aliases)
        if columns := self.whole_rows.get(model):
            # Counts the table as used.
            self.query.get_initial_alias()
            return list(columns), {"model": model, "select_fields": list(range(len(columns)))}, {}
        found = super().get_select()
        if len(self.whole_rows) < MOST_KEPT:
            self.whole_rows[model] = list(found[0])
        return found

    def _selects_whole_rows(self) -> bool:
        query: Any = self.query
        return (
            query.default_cols
            and query.selected is None
            and not (query.select_related or query.annotation_select or query.extra)
            and not (query.deferred_loading[0] or query.external_aliases)
            and query.model is not None
            and not query.model._meta.parents
            and next(iter(query.alias_map), None) == query.model._meta.db_table
        )

    def get_default_columns(
        self, select_mask: Any, start_alias: Any = None, opts: Any = None, from_parent: Any = None
    ) -> Any:
        own = opts or self.query.get_meta()
        if select_mask or own is None or own.parents:
            return super().get_default_columns(select_mask, start_alias, opts, from_parent)
        return list(_columns(own, start_alias or self.query.get_initial_alias()))

    def _order_by_pairs(self) -> Iterator[Any]:
        """Django first indexes every column that is selected, though a name can only match one with an alias."""
        query: Any = self.query
        selected, meta = self.select, query.get_meta()
        terms = (*query.extra_order_by, *query.order_by, *(meta.ordering if meta else ()))
        is_by_name = not query.combinator and all(isinstance(term, str) for term in terms)
        if is_by_name and not any(alias for _, _, alias in selected or ()):
            self.select = []
        try:
            yield from super()._order_by_pairs()
        finally:
            self.select = selected
