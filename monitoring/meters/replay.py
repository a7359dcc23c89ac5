"""Works a dossier's logs out again from the original files alone, as a verifier does. No Django."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

import polars as pl

from calculations.tools.flaring_rules import REASONS
from calculations.workbook.meters import Hour, LogSpan, MeterLog
from monitoring.assembly.dossier import Dossier, LogFile
from monitoring.files.originals import grid_of
from monitoring.logs.reading import log_in, readings_in
from monitoring.meters.amounts import AMOUNT_METERS
from monitoring.meters.points import OUTLET
from monitoring.meters.reduction import Reduction, joined
from monitoring.meters.window_reducer import reduce_window
from monitoring.meters.windows import Window, windows_of

DETAIL_HEADINGS = (
    "Minutes recorded",
    "Minutes with flame",
    "Minutes above 500 °C",
    "Credit lost",
    "File",
    "Rows",
)
_MIXED = "Methane or biogas"


def replay(dossier: Dossier, read: Callable[[str], bytes]) -> Reduction:
    """`read` gives a file's bytes by its SHA-256. If the dossier is true, the days equal `dossier.logs`."""
    frames: dict[int, pl.DataFrame] = {}

    def frame_of(file: LogFile, _: date) -> pl.DataFrame:
        if file.id not in frames:
            mapping = file.read_with
            grid = grid_of(read(file.sha256), file.name, mapping)
            frames[file.id] = (readings_in if file.is_merged else log_in)(
                grid, mapping, spends_grid=True
            ).frame
        return frames[file.id]

    def reduced(window: Window) -> Reduction:
        for passed in frames.keys() - {file.id for point in window.points for file in point.files}:
            del frames[passed]
        return reduce_window(window, frame_of)

    return joined(map(reduced, windows_of(dossier)))


def workbook_logs(dossier: Dossier, reduction: Reduction, refs: Iterable[str]) -> list[MeterLog]:
    """For `Workbook.add_meter_log(*each)`: one for each point, given the refs of a case's inputs from logs."""
    names = {point.key: point.name for window in windows_of(dossier) for point in window.points}
    files = {file.id: file.name for file in dossier.log_files}
    spans: dict[tuple[str, str], list[LogSpan]] = {}
    for ref in dict.fromkeys(refs):
        point, rows = ref.split(":")[2], reduction.hours_behind(ref)
        kinds = set(rows["has_methane"])
        gas = "Methane" if False not in kinds else "Biogas" if True not in kinds else _MIXED
        hours = [_hour(row, files[row["log_id"]], gas) for row in rows.iter_rows(named=True)]
        spans.setdefault((point, "" if point in AMOUNT_METERS else gas), []).append(LogSpan(ref, hours))
    return [
        MeterLog(
            names[point], own, ("Minutes recorded", *DETAIL_HEADINGS[-2:]), names[point], meter.column.unit
        )
        if (meter := AMOUNT_METERS.get(point))
        else MeterLog(names[point], own, (*DETAIL_HEADINGS, *(["Which gas"] if gas == _MIXED else [])), gas)
        for (point, gas), own in spans.items()
    ]


def _hour(row: dict[str, Any], file_name: str, gas: str) -> Hour:
    place = file_name, f"{row['first_row']} to {row['last_row']}"
    if row["point"] in AMOUNT_METERS:
        return Hour(row["hour"], row["methane_m3"], None, (row["recorded_minutes"], *place))
    details = (
        row["recorded_minutes"],
        *("" if row[name] is None else row[name] for name in ("flame_minutes", "hot_minutes")),
        REASONS.get(row["reason"], ""),
        *place,
        *(["Methane" if row["has_methane"] else "Biogas"] if gas == _MIXED else []),
    )
    return Hour(
        row["hour"], row["methane_m3"], None if row["point"] == OUTLET else row["efficiency"], details
    )
