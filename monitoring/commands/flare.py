"""`kraal flare`: the totals of a flare log."""

import argparse
import json
from dataclasses import replace

import polars as pl

from calculations.formatting import counted, number
from calculations.refusal import Refusal
from calculations.tools.flaring import FLARES, Burner, Limits
from calculations.tools.flaring_rules import REASONS
from calculations.tools.gas import Meter
from calculations.tools.reference_conditions import REFERENCE_C
from monitoring.commands.options import (
    add_mapping_arguments,
    grid_at,
    open_file,
    questions_as_options,
    say,
    warn,
)
from monitoring.files.grid import Grid
from monitoring.files.mapping import Mapping, Question
from monitoring.logs.hourly import Reduced, reduced, totals
from monitoring.logs.reading import Log, log_in, no_gas, placed
from monitoring.logs.series import Series


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("log", metavar="LOG", help="CSV, TSV, TOA5, XLSX, XLS or ODS")
    add("--type", required=True, choices=FLARES)
    add("--tool", required=True, type=int, choices=(1, 4), help="the version of the flaring tool")
    add("--temp", type=_limits, metavar="LOW:HIGH", help="the maker's temperature limits, °C")
    add("--flow", type=_limits, metavar="LOW:HIGH", help="the maker's flow limits, m³/h as logged")
    add_mapping_arguments(parser)
    add("--methane", type=float, metavar="PERCENT", help="for a log with no methane column")
    add("--gas-temp", type=float, metavar="C", help="for a log with no gas temperature")
    add("--pressure", type=float, metavar="KPA", help="for a log with no gas pressure")
    add("--normalised", type=float, metavar="C", help="the temperature to which the meter normalises")
    add("--gauge", type=float, metavar="KPA", help="the pressure is gauge, and this is the air pressure")
    add("--wet", action="store_true", help="the flow is of saturated gas, and methane is measured dry")
    add("--measured", type=float, metavar="FRACTION", help="the efficiency found by testing the exhaust")
    add("--efficiency", type=float, metavar="FRACTION", help="for a log too coarse for the tool")
    add("--substitute", action="store_true", help="fill short outages, as a monitoring plan may declare")


def run(options: argparse.Namespace) -> int:
    if options.type != "open" and not (options.temp and options.flow):
        raise Refusal("An enclosed flare needs the maker's limits: give --temp LOW:HIGH and --flow LOW:HIGH.")
    burner = Burner(
        options.type, options.tool, options.temp, options.flow, options.measured, options.efficiency
    )
    with questions_as_options():
        reduction = _in_any_date_order(options, burner)
    warn(reduction.warnings)
    if options.json:
        print(json.dumps({"values": totals(reduction.hours)}))
    else:
        say(_summary(reduction))
    return 0


def _limits(text: str) -> Limits:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not in the form LOW:HIGH, such as 500:1100") from None
    return low, high


def _in_any_date_order(options: argparse.Namespace, burner: Burner) -> Reduced:
    """Totals carry no date, so an open date order matters only if it changes them."""
    grid, mapping = open_file(options.log, options, "log")
    mapping = replace(mapping, only_mapped=mapping.only_mapped or bool(options.column))
    try:
        return _read(grid, mapping, burner, options)
    except Question as asked:
        if asked.field != "dates":
            raise
        # Its traceback would keep the first reading in memory.
        question = asked.with_traceback(None)
    outcomes: list[Reduced | Refusal] = []
    for order in question.choices:
        grid = grid_at(options.log, mapping) if grid.is_spent else grid
        try:
            outcomes.append(_read(grid, mapping.answer(question, order), burner, options))
        except Refusal as refusal:
            outcomes.append(refusal.with_traceback(None))
    if len({str(totals(o.hours)) if isinstance(o, Reduced) else str(o) for o in outcomes}) > 1:
        raise question
    if isinstance(outcomes[0], Refusal):
        raise outcomes[0]
    return min((o for o in outcomes if isinstance(o, Reduced)), key=lambda o: len(o.gaps))


def _read(grid: Grid, mapping: Mapping, burner: Burner, options: argparse.Namespace) -> Reduced:
    # Only a site, which merges its files, needs the readings as they were written.
    log = replace(log_in(grid, mapping, spends_grid=True), readings=pl.DataFrame())
    return _reduced(log, grid, burner, options)


def _reduced(log: Log, grid: Grid, burner: Burner, options: argparse.Namespace) -> Reduced:
    warnings = list(log.warnings)
    if "flow_m3h" not in log.frame.columns:
        raise Refusal(*no_gas(grid.file_name, []).problems, *warnings)
    series = Series(log.frame)
    series.hold_to_capacity("flow_m3h", burner.flow_limits and burner.flow_limits[1])
    warnings += [placed(grid, remark) for remark in series.remarks]
    try:
        reduction = reduced(
            series.frame, _meter(log, options, warnings), burner, substitute=options.substitute
        )
    except Refusal as refusal:
        raise Refusal(*(f"{grid.file_name}: {problem}" for problem in refusal.problems), *warnings) from None
    if reduction.hours.is_empty():
        raise Refusal(f"{grid.file_name}: no row has every reading that is needed.", *warnings)
    for substituted, outcome in ((False, "which earn nothing"), (True, "filled by substitution")):
        if (gaps := reduction.gaps.filter(substituted=substituted)).height:
            minutes = int((gaps["end"] - gaps["start"]).dt.total_milliseconds().sum()) / 60_000
            length = counted(minutes, "minute")
            warnings.append(f"Gaps in the log, {outcome}: {gaps.height:,}, of {length} in all.")
    return reduction._replace(warnings=warnings + reduction.warnings)


def _meter(log: Log, options: argparse.Namespace, warnings: list[str]) -> Meter:
    normalised_c = log.normalised_c if options.normalised is None else options.normalised
    logged = {"gas_temp_c", "pressure_kpa"} & set(log.frame.columns)
    if normalised_c is None and not logged and options.gas_temp is None and options.pressure is None:
        normalised_c = REFERENCE_C
        warnings.append(
            "The log has no gas temperature and pressure, so its flow was taken as already at reference "
            "conditions (20 °C, 101.325 kPa)."
        )
    if log.gauge and options.gauge is None and (normalised_c is None or options.wet):
        raise Refusal("its pressure is gauge, so give the air pressure at the site with --gauge KPA.")
    return Meter(
        normalised_c=normalised_c,
        gauge=log.gauge or options.gauge is not None,
        ambient_kpa=options.gauge,
        flow_wet=options.wet,
        gas_temp_c=options.gas_temp,
        pressure_kpa=options.pressure,
        methane_percent=options.methane,
    )


def _places(value: float) -> str:
    return number(round(value, 9), 5)


def _summary(reduction: Reduced) -> str:
    values = totals(reduction.hours)
    lost = reduction.hours["reason"].drop_nulls().value_counts().sort("count", "reason", descending=True)
    return "\n".join(
        [
            f"Recorded           {values['recorded_hours']:>16,.2f} hours",
            f"Biogas             {_places(values['biogas_m3']):>16} m³ at 20 °C and 101.325 kPa",
            f"Methane sent       {_places(values['methane_t']):>16} t",
            f"Methane destroyed  {_places(values['destroyed_t']):>16} t ({values['efficiency']:.1%})",
            *(["", "Hours that lost credit:"] if lost.height else []),
            *(f"{count:>8,}  {REASONS[reason]}" for reason, count in lost.iter_rows()),
        ]
    )
