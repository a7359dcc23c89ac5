"""A random sample of a signed version's records, which anyone can draw again from the package."""

import hashlib
import heapq
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Any

from django.urls import reverse

from calculations.formatting import day, month, number
from cpas.design.calendar import Span
from cpas.design.history import History
from monitoring.assembly.dossier import Dossier
from monitoring.meters.points import point_names
from monitoring.meters.windows import files_within
from monitoring.package.layout import POPULATION, Population
from monitoring.records.columns import ALL_COLUMNS
from monitoring.records.origins import origin_text
from monitoring.reports import manifest
from monitoring.reports.models import Version
from monitoring.results.models import Result
from monitoring.verification.found_values import figures_of
from poa.evidence.models import StoredFile

# The fewest for which 0.95 ** size is below 0.05.
USUAL_SIZE = 59
LARGEST_SIZE = 500


def population(version: Version) -> list[str]:
    assert version.manifest is not None
    sha256 = manifest.load(version.manifest.read())[POPULATION]
    return Population.model_validate_json(StoredFile.objects.get(sha256=sha256).read()).keys


def draw(keys: Iterable[str], package_hash: str, seed: str, size: int) -> list[str]:
    """A larger sample begins with the smaller one."""
    return heapq.nsmallest(
        size, keys, key=lambda key: hashlib.sha256(f"{package_hash}:{seed}:{key}".encode()).digest()
    )


def as_last_described(version: Version, keys: list[str]) -> list[dict[str, Any]]:
    """A verifier comes back to one draw after every tick. The package's hash covers all that its rows say."""
    return _described(version.package_hash, version, tuple(keys))


@lru_cache(maxsize=8)
def _described(package_hash: str, version: Version, keys: tuple[str, ...]) -> list[dict[str, Any]]:
    return described(version, list(keys))


def described(version: Version, keys: list[str]) -> list[dict[str, Any]]:
    owners = {
        result.id: {"cpa": cpa.reference, "site": site.name}
        for cpa in version.snapshot.cpas
        for site, result in cpa.site_results
    }
    results = Result.objects.only("packed_dossier").in_bulk({int(key.split("/")[0]) for key in keys})
    rows = []
    for position, key in enumerate(keys, 1):
        result_id, kind, *place = key.split("/")
        result = results[int(result_id)]
        details = (record_details if kind == "record" else _logged_day)(result.pk, result.dossier, place)
        columns = {name: figure.column for name, figure in figures_of(result.dossier, key).items()}
        rows.append({"position": position, "key": key, "columns": columns} | owners[result.pk] | details)
    return rows


def record_details(result_id: int, dossier: Dossier, place: list[str]) -> dict[str, str]:
    record = next(record for record in dossier.records if record.id == int(place[0]))
    herd = History(dossier.changes).last_seen("herd", record.herd_id) if record.herd_id else None
    columns = [column for name, column in ALL_COLUMNS.items() if name in record.values]
    cells = record.uploaded
    origins = (
        cells[column.name].rows_text if column.name in cells else origin_text(record.origins.get(column.name))
        for column in columns
    )
    uploaded = [column.name for column in columns if column.name in cells]
    address = reverse("results:record", args=[result_id, record.id])
    return {
        "what": f"{herd.name} at {herd.farm.name}" if herd else "Herd" if record.herd_id else "Gas and power",
        "when": month(record.month),
        "figures": "; ".join(
            f"{column.label}: {number(record.values[column.name])} {column.unit}".strip()
            for column in columns
        ),
        "source": "; ".join(dict.fromkeys(origins)),
        "url": f"{address}?column={uploaded[0]}" if uploaded else address,
    }


def _logged_day(result_id: int, dossier: Dossier, place: list[str]) -> dict[str, str]:
    point, when = place[0], date.fromisoformat(place[1])
    logged = next(log for log in dossier.logs if log.day == when)
    if gas := logged.points.get(point):
        figures = (
            f"{'Methane' if gas.is_methane else 'Biogas'}: {number(gas.sent_m3 - gas.biogas_sent_m3)} m³"
        )
        figures += (
            f"; biogas without methane readings: {number(gas.biogas_sent_m3)} m³"
            if gas.biogas_sent_m3
            else ""
        )
    else:
        figures = f"{number(logged.amounts[point].amount)} {ALL_COLUMNS[point].unit}"
    files = [file.name for file in files_within(dossier.log_files, Span(when, when)) if file.point == point]
    return {
        "what": f"Meter log: {point_names(History(dossier.changes).on(when))[point]}",
        "when": day(when),
        "figures": figures,
        "source": "; ".join(dict.fromkeys(files)),
        "url": reverse("meters:result_period", args=[result_id, point, place[1]]),
    }
