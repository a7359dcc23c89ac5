"""`kraal read`: show how a file is understood."""

import argparse
import json
from collections.abc import Iterable, Sequence
from itertools import groupby, islice
from typing import Any

from calculations.formatting import counted
from calculations.refusal import Refusal
from monitoring.commands.options import add_mapping_arguments, open_file, questions_as_options, say, warn
from monitoring.files.grid import Grid
from monitoring.files.mapping import IGNORE, Mapping, Question
from monitoring.files.records import records_in
from monitoring.files.survey import Survey, survey_of

_LOG_ROWS_SHOWN = 20
_ROWS_AT_ONCE = 20_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, XLSX, XLS or ODS")
    add_mapping_arguments(parser)
    parser.add_argument("--kind", choices=("records", "log"), help="where Kraal takes it for the other")
    for name in ("farm", "herd", "site"):
        parser.add_argument(f"--{name}", metavar="NAME", help=f"for a file with no {name} column")
    parser.add_argument("--same-day", choices=("add",), help="for a list with several loads or sales a day")
    parser.add_argument("--year", type=int, help="for months written without one")
    parser.add_argument(
        "--period",
        choices=("day", "week_ending", "week_starting", "month"),
        help="what one row of records covers",
    )


def run(options: argparse.Namespace) -> int:
    with questions_as_options():
        grid, mapping = open_file(options.file, options, options.kind)
        survey = survey_of(grid, mapping, options.kind)
        try:
            rows, warnings, summary = (_log if survey.kind == "log" else _records)(
                grid, mapping, options.json
            )
        except Question:
            warn(_advice(survey))
            raise
        except Refusal as refusal:
            raise Refusal(*refusal.problems, *_advice(survey)) from None
    warn(warnings + _advice(survey))
    if options.json:
        _print_json(rows)
    else:
        for _, alike in groupby(rows, key=lambda row: "herd" in row):
            say(_as_table(list(alike)) + "\n")
        say(summary)
    return 0


def _print_json(rows: Iterable[dict[str, Any]]) -> None:
    """Some at a time, since a log may have millions."""
    unwritten, comma = iter(rows), ""
    print('{"rows": [', end="")
    while some := list(islice(unwritten, _ROWS_AT_ONCE)):
        print(comma + json.dumps(some)[1:-1], end="")
        comma = ", "
    print("]}")


Shown = tuple[Iterable[dict[str, Any]], list[str], str]


def _records(grid: Grid, mapping: Mapping, _whole: bool) -> Shown:
    records = records_in(grid, mapping)
    rows = sorted(records.rows, key=lambda row: row.kind)
    # A value missing from one month shows as null, where the file gives that column in another.
    names = {
        kind: {name for row in rows if row.kind == kind for name in row.values} for kind in ("herd", "site")
    }
    flat = [row.flat() | dict.fromkeys(sorted(names[row.kind] - set(row.values))) for row in rows]
    return flat, records.warnings, f"{counted(len(rows), 'monthly row')}."


def _log(grid: Grid, mapping: Mapping, whole: bool) -> Shown:
    from monitoring.logs.reading import log_in  # Polars is slow to import, and records do not need it.

    log = log_in(grid, mapping, spends_grid=True)
    summary = f"A meter log of {log.frame.height:,} rows, one every {log.interval_seconds:g} s."
    starts = range(0, log.frame.height, _ROWS_AT_ONCE)
    every_row = (row for start in starts for row in log.standard_rows(_ROWS_AT_ONCE, start))
    return every_row if whole else log.standard_rows(_LOG_ROWS_SHOWN), log.warnings, summary


def _advice(survey: Survey) -> list[str]:
    return [
        f"“{s.header}” is {'likely' if s.confidence == 'likely' else 'possibly'} {s.use.column}"
        + (f" in {s.use.unit}{'' if s.unit_stated else ' (check the unit)'}" if s.use.unit else "")
        + f". Confirm with --column '{s.use.column}={s.header}', or accept all with --suggested."
        for s in survey.suggestions
        if s.confidence in ("likely", "possible") and s.use.column != IGNORE
    ]


def _as_table(rows: Sequence[dict[str, Any]]) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [names, *([_cell(row.get(name)) for name in names] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _cell(value: object) -> str:
    return "-" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
