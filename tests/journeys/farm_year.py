"""An invented 2025 for two piggeries and their digester, as the files that the farms would send."""

import calendar
import random
from datetime import datetime, timedelta

HERDS = {("Morula Piggery", "Market pigs"): 8000, ("Kgale Piggery", "Growers"): 4000}
SITE = "Central digester"


def _file(name, lines):
    return {"name": name, "mimeType": "text/csv", "buffer": "\n".join(lines).encode()}


def _hours():
    """The start of each hour, with its flow, methane content and flare temperature."""
    chance = random.Random(2025)
    for hour in range(365 * 24):
        start = datetime(2025, 1, 1) + timedelta(hours=hour)
        yield (
            start,
            round(chance.uniform(42, 52), 2),
            round(chance.uniform(58, 62), 1),
            chance.randint(600, 680),
        )


def herd_records():
    chance = random.Random(1)
    lines = ["month,farm,herd,animals,weight_kg,bought,born,sold,died"]
    for (farm, herd), animals in HERDS.items():
        for month in range(1, 13):
            sold, died, change = chance.randint(900, 1000), chance.randint(10, 30), chance.randint(-40, 40)
            animals += change
            weight = round(chance.uniform(48, 52), 1)
            lines.append(
                f"2025-{month:02},{farm},{herd},{animals},{weight},{sold + died + change},0,{sold},{died}"
            )
    return _file("herds-2025.csv", lines)


def site_records():
    chance = random.Random(2)
    flared = dict.fromkeys(range(1, 13), 0.0)
    for start, flow, _, _ in _hours():
        flared[start.month] += flow
    lines = ["month,site,operating_days,produced_m3,flared_m3,methane_percent,electricity_mwh"]
    for month, gas in flared.items():
        days, produced = calendar.monthrange(2025, month)[1], gas * chance.uniform(1.002, 1.01)
        methane, power = chance.uniform(59.5, 60.5), chance.uniform(1.1, 1.4)
        lines.append(f"2025-{month:02},{SITE},{days},{produced:.0f},{gas:.0f},{methane:.1f},{power:.2f}")
    return _file("digester-2025.csv", lines)


def flare_log():
    rows = (
        f"{start + timedelta(hours=1):%Y-%m-%d %H:%M},{flow},{methane},{temperature},1"
        for start, flow, methane, temperature in _hours()
    )
    return _file("flare-2025.csv", ["time,flow_m3h,methane_percent,flare_temp_c,flame", *rows])
