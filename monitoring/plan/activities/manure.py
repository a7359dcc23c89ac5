"""Herds in the manual. Their columns are among `METHODS`."""

from monitoring.plan.activities import InstructedActivity


class InstructedManure(InstructedActivity):
    daily_entries = "animals in and out"
    changes = "herd, barn or way of handling manure"
    inspected = "herds, manure routes"
    leftover = "residue"
    leftover_care = (
        "Residue, also called digestate, is what comes out of the digester. Spread it thinly or work it into the "
        "soil. Left in pools, pits or heaps, it makes methane again. Make an entry for each batch, or one for a "
        "month of daily spreading, and say so if any was not open to the air."
    )
    on_removal = (
        "When residue is spread",
        "Record the date, the field, how much and how it was spread: an entry for each batch, or one for a month of "
        "daily spreading, dated its last day. For liquid, a cubic metre is a tonne.",
    )
