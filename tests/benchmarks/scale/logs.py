"""Invented flare logs, read and stored as uploaded ones are."""

import random
from datetime import datetime, time, timedelta

from calculations.tools.gas import Meter
from cpas.design.calendar import whole_month
from monitoring.logs.reading import read_log
from monitoring.meters.preparing import prepare
from monitoring.meters.services import add_log
from poa.evidence.services import store
from tests.benchmarks.scale.records import gas_a_day

STEP = timedelta(minutes=15)
MONTHS_OF_A_LOG = 3
# The flare takes a tenth of the gas, in the first hours of each day, and so burns within its limits.
FLARED_SHARE, HOURS_ALIGHT = 0.1, 4


def is_logged(number):
    return number % 10 == 0


def log_flares(planted, months):
    """One site in ten logs its flare for the first months, which are signed, and for the same months of last year."""
    last_year = [month for month in months if month.year == months[-1].year - 1]
    for plant in planted:
        if is_logged(plant.number):
            for year in {tuple(year[:MONTHS_OF_A_LOG]) for year in (months, last_year) if year}:
                _add(plant, year[0], whole_month(year[-1]).end)


def _add(planted, first, last):
    name, data = f"flare-{first:%Y-%m}.csv", "\n".join(_lines(planted, first, last)).encode()
    point, meter = str(planted.burners[0].pk), Meter(normalised_c=20)
    prepared = prepare(planted.site, point, read_log(data, name), meter, name)
    add_log(planted.operator, planted.site, store(data), name, prepared)


def _lines(planted, first, last):
    chance, start = random.Random(f"{planted.number} {first}"), datetime.combine(first, time())
    flow = gas_a_day(planted) * FLARED_SHARE / HOURS_ALIGHT
    yield "time,flow_m3h,methane_percent,flare_temp_c,flame"
    for step in range((last - first + timedelta(days=1)) // STEP):
        began = start + step * STEP
        is_alight = began.hour < HOURS_ALIGHT
        yield (
            f"{began + STEP:%Y-%m-%d %H:%M},{flow * is_alight * chance.uniform(0.95, 1.05):.2f},"
            f"{chance.uniform(58, 62):.1f},{chance.randint(590, 680) if is_alight else 25},{is_alight:d}"
        )
