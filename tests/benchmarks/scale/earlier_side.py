"""Run by `against` inside an earlier commit's checkout, so every import here is of that commit's code."""

import json
import runpy
import sys
from importlib.util import find_spec
from pathlib import Path

import django


def seed(databases, sites):
    from django.core.management import call_command
    from django.db import transaction

    from poa.accounts.models import User
    from poa.jobs.services import pending
    from poa.programme.models import Programme
    from tests.benchmarks.scale import seeding, stack

    databases.create(sites)
    databases.use(sites)
    call_command("migrate", verbosity=0)
    Programme.current().save()
    with transaction.atomic():
        planted = seeding.seed(User.objects.create(username="staff", role="staff"), sites)
        if not find_spec("tests.benchmarks.scale.logs"):
            _add_todays_logs(planted, seeding.months_so_far())
        pending().delete()
    stack.analyse()


def _add_todays_logs(planted, months):
    from tests.benchmarks.scale import records

    def gas_a_day(plant):
        return records.GAS_A_HEAD * sum(herd.animals * herd.weight_kg / 275 for herd in plant.herds)

    records.gas_a_day = gas_a_day
    runpy.run_path(str(Path(__file__).with_name("logs.py")))["log_flares"](planted, months)


def main(step, server, prefix, sites):
    django.setup()
    from tests.benchmarks.scale import recomputing, stack

    databases = stack.Databases(server, prefix)
    if step == "seed":
        seed(databases, int(sites))
    else:
        databases.use(sites)
        print(json.dumps(recomputing.recompute()[:3]))


if __name__ == "__main__":
    main(*sys.argv[1:])
