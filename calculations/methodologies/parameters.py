"""Reads parameter tables, which are kept as data beside each methodology."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from calculations.methodologies.declarations import Parameter


def read_parameters(*paths: str) -> tuple[Parameter, ...]:
    """A table starts from the shared one of its name, and a later file amends it. Fixed ones come first."""
    tables: dict[str, dict[str, Any]] = {}
    for path in paths:
        for key, table in _tables(path).items():
            tables[key] = tables.get(key, _tables("parameters.toml").get(key, {})) | table
    parameters = (_parameter(key, table) for key, table in tables.items())
    return tuple(sorted(parameters, key=lambda parameter: parameter.monitored))


def _parameter(key: str, table: dict[str, Any]) -> Parameter:
    """What has a `frequency` is monitored. Without `lines`, its values stand under its own symbol."""
    fields = dict(table)
    fields.update(lines=tuple(table.get("lines", [table["symbol"]])), columns=tuple(table.get("columns", ())))
    return Parameter(key=key, monitored="frequency" in table, **fields)


@cache
def _tables(path: str) -> dict[str, dict[str, Any]]:
    return tomllib.loads(files("calculations.methodologies").joinpath(path).read_text(encoding="utf-8"))
