"""Invented monthly records, with the uploads and audit entries that they would have left."""

import random
from collections import defaultdict
from datetime import UTC, datetime, time, timedelta
from itertools import count

from calculations.formatting import month as month_text
from cpas.design.calendar import whole_month
from monitoring.files.grid import letter
from monitoring.intake.models import Upload
from monitoring.records.models import Record
from monitoring.results.models import SiteYear
from poa.evidence.services import store
from tests.benchmarks.scale import bulk
from tests.benchmarks.scale.designs import HEAT, POWER

# Cubic metres of biogas a day from one cow of 275 kg: a little under what its manure could give.
GAS_A_HEAD = 0.25
# These operators have not sent the last three months. The uploads part sends them.
BEHIND = 3


def is_behind(number):
    return number % 5 == 4


def gas_a_day(planted):
    return GAS_A_HEAD * sum(herd.animals * herd.weight_kg / 275 for herd in planted.herds)


def site_values(planted, month, chance):
    days = whole_month(month).days
    produced, power = (
        gas_a_day(planted) * days * chance.uniform(0.95, 1.05),
        round(chance.uniform(1.8, 2.2), 2),
    )
    values = {
        "operating_days": days,
        "produced_m3": round(produced, 1),
        "flared_m3": round(produced * 0.1, 1),
        "energy_m3": round(produced * 0.89, 1),
        "methane_percent": round(chance.uniform(58, 62), 1),
        "electricity_mwh": power,
        "invoiced_mwh": power,
    }
    if POWER in planted.site.cpa.energy:
        exported = round(produced * 0.0012, 2)
        values |= {"generated_mwh": round(produced * 0.0016, 2)}
        values |= {"exported_mwh": exported, "export_receipt_mwh": exported}
    if HEAT in planted.site.cpa.energy:
        values["heat_gj"] = round(produced * 0.005, 1)
    if planted.site.methane_method == "sampled":
        del values["methane_percent"]
    # Slips for the checks to find: gas from nowhere, and an invoice that disagrees.
    if (slip := chance.random()) < 0.004:
        values["energy_m3"] = round(produced * 1.2, 1)
    elif slip < 0.008:
        values["invoiced_mwh"] = power + 1
    return values


def herd_values(herd, month, chance):
    turnover = chance.randint(10, 20)
    return {
        "animals": herd.animals,
        "weight_kg": round(herd.weight_kg * chance.uniform(0.98, 1.02), 1),
        "born": turnover,
        "sold": turnover,
        "feed_tonnes": round(herd.animals * herd.weight_kg * 0.0009 * chance.uniform(0.95, 1.05), 1),
        "manure_percent": 100,
    }


class Archive:
    """Gathers rows for a few sites at a time. A site's uploads share one stored file."""

    def __init__(self):
        self.record_ids, self.upload_ids = count(bulk.next_id(Record)), count(bulk.next_id(Upload))
        self.records, self.uploads, self.entries = [], [], []

    def add(self, planted, months):
        chance, sent = random.Random(planted.number), defaultdict(list)
        if planted.number % 2:
            self.original = store(
                b"month,a,b,c,d,e,f,g\n" + b"2020-01,1,2,3,4,5,6,%d\n" % planted.number * 20
            )
        months = months[:-BEHIND] if is_behind(planted.number) else months
        for month in months:
            rows = [(None, month, site_values(planted, month, chance))]
            rows += [(herd, month, herd_values(herd, month, chance)) for herd in planted.herds]
            # One month in 200 never came.
            if chance.random() > 0.005 or month in (months[0], months[-1]):
                sent[month.year, (month.month - 1) // 3] += rows
        for rows in sent.values():
            at = datetime.combine(whole_month(rows[-1][1]).end + timedelta(days=1), time(), UTC)
            # Half the sites upload a file a quarter; the others type.
            upload = self._upload(planted, rows, at) if planted.number % 2 else None
            for number, row in enumerate(rows, 2):
                self._record(planted, *row, at, upload and upload | {"row": number})
        last = whole_month(months[-1]).end
        return [
            SiteYear(site=planted.site, year=year, until=min(last, last.replace(year, 12, 31)))
            for year in range(months[0].year, last.year + 1)
        ]

    def write(self):
        bulk.insert(Upload, self.uploads)
        bulk.insert(Record, self.records)
        bulk.log(self.entries)
        self.records, self.uploads, self.entries = [], [], []

    def _upload(self, planted, rows, at):
        pk, site, name = next(self.upload_ids), planted.site, f"records-{rows[-1][1]:%Y-%m}.csv"
        summary = f"Monthly records: {len(rows)} new."
        taken = [
            (site.pk, herd and herd.pk, str(month), *pair)
            for herd, month, values in rows
            for pair in values.items()
        ]
        self.uploads.append(
            {"id": pk, "original_id": self.original.pk, "name": name, "site_id": site.pk, "taken": taken}
            | {"uploaded_by_id": planted.operator.pk, "uploaded_at": at, "closed_at": at}
            | {"step": Upload.Step.IMPORTED.value, "summary": summary}
        )
        for action, after in (
            ("uploaded", {"sha256": self.original.sha256}),
            ("confirmed", {"summary": summary}),
        ):
            self._log(planted, action, Upload, pk, name, after, at)
        return {
            "upload": pk,
            "file": name,
            "sha256": self.original.sha256,
            "mapping": {"version": 1},
            "sheet": "",
        }

    def _record(self, planted, herd, month, values, at, file):
        pk, typed = next(self.record_ids), {"by": planted.operator.username, "on": str(at.date())}
        origins = {
            name: file | {"column": letter(place), "header": name, "raw": str(value)} if file else typed
            for place, (name, value) in enumerate(values.items(), 1)
        }
        self.records.append(
            {
                "id": pk,
                "site_id": planted.site.pk,
                "herd_id": herd and herd.pk,
                "month": month,
                "values": values,
            }
            | {"origins": origins, "entered_by_id": planted.operator.pk, "entered_at": at}
        )
        self._log(planted, "recorded", Record, pk, f"{herd or planted.site}, {month_text(month)}", values, at)

    def _log(self, planted, action, model, pk, label, after, at):
        entry = bulk.audit_entry(planted.operator, action, model, pk, label, planted.site.cpa_id, after)
        self.entries.append(entry | {"at": at})
