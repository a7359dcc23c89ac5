"""The command-line options that make up a mapping, shared by `kraal read` and `kraal flare`."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.binding import use_of
from monitoring.files.grid import Grid, shown
from monitoring.files.headers import FileKind, standard
from monitoring.files.layout import find_tables
from monitoring.files.mapping import ADD_UP, IGNORE, Mapping, Question, Use
from monitoring.files.opening import read_grid
from monitoring.files.record_tables import record_tables

_PLAIN_FIELDS = (
    "dates",
    "decimal",
    "encoding",
    "farm",
    "herd",
    "site",
    "year",
    "period",
    "same_day",
    "interval_seconds",
)


def add_mapping_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print JSON")
    add("--dates", choices=("dmy", "mdy", "ymd"), help="the order of day, month and year")
    add("--decimal", choices=(".", ",", "point", "comma"), metavar="point|comma", help="the decimal mark")
    add("--encoding", help="of a text file that is not Unicode, such as cp1252")
    add("--column", action="append", default=[], metavar="NAME=HEADER", help="the header that gives a column")
    add("--unit", action="append", default=[], metavar="NAME=UNIT", help="such as flow_m3h=ft3/min")
    add(
        "--amounts", action="append", default=[], metavar="HEADER", help="its rising values are not a meter's"
    )
    add("--add", action="append", default=[], metavar="NAME", help="add up the headers that give this column")
    add("--sheet", action="append", help="read only this sheet; may be repeated")
    add("--interval-seconds", type=float, help="the time that a row of a log covers")
    add("--mapping", metavar="FILE", help="a stored mapping, as JSON")
    add("--suggested", action="store_true", help="accept Kraal's suggestions for unknown headers")


def open_file(path: str, options: argparse.Namespace, kind: FileKind | None = None) -> tuple[Grid, Mapping]:
    mapping = _stored(options.mapping) if options.mapping else Mapping()
    given = {name: value for name in _PLAIN_FIELDS if (value := getattr(options, name, None)) is not None}
    if options.decimal:
        given["decimal"] = "." if options.decimal in (".", "point") else ","
    if options.sheet:
        given["sheets"] = tuple(options.sheet)
    mapping = replace(mapping, **given)
    grid = grid_at(path, mapping)
    named = {header: Use(name) for name, header in _pairs(options.column, "--column NAME=HEADER")}
    if len(named) < len(options.column):
        raise Refusal("--column names one header twice.")
    _check_headers(grid, mapping, named)
    mapping = replace(mapping, columns=mapping.columns | named)
    if options.suggested:
        from monitoring.files.survey import survey_of

        survey = survey_of(grid, mapping, kind)
        mapping = survey.suggested
        for suggestion in survey.suggestions:
            if suggestion.confidence in ("likely", "possible"):
                print(f"suggested: {suggestion}", file=sys.stderr)
    columns = dict(mapping.columns)
    for name, unit in _pairs(options.unit, "--unit NAME=UNIT"):
        headers = [header for header, use in columns.items() if use.column == name]
        if not headers:
            _check_headers(grid, mapping, {name: Use(name)})
        columns |= {
            header: replace(columns.get(header, Use(name)), unit=unit) for header in headers or [name]
        }
    for header in getattr(options, "amounts", ()):
        if not (use := columns.get(header) or (Use(name) if (name := standard(header) or "") else None)):
            raise Refusal(f"--amounts: say what {shown(header)} holds, with --column or --suggested.")
        columns[header] = replace(use, amounts=True)
    added = getattr(options, "add", ())
    columns = {
        header: replace(use, adds=True) if use.column in added else use for header, use in columns.items()
    }
    return grid, replace(mapping, columns=columns)


def grid_at(path: str, mapping: Mapping) -> Grid:
    return read_grid(_bytes(path), path, mapping.encoding)


@contextmanager
def questions_as_options() -> Iterator[None]:
    """Say which option answers a question."""
    try:
        yield
    except Question as question:
        if question.field == "column":
            ways = [
                f"--amounts '{question.header}'"
                if name == question.column
                else f"--column '{name}={question.header}'"
                for name in question.choices
                if name != IGNORE
            ]
            raise Refusal(f"{question} Answer with {' or '.join(ways)}.") from None
        flags = {"unit": f"--unit {question.column}=", "header": f"--column {question.column}="}
        flag = flags.get(question.field, f"--{question.field.replace('_', '-')} ")
        answers = [
            {".": "point", ",": "comma"}.get(choice, choice)
            for choice in question.choices
            if choice not in (IGNORE, ADD_UP)
        ]
        or_add = f", or with --add {question.column}" if ADD_UP in question.choices else ""
        if question.open_ended:
            answers.insert(0, "NAME" if question.field in ("farm", "herd", "site") else "NUMBER")
        raise Refusal(f"{question} Answer with {flag}{'|'.join(answers)}{or_add}.") from None


def say(text: str) -> None:
    """Print, even to a terminal that lacks some of the letters."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def _bytes(path: str) -> bytes:
    try:
        limits.check_size(path, Path(path).stat().st_size, limits.FILE_BYTES)
        with Path(path).open("rb") as stream:
            return stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise Refusal(f"{path}: cannot be read: {error.strerror}.") from None


def _stored(path: str) -> Mapping:
    try:
        return Mapping.from_json(json.loads(_bytes(path)))
    except ValueError as error:
        raise Refusal(f"{path}: is not JSON: {error}.") from None


def _pairs(texts: list[str], form: str) -> Iterator[tuple[str, str]]:
    for text in texts:
        name, _, value = text.partition("=")
        if not name or not value:
            raise Refusal(f"{shown(text)} is not in the form {form}.")
        yield name.strip(), value.strip()


def _check_headers(grid: Grid, mapping: Mapping, named: dict[str, Use]) -> None:
    tables = find_tables(grid, mapping)[0] if named else []
    headers = [header for table in tables for header in table.headers]
    if not all(
        any(use_of(header, Mapping(columns={text: use})) for header in headers) for text, use in named.items()
    ):
        headers += [header for table in record_tables(tables, mapping) for header in table.headers]
    for text, use in named.items():
        if not any(use_of(header, Mapping(columns={text: use})) for header in headers):
            found = ", ".join(dict.fromkeys(shown(header.text) for header in headers[:50]))
            raise Refusal(f"{grid.file_name}: has no column {shown(text)}. Its headers: {found}.")
