"""`kraal flare` on a year of minutes, against LibreOffice Calc doing the same sums.

    python -m tests.benchmarks.flare [--no-calc] [--runs 7] [--against COMMIT]

Calc opens a saved XLSX of the same log, with three formulas a row (biogas, methane, methane destroyed), recalculates
it, and writes out only the three totals. Both are timed as whole processes, and their totals must agree.
"""

import argparse
import csv
import json
import math
import random
import statistics
import sys
import tempfile
from contextlib import nullcontext
from datetime import datetime, timedelta
from pathlib import Path

import xlsxwriter

from tests.benchmarks.earlier import ROOT, add_against, checkout, environment_of
from tests.benchmarks.whole_process import run_measured

YEAR = 525_600
TIMES_CALC = 20
HEADER = "time,flow_m3h,methane_percent,gas_temp_c,pressure_kpa,flare_temp_c,flame"
FLARE = ["--type", "enclosed", "--temp", "500:1100", "--flow", "20:150", "--json"]
FORMULAS = (
    "=B{n}/60*E{n}/101.325*293.15/(D{n}+273.15)",
    "=H{n}*C{n}/100*0.00067",
    "=I{n}*0.9*G{n}*(F{n}>=500)*(F{n}<=1100)*(B{n}>=20)*(B{n}<=150)",
)
ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>
"""


def log_lines(count):
    chance, start = random.Random(3), datetime(2015, 1, 1)
    for minute in range(1, count + 1):
        lit = chance.random() > 0.01
        yield (
            f"{start + timedelta(minutes=minute):%Y-%m-%d %H:%M},{chance.uniform(18, 120):.2f},"
            f"{chance.uniform(55, 65):.1f},{chance.uniform(20, 38):.1f},{chance.uniform(90, 93):.2f},"
            f"{chance.randint(520, 690) if lit else 300},{lit:d}"
        )


def write_log(path, count):
    with path.open("w") as out:
        out.write(HEADER + "\n")
        out.writelines(line + "\n" for line in log_lines(count))


def write_workbook(path, count):
    """Every formula is saved with the result 0, so totals that agree show that Calc worked them out."""
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        totals, log = book.add_worksheet("Totals"), book.add_worksheet("Log")
        totals.write_row(0, 0, [f"=SUM(Log!{column}2:{column}{count + 1})" for column in "HIJ"])
        log.write_row(0, 0, [*HEADER.split(","), "biogas_m3", "methane_t", "destroyed_t"])
        as_time = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        # These formulas need none of XlsxWriter's respelling, which would take minutes.
        log._prepare_formula = lambda formula, *_, **__: formula[1:]
        for row, line in enumerate(log_lines(count), 1):
            stamp, *readings = line.split(",")
            log.write_datetime(row, 0, datetime.fromisoformat(stamp), as_time)
            log.write_row(row, 1, [*map(float, readings), *(text.format(n=row + 1) for text in FORMULAS)])


def kraal(path, tool, runs, folders):
    """For each checkout: the median seconds, the most megabytes, and the totals. They take turns."""
    command = [sys.executable, "manage.py", "flare", path, "--tool", tool, *FLARE]
    rounds = [
        [run_measured(command, cwd=folder, env=environment_of(folder)) for folder in folders.values()]
        for _ in range(runs)
    ]
    found = []
    for name, own in zip(folders, zip(*rounds, strict=True), strict=True):
        seconds, megabytes = statistics.median(r.seconds for r in own), max(r.megabytes for r in own)
        processor = statistics.median(r.processor_seconds for r in own)
        print(
            f"{name}, {path.stem}, tool {tool}: {seconds:.2f} s ({processor:.2f} of processor), {megabytes:.0f} MB"
        )
        found.append((seconds, megabytes, json.loads(own[0].output)["values"]))
    return found


def calc(folder):
    settings = folder / "profile" / "user" / "registrymodifications.xcu"
    settings.parent.mkdir(parents=True)
    settings.write_text(ALWAYS_RECALCULATE)

    def recalculate(rows):
        write_workbook(folder / "book.xlsx", rows)
        command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
        # Only the first sheet goes into a CSV file.
        return run_measured([*command, "--convert-to", "csv", "--outdir", folder, folder / "book.xlsx"])

    recalculate(2)  # Fills the profile, which is not part of the timing.
    run = recalculate(YEAR)
    print(
        f"Calc, year, tool 4: {run.seconds:.2f} s ({run.processor_seconds:.2f} of processor), {run.megabytes:.0f} MB"
    )
    with (folder / "book.csv").open() as result:
        return run.seconds, [float(total) for total in next(csv.reader(result))]


def measure(folder, folders, options):
    year, decade = folder / "year.csv", folder / "decade.csv"
    write_log(year, YEAR)
    write_log(decade, 10 * YEAR)
    today = {"kraal flare": ROOT}
    [(_, hourly_megabytes, _)] = kraal(year, "1", 1, today)
    [(decade_seconds, _, _)] = kraal(decade, "4", 1, today)
    calc_seconds, totals = (None, None) if options.no_calc else calc(folder)
    (seconds, megabytes, values), *earlier = kraal(year, "4", options.runs, today | folders)
    growth = decade_seconds / seconds
    yield "under 500 MB", max(megabytes, hourly_megabytes) < 500
    yield f"ten times the rows takes {growth:.1f} times as long (at most 12)", growth <= 12
    for then, _, earlier_values in earlier:
        print(f"That is {then / seconds:.2f} times as fast as {options.against}.")
        yield f"the totals are those of {options.against}, to the last digit", earlier_values == values
    if calc_seconds:
        ours = [values[key] for key in ("biogas_m3", "methane_t", "destroyed_t")]
        yield "the totals agree with Calc's", len(totals) == 3 and all(map(math.isclose, ours, totals))
        times = calc_seconds / seconds
        yield f"{times:.1f} times as fast as Calc (at least {TIMES_CALC})", times >= TIMES_CALC


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-calc", action="store_true")
    parser.add_argument("--runs", type=int, default=7)
    add_against(parser)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as name,
        checkout(options.against) if options.against else nullcontext() as earlier,
    ):
        checks = dict(measure(Path(name), {options.against: earlier} if earlier else {}, options))
    for check, holds in checks.items():
        print("holds:" if holds else "FAILS:", check)
    return int(not all(checks.values()))


if __name__ == "__main__":
    sys.exit(main())
