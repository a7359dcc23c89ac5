"""Times the set-up workbook at two sizes. Ten times the farms may take at most twelve times as long.

Run it with `python -m tests.benchmarks.setup_workbook [SMALL LARGE]`, for 40 and 400 farms if none are given.
It times the commands' own work, each size in an empty installation, and counts the processor's seconds.
"""

import io
import os
import sys
import tempfile
import time

import django

FARMS_A_CPA = 4
ALLOWANCE = 1.2
ONCE = ("Programme", "People")
BY_CPA = ("CPAs", "Inclusions", "Estimates", "Roles", "Earlier tonnes", "Issuances")


def programme(farms):
    """The example's dairy again and again, each with its own digester, instrument, samples and inspection."""
    from monitoring.setup.example import example_tables

    example = example_tables()
    tables = {
        name: rows if name in (*ONCE, "Earlier periods", "Open FARs") else []
        for name, rows in example.items()
    }
    for number in range(farms):
        cpa = f"CPA-{number // FARMS_A_CPA + 1:03}"
        own = {"cpa": cpa, "title": cpa, "site": f"Digester {number}", "farm": f"Dairy {number}"}
        own |= {"latitude": -24 + number // 20 * 0.1, "longitude": 23 + number % 20 * 0.1}
        own |= {"first_serial": f"{cpa}-1", "last_serial": f"{cpa}-3000"}
        for name, rows in example.items():
            if "cpa" in rows[0] and (name not in BY_CPA or number % FARMS_A_CPA == 0):
                tables[name] += [
                    {column: own.get(column, cell) for column, cell in row.items()} for row in rows
                ]
    tables["Earlier periods"][0]["cpas"] = tuple(row["cpa"] for row in tables["CPAs"])
    return tables


def measure(farms):
    from django.db import transaction

    from monitoring.setup.bundle import Bundle
    from monitoring.setup.example import FILES
    from monitoring.setup.exporting import export_setup, write_bundle
    from monitoring.setup.importing import import_setup

    write_bundle(sent := io.BytesIO(), programme(farms), [(name, name.encode()) for name in FILES])
    seconds = {}

    def timed(step, work):
        began = time.process_time()
        outcome = work()
        seconds[step] = time.process_time() - began
        return outcome

    with transaction.atomic():
        outcome = timed("import", lambda: import_setup(None, Bundle(sent.getvalue(), "setup.zip")))
        assert not outcome.errors, outcome.errors[:3]
        out = io.BytesIO()
        timed("export", lambda: export_setup(out))
        outcome = timed("import again", lambda: import_setup(None, Bundle(out.getvalue(), "setup.zip")))
        assert not outcome.errors + outcome.steps
        transaction.set_rollback(True)
    return seconds


def main(small=40, large=400):
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="poa.site.settings", KRAAL_DATA_DIR=folder)
        os.environ.pop("DATABASE_URL", None)
        from poa.site.startup import collect_seldom

        collect_seldom()
        django.setup()
        from monitoring.setup.database import prepare_if_new

        prepare_if_new()
        # So that imports and caches weigh on neither size.
        measure(1)
        # The machine's speed drifts, so the small size is timed on both sides of the large one.
        before, many, after = measure(small), measure(large), measure(small)
    few = {step: (before[step] + after[step]) / 2 for step in many}
    most = ALLOWANCE * large / small
    for step in few:
        times = f"{few[step]:.2f} s for {small} farms, {many[step]:.2f} s for {large}"
        print(f"{step}: {times}. That is {many[step] / few[step]:.1f} times, of {most:g} allowed.")
    return int(any(many[step] > most * few[step] for step in few))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
