"""Times a yearly report, from its period to its PDF, Word file and workbook, for 1 CPA and for 12.

Run it with `python -m tests.benchmarks.reports --against 9bea085`. Every run is a new process on a new copy of
a scratch database, and the commits take turns. It exits with 1 if a target is missed.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from tests.benchmarks.earlier import ROOT, add_against, checkout, environment_of

LEAST_SPEED_UP = 2
MANY, MOST_TIMES_ONE, PAGE_LIMIT = 12, 8, 150
METHODOLOGIES = ("AMS-III.D v18", "AMS-III.D v21", "ACM0010 v04")
REPORTS = ("first", "later", "later")
MEASURES = ("clock", "processor")
TODAY = "today"

SINGLES = {
    methodology: [f"CPA-{place}{number}" for number in range(len(REPORTS))]
    for place, methodology in enumerate(METHODOLOGIES, 1)
}
GROUP = [f"CPA-9{number:02}" for number in range(MANY)]


def ask(code, data, task, work):
    environment = environment_of(code) | {"KRAAL_DATA_DIR": str(data)}
    for name in ("DATABASE_URL", "REDIS_URL"):
        environment.pop(name, None)
    command = [sys.executable, "-P", Path(__file__).with_name("report_worker.py"), task, json.dumps(work)]
    ended = subprocess.run(command, cwd=code, env=environment, stdout=subprocess.PIPE, check=True)
    return json.loads(ended.stdout.splitlines()[-1])


def measure(commits, runs, scratch):
    """Timings by commit, methodology and report."""
    cpas = {reference: methodology for methodology, own in SINGLES.items() for reference in own}
    for place, code in enumerate(commits.values()):
        ask(code, scratch / str(place), "seed", cpas | dict.fromkeys(GROUP, METHODOLOGIES[0]))
    timings = defaultdict(list)
    for run in range(runs):
        print(f"Run {run + 1} of {runs}", flush=True)
        for methodology, references in SINGLES.items():
            for place, (commit, code) in list(enumerate(commits.items()))[:: -1 if run % 2 else 1]:
                groups = [[reference] for reference in references]
                groups += [GROUP] if (commit, methodology) == (TODAY, METHODOLOGIES[0]) else []
                data = shutil.copytree(scratch / str(place), scratch / "copy")
                for report, timing in zip(
                    (*REPORTS, "many"), ask(code, data, "report", groups), strict=False
                ):
                    timings[commit, methodology, report].append(timing)
                shutil.rmtree(data)
    return timings


def medians(timings):
    return {key: median(timing[key] for timing in timings) for key in timings[0]}


def described(timing):
    return f"{timing['clock']:.2f} s ({timing['processor']:.2f} s), {timing['pages']:.0f} pages"


def verdict(text, is_met):
    print(f"  {text}: {'met' if is_met else 'MISSED'}")
    return is_met


def judge(timings, against):
    print("Medians by the clock, with processor time in brackets. A target must be met in both.")
    verdicts = []
    for methodology in METHODOLOGIES:
        for report in dict.fromkeys(REPORTS):
            now = medians(timings[TODAY, methodology, report])
            print(f"{methodology}, one CPA, a worker's {report} report: {described(now)}")
            if against:
                then = medians(timings[against, methodology, report])
                clock, processor = (then[key] / now[key] for key in MEASURES)
                text = f"{against} takes {described(then)}. {clock:.1f} ({processor:.1f}) times as fast"
                verdicts.append(
                    verdict(f"{text}, for at least {LEAST_SPEED_UP}", min(clock, processor) >= LEAST_SPEED_UP)
                )
    one, many = (medians(timings[TODAY, METHODOLOGIES[0], report]) for report in ("later", "many"))
    clock, processor = (many[key] / one[key] for key in MEASURES)
    print(f"{METHODOLOGIES[0]}, {MANY} CPAs: {described(many)}")
    text = f"{clock:.1f} ({processor:.1f}) times a later report of one, for at most {MOST_TIMES_ONE}"
    verdicts.append(verdict(text, max(clock, processor) <= MOST_TIMES_ONE))
    verdicts.append(verdict(f"Under {PAGE_LIMIT} pages", many["pages"] < PAGE_LIMIT))
    return all(verdicts)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_against(parser)
    parser.add_argument("--runs", type=int, default=3, help="processes for each commit and methodology")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    with ExitStack() as stack:
        commits = {TODAY: ROOT}
        if options.against:
            commits[options.against] = stack.enter_context(checkout(options.against))
        timings = measure(commits, options.runs, Path(stack.enter_context(tempfile.TemporaryDirectory())))
    return 0 if judge(timings, options.against) else 1


if __name__ == "__main__":
    sys.exit(main())
