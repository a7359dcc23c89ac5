"""Run from the checkout: python -m tests.benchmarks.scale. It needs PostgreSQL running, and redis-server."""

import argparse
import os
import shutil
import sys
from pathlib import Path
from tempfile import gettempdir

import django

from tests.benchmarks.earlier import add_against
from tests.processes import PrivateRedis

PARTS = ("pages", "recompute", "uploads")
LOCAL_POSTGRES = "postgres://postgres@127.0.0.1/postgres"


def read_options():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.scale", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all of them if none is named")
    add(
        "--postgres", default=os.environ.get("KRAAL_TEST_POSTGRES") or LOCAL_POSTGRES, help="the server's URL"
    )
    add("--name", default="kraal_scale", help="its databases begin with this, and replace any of their names")
    add("--sizes", type=int, nargs=2, default=[100, 1000], metavar="SITES", help="each at least 20")
    add("--keep", action="store_true", help="leave the databases for --reuse")
    add("--reuse", action="store_true", help="use the databases that were kept, and keep them")
    add("--runs", type=int, default=20, help="requests for each page; 0 only counts queries")
    add("--time-both", action="store_true", help="time the pages at the smaller size too")
    add("--only", default="", metavar="PATTERN", help="only pages whose role, route or subject matches")
    add("--slowest", type=int, metavar="N", help="time only the N routes and users whose page cost most")
    add("--show", type=int, default=25, metavar="N", help="how many of the slowest pages to list")
    add_against(parser)
    options = parser.parse_args()
    options.parts = options.parts or PARTS
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part named {', '.join(unknown)}")
    if options.against and "recompute" not in options.parts:
        parser.error("--against compares recomputes, so it needs the part recompute")
    if not 20 <= options.sizes[0] < options.sizes[1]:
        parser.error("give the smaller size first, and at least 20")
    if not (options.name.isidentifier() and shutil.which("redis-server")):
        parser.error("it needs redis-server on the PATH, and a --name of letters, digits and underscores")
    return options


def main():
    options = read_options()
    folder = Path(gettempdir()) / f"{options.name}-benchmark-files"
    folder.mkdir(mode=0o700, exist_ok=True)
    redis = PrivateRedis("redis-server", str(folder))
    # An installation's own settings, such as its mail server or its bucket, must not reach the benchmark.
    for name in [name for name in os.environ if name.startswith("KRAAL_")]:
        del os.environ[name]
    os.environ |= {
        "DJANGO_SETTINGS_MODULE": "poa.site.settings",
        "KRAAL_DATA_DIR": str(folder),
        "DATABASE_URL": options.postgres,
        "REDIS_URL": redis.url,
    }
    django.setup()
    from tests.benchmarks.scale.parts import run

    redis.start()
    try:
        verdicts = run(options)
    finally:
        redis.stop()
    if not (options.keep or options.reuse):
        shutil.rmtree(folder)
    print()
    for is_met, claim in verdicts:
        print(f"{'PASS' if is_met else 'FAIL'}  {claim}")
    return not all(is_met for is_met, _ in verdicts)


if __name__ == "__main__":
    sys.exit(main())
