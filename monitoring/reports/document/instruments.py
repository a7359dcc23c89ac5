"""A site's instruments, with the calibrations that bear on the period."""

from collections.abc import Iterator

from calculations.formatting import counted, day, number
from cpas.design.calendar import Span
from monitoring.instruments.rows import CalibrationRow, InstrumentRow
from monitoring.reports.document.building_blocks import unless_empty
from monitoring.reports.snapshot import SitePart
from poa.documents import content as c

_LATE = (
    "The day of a late calibration counts as not covered, since its earlier hours were not. The permissible error is "
    "the most that the register allows before an instrument is out of tolerance, and is not its accuracy. It and the "
    "errors found are applied as per cent of the reading."
)


def instrument_table(site: SitePart) -> c.Block:
    rows: list[list[c.Text]] = [
        [
            instrument.point,
            f"{instrument.make}, serial {with_basis(instrument)}",
            _accuracy(instrument),
            f"{instrument.interval_months} months",
            "\n".join(_calibrations(instrument, site.span)) or "None",
        ]
        for instrument in site.instruments
    ]
    widths = {"Measures": 3, "Type and serial": 3.4, "Accuracy": 2.3, "Interval": 1.7, "Calibrations": 6.1}
    columns = [c.Column(heading, width=width) for heading, width in widths.items()]
    empty = f"{site.name} has no instruments listed."
    return unless_empty(
        c.Table(columns, rows, caption=f"{site.name}: instruments and calibration", empty=empty)
    )


def late_calibration_note(site: SitePart) -> list[c.Block]:
    return [c.Paragraph(_LATE, small=True)] if any(row.uncovered for row in site.instruments) else []


def with_basis(instrument: InstrumentRow) -> str:
    """Its serial number, and whether it measures the gas wet or dry."""
    return f"{instrument.serial} ({instrument.basis} basis)" if instrument.basis else instrument.serial


def _accuracy(instrument: InstrumentRow) -> str:
    """An analyser's is in points of methane content, as the plan's is."""
    if "methane_percent" in instrument.columns:
        return f"±{counted(instrument.accuracy_percent, 'percentage point')}"
    return f"±{number(instrument.accuracy_percent)}% of reading"


def bearing_on(instrument: InstrumentRow, span: Span) -> list[CalibrationRow]:
    """Those valid on any of these days, and a later one whose error corrects readings of these days."""
    closing = {lapse.calibrated_on for lapse in instrument.uncovered}
    return [
        calibration
        for calibration in sorted(instrument.calibrations, key=lambda calibration: calibration.on)
        if span.overlap((calibration.on, calibration.valid_until)).days or calibration.on in closing
    ]


def _calibrations(instrument: InstrumentRow, span: Span) -> Iterator[str]:
    for calibration in bearing_on(instrument, span):
        error = calibration.error_found_percent
        found = "" if error is None else f", error {number(error)}%"
        yield f"{day(calibration.on)}, valid to {day(calibration.valid_until)}{found}"
    permitted = number(instrument.permissible_error_percent)
    for lapse in instrument.uncovered:
        yield f"Not covered: {day(lapse.start)} to {day(lapse.end)}, permissible error {permitted}%"
