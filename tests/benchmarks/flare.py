"""`kraal flare` on a year of minute data, against LibreOffice Calc doing the same sums.

    python tests/benchmarks/flare.py [--no-calc] [--runs 3]

Calc loads the same log with three formulas a row (biogas, methane, methane destroyed) and their totals,
calculates, and writes the result out. Both are timed as whole processes, and their totals must agree.
"""

import argparse
import csv
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

ROOT = Path(__file__).parents[2]
YEAR = 525_600
HEADER = "time,flow_m3h,methane_percent,gas_temp_c,pressure_kpa,flare_temp_c,flame"
FLARE = ["--type", "enclosed", "--temp", "500:1100", "--flow", "20:150", "--json"]
FORMULAS = (
    "=B{n}/60*E{n}/101.325*293.15/(D{n}+273.15)",
    "=H{n}*C{n}/100*0.00067",
    "=I{n}*0.9*G{n}*(F{n}>=500)*(F{n}<=1100)*(B{n}>=20)*(B{n}<=150)",
)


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


def write_sheet(path, count):
    with path.open("w") as out:
        out.write(HEADER + "".join(f",=SUM({c}2:{c}{count + 1})" for c in "HIJ") + "\n")
        for n, line in enumerate(log_lines(count), 2):
            out.write(f"{line},{','.join(FORMULAS).format(n=n)}\n")


def timed(command):
    """Seconds, peak megabytes and output of one process."""
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024, output


def kraal(path, tool, runs):
    results = [
        timed([sys.executable, "manage.py", "flare", path, "--tool", tool, *FLARE]) for _ in range(runs)
    ]
    seconds, megabytes = statistics.median(r[0] for r in results), max(r[1] for r in results)
    print(f"kraal flare, {path.stem}, tool {tool}: {seconds:.2f} s, {megabytes:.0f} MB")
    return seconds, megabytes, json.loads(results[0][2])["values"]


def calc(folder):
    def convert(rows):
        write_sheet(folder / "sheet.csv", rows)
        # The thirteenth import option evaluates formulas.
        command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
        command += ["--infilter=CSV:44,34,76,1,,1033,false,true,false,false,false,0,true"]
        return timed([*command, "--convert-to", "csv", "--outdir", folder / "out", folder / "sheet.csv"])

    convert(2)  # Makes the profile, which is not part of the timing.
    seconds, megabytes, _ = convert(YEAR)
    print(f"LibreOffice Calc, year, tool 4: {seconds:.2f} s, {megabytes:.0f} MB")
    with next((folder / "out").glob("*.csv")).open() as result:
        return seconds, [float(total) for total in next(csv.reader(result))[-3:]]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-calc", action="store_true")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        year, decade = folder / "year.csv", folder / "decade.csv"
        write_log(year, YEAR)
        write_log(decade, 10 * YEAR)
        _, hourly_megabytes, _ = kraal(year, "1", options.runs)
        seconds, megabytes, values = kraal(year, "4", options.runs)
        growth = kraal(decade, "4", options.runs)[0] / seconds
        checks = {
            "under 500 MB": max(megabytes, hourly_megabytes) < 500,
            f"ten times the rows takes {growth:.1f} times as long (at most 12)": growth <= 12,
        }
        if not options.no_calc:
            calc_seconds, totals = calc(folder)
            ours = [values[key] for key in ("biogas_m3", "methane_t", "destroyed_t")]
            checks["the totals agree with Calc's"] = all(map(math.isclose, ours, totals))
            checks[f"{calc_seconds / seconds:.1f} times as fast as Calc (at least 10)"] = (
                calc_seconds >= 10 * seconds
            )
    for check, holds in checks.items():
        print("holds:" if holds else "FAILS:", check)
    return int(not all(checks.values()))


if __name__ == "__main__":
    sys.exit(main())
