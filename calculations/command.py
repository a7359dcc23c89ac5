"""`kraal calculate`: one site and one period, from a case file."""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from calculations.case.parsing import read_case_file
from calculations.engine import Calculation, calculate
from calculations.expressions import text
from calculations.expressions.trace import Line
from calculations.formatting import number
from calculations.refusal import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, help="a TOML or JSON case file")
    parser.add_argument("--json", action="store_true", help="print the values and warnings as JSON")


def run(options: argparse.Namespace) -> int:
    try:
        calculation = calculate(read_case_file(options.case))
    except Refusal as refusal:
        raise Refusal(*(f"{options.case}: {problem}" for problem in refusal.problems)) from refusal
    for warning in calculation.warnings:
        print(f"Warning: {options.case}: {warning}", file=sys.stderr)
    if options.json:
        print(json.dumps({"values": calculation.values, "warnings": calculation.warnings}, indent=1))
    else:
        print("\n".join(_working(calculation)))
    return 0


def _working(calculation: Calculation) -> Iterator[str]:
    yield f"{calculation.methodology.name}\n\nInputs"
    for given in calculation.trace.inputs:
        yield f"  {given.term.plain} = {_amount(given)}    {_heading(given)}"
    yield "\nWorking"
    for result in calculation.trace.equations:
        yield f"  {_heading(result)}" + (
            f" (equation {result.term.equation})" if result.term.equation else ""
        )
        steps = dict.fromkeys([text.with_symbols(result), text.with_values(result)])
        steps.pop(number(result.value), None)
        yield f"    {result.term.plain} = " + "\n      = ".join([*steps, _amount(result)])
    yield "\nResult, in tCO₂e"
    for name, value in calculation.values.items():
        yield f"  {name:<12}{number(value, 0 if name == 'CER' else 3):>16}"
    yield f"\n{calculation.outcome.explanation}"


def _amount(line: Line) -> str:
    return f"{number(line.value)} {line.term.unit}".strip()


def _heading(line: Line) -> str:
    return f"{line.term.description} [{', '.join(line.scope)}]" if line.scope else line.term.description
