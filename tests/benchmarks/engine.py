"""Times the engine. Run from the project's root: python -m tests.benchmarks.engine"""

import statistics
import sys
import time

from calculations.engine import calculate
from tests.calculations.cases import by_month, shared

TARGET_MS = 10
RUNS = 100


def with_herds(name, count):
    case = shared(name)
    herds = case["herds"]
    return case | {"herds": [herds[n % len(herds)] | {"name": f"Herd {n + 1}"} for n in range(count)]}


def milliseconds(case):
    """The median of validating, calculating, ordering the trace and finding the warnings, in CPU time."""
    times = []
    for _ in range(RUNS):
        start = time.process_time()
        calculation = calculate(case)
        assert calculation.trace.lines and calculation.warnings is not None
        times.append(time.process_time() - start)
    return statistics.median(times) * 1000


def main():
    print(f"{'ms a site-year':<16}{'5 herds':>10}{'2 herds, 12 months':>22}{'5 herds, 12 months':>22}")
    slowest = 0
    for name in ("ams-dairy", "ams-v21-piggery", "acm-piggery"):
        five, two = with_herds(name, 5), with_herds(name, 2)
        whole, *monthly = (milliseconds(case) for case in (five, by_month(two), by_month(five)))
        print(f"{five['methodology']:<16}{whole:>10.2f}{monthly[0]:>22.2f}{monthly[1]:>22.2f}")
        slowest = max(slowest, whole)
    return int(slowest >= TARGET_MS)


if __name__ == "__main__":
    sys.exit(main())
