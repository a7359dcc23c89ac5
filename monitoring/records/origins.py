"""Where a recorded value came from, in words. No Django."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from calculations.formatting import day


def origin_text(origin: Mapping[str, Any]) -> str:
    if "file" not in origin:
        return (
            f"entered by {origin['by']} on {day(date.fromisoformat(origin['on']))}" if origin else "recorded"
        )
    first, last = origin["row"], origin.get("last_row") or origin["row"]
    sheet = f"sheet {origin['sheet']}, " if origin.get("sheet") else ""
    rows = f"row {first}" if first == last else f"rows {first} to {last}"
    return f"{origin['file']}, {sheet}{rows}, column {origin['column']}"
