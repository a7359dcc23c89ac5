"""The values that the calculation used: fixed ones, of which those that CPAs share stand once, and monitored ones."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from copy import copy
from statistics import fmean

from calculations.defaults.animals import DEVELOPED
from calculations.defaults.wastewater import SLUDGE_SITES
from calculations.expressions.trace import Trace
from calculations.formatting import counted, listed, number
from calculations.methodologies.declarations import Parameter
from cpas.design.calendar import whole_month
from cpas.design.history import burners_for, herds_of
from cpas.design.items import SiteDesign
from cpas.design.streams import streams_of
from cpas.write_up.lines import Working, rounded
from cpas.write_up.parameters import PERIOD, symbol_of, values_cell
from cpas.write_up.places import Practice
from cpas.write_up.practice import MEASURED, as_applied, is_called_for, is_normalised
from cpas.write_up.values import Applied, applied_values
from monitoring.assembly.gas import STREAM_NAMES
from monitoring.assembly.part_months import share_within
from monitoring.assembly.temperature import COLUMN as TEMPERATURE
from monitoring.records.columns import ALL_COLUMNS
from monitoring.reports.document.building_blocks import (
    FileOf,
    Worked,
    Workings,
    column_label,
    designs_in,
    designs_of,
)
from monitoring.reports.document.digestate import applications_in_words, entries_in_words
from monitoring.reports.document.instruments import with_basis
from monitoring.reports.document.unmonitored import (
    EFFLUENT,
    EXPORT_FACTOR,
    TRUCK_LOAD,
    temperature_used,
    unmonitored,
)
from monitoring.reports.snapshot import CpaPart
from poa.documents import content as c

MOST_INSTRUMENTS_NAMED = 6
# Beyond this many values, each has a row: one cell cannot run over a page.
MOST_IN_A_ROW = 8

# The table of recorded and used amounts shows the corrections.
_CORRECTION = "correction"
# No plan fixes these: they follow from each month's records.
_DERIVED = frozenset({"storage_days", "credited_gas"})
EXPORTED, RECEIPT = "exported_mwh", "export_receipt_mwh"
_NOT_RECORDED = "Not recorded in this period."
_NORMALISED = (
    "The meters correct for the gas's temperature and pressure by themselves, so neither is recorded apart."
)
# Where the findings on a parameter that is a description are kept, if not in the yearly reviews.
_REGISTERS = {"developed_values": "genetics"}
_QUALITY_CONTROL = (
    "Kraal makes the plan's comparisons between recorded figures each month, and “Data checks” has any that failed. "
    "Those with receipts and other papers are made in the data audits, and Appendix A says what each audit found. "
    "A reading that was corrected (c) is shown with its correction."
)
_SET_FOR_ALL = frozenset({"constant", "default"})
_FIXED = {"Parameter": 3.2, "Value applied, and its source": 6, "Choice of data, and purpose": 4.3}
_MONITORED = {
    "Parameter": 2.6,
    "Value used, and its source": 4.2,
    "How it was monitored": 4.4,
    "QA/QC of the plan": 2.8,
}

Fixed = tuple[Parameter, tuple[Applied, ...]]


class FixedParameters:
    """A parameter is shared if it is a published value that belongs to no herd, and is the same wherever it is used."""

    def __init__(self, cpas: Sequence[CpaPart], workings: Workings) -> None:
        self._own = {cpa.id: list(_fixed(cpa, workings)) for cpa in cpas}
        self._cpas = len(cpas)
        users: dict[Fixed, list[str]] = defaultdict(list)
        for cpa in cpas:
            for fixed in self._own[cpa.id]:
                users[fixed].append(cpa.reference)
        self._shared = {
            fixed: references
            for fixed, references in users.items()
            if all(value.kinds <= _SET_FOR_ALL and not value.places for value in fixed[1])
            or len(references) == len(cpas) > 1
        }

    def shared(self) -> c.Table:
        rows = []
        for fixed, references in self._shared.items():
            only = f"\nFor {', '.join(references)}." if len(references) < self._cpas else ""
            rows += _fixed_rows(fixed, only)
        return c.Table(_columns(_FIXED), rows, caption="Parameters fixed ex ante")

    def own(self, cpa: CpaPart) -> list[c.Block]:
        rows = [row for fixed in self._own[cpa.id] if fixed not in self._shared for row in _fixed_rows(fixed)]
        if not rows:
            return [c.Paragraph("All are among those that the CPAs share, in Part I.")]
        caption = f"Fixed parameters of {cpa.reference}, beside those in Part I"
        return [c.Table(_columns(_FIXED), rows, caption=caption)]


def monitored_parameters(file_of: FileOf, cpa: CpaPart, workings: Workings) -> c.Table:
    traces, designs = _traces(cpa, workings, with_data_only=True), designs_of(cpa, workings)
    rows: list[list[c.Text]] = []
    found = {
        declared: [
            _with_evidence(_by_device(value, designs), cpa)
            for value in applied_values(declared, traces, cpa.confirmed_defaults)
        ]
        for declared in cpa.rules.parameters
        if (declared.monitored or declared.key in _DERIVED) and declared.key != _CORRECTION
    }
    used = {column for declared, values in found.items() if values for column in declared.columns}
    for declared, values in found.items():
        is_shown_elsewhere = declared.columns and declared.columns[0] in used
        instead = "" if values or is_shown_elsewhere else _only_recorded(cpa, workings, declared, used)
        if not (values or instead):
            continue
        practice = Practice(cpa.rules, designs, values, is_reported=True)
        parameter = as_applied(declared, practice)
        remarks = [_laboratory(parameter, designs), _remark(file_of, cpa, workings, declared)]
        how = _how(parameter, practice, " ".join(filter(None, remarks)))
        if equipment := _equipment(cpa, parameter):
            how += ["\n", c.Emphasis("Instruments: "), equipment]
        first, *rest = list(_cells(parameter, values)) or [instead]
        rows.append([_named(parameter), first, how, parameter.qa_qc])
        rows += (["", cell, "", ""] for cell in rest)
    return c.Table(_columns(_MONITORED), rows, caption=f"Monitored parameters of {cpa.reference}")


def gas_conditions(cpa: CpaPart, workings: Workings) -> list[c.Block]:
    return [c.Paragraph(_NORMALISED, small=True)] if is_normalised(designs_of(cpa, workings)) else []


def quality_control(cpa: CpaPart) -> c.Paragraph:
    """Where the plan's comparisons have their results."""
    papers = ""
    if cpa.receipt_ids is not None:
        papers = (
            f" Files attached to the monthly records in Kraal: {len(cpa.receipt_ids) or 'none'}. "
            "The paper originals are kept apart: see Appendix A."
        )
    return c.Paragraph(_QUALITY_CONTROL + papers, small=True)


def _how(parameter: Parameter, practice: Practice, remark: str) -> list[c.Inline]:
    if parameter.key in _DERIVED:
        return ["Worked out for each month from its records. ", parameter.method]
    if parameter.key == TRUCK_LOAD:
        return ["Not monitored: see “Temporary deviations”."]
    is_measured = not practice.values or not practice.kinds.isdisjoint(MEASURED)
    how: list[c.Inline] = [f"{parameter.source}. " if is_measured else "", parameter.method]
    return [
        *how,
        remark and f" {remark}",
        "\n",
        c.Emphasis("Frequency: "),
        f"{parameter.frequency.rstrip('.')}.",
    ]


def _laboratory(parameter: Parameter, designs: Sequence[SiteDesign]) -> str:
    if not (parameter.key.startswith("cod_") or parameter.key == "specific_solids"):
        return ""
    named = list(dict.fromkeys(design.laboratory.rstrip(".") for design in designs if design.laboratory))
    said = f"{parameter.source} {parameter.method}"
    unsaid = [name for name in named if name not in said]
    if not named:
        return "" if "not named" in said else "The laboratory and its method are not named."
    return f"Laboratory and method: {'; '.join(unsaid)}." if unsaid else ""


def _remark(file_of: FileOf, cpa: CpaPart, workings: Workings, parameter: Parameter) -> str:
    """What it can be checked against, or how to read its value."""
    if parameter.columns[:1] == (EXPORTED,):
        return _receipts(cpa, workings)
    if parameter.key == EXPORT_FACTOR:
        is_standing = any(found.parameter.key == EXPORT_FACTOR for found in unmonitored(cpa, workings))
        return "It was not worked out for this year: see “Temporary deviations”." * is_standing
    if TEMPERATURE in parameter.columns:
        mean = "Each month uses its own 0 or 1, so their mean by days is for information. "
        return mean * (parameter.key == "warm_share") + _papers(
            file_of, cpa, "No copy of this period's record is on file."
        )
    if parameter.key == "sludge":
        streams = (stream for design in designs_of(cpa, workings) for stream in streams_of(design))
        places = listed(SLUDGE_SITES[stream.sludge_site].label.lower() for stream in streams)
        lacking = "No sludge sheet or receipt is on file, so nothing confirms that."
        return (
            f"All of it is charged as going to the design's place: {places}. {_papers(file_of, cpa, lacking)}"
        )
    if parameter.key == "carried":
        return "Only what went by truck is counted here."
    if not parameter.key.startswith("cod_"):
        return ""

    sampled = (own for site in cpa.sites for own in site.samples if own.column in parameter.columns)
    if reports := _names(file_of, (sample.evidence_id for own in sampled for sample in own.samples)):
        return f"Laboratory reports: {reports}."
    return _papers(file_of, cpa, "No laboratory report is on file.")


def _names(file_of: FileOf, ids: Iterable[int | None]) -> str:
    return listed(file.name for file in map(file_of, ids) if file)


def _papers(file_of: FileOf, cpa: CpaPart, if_none: str) -> str:
    if papers := _names(file_of, cpa.receipt_ids or ()):
        return f"See the papers sent with the records: {papers}."
    return "" if cpa.receipt_ids is None else if_none


def _receipts(cpa: CpaPart, workings: Workings) -> str:
    months = []
    for _, result in cpa.site_results:
        dossier = workings[result.id].dossier
        logged = {day.day.replace(day=1) for day in dossier.logs if EXPORTED in day.amounts}
        own = {record.month: record.values for record in dossier.records if record.herd_id is None}
        exporting = logged | {first for first, values in own.items() if values.get(EXPORTED)}
        months += [own.get(first, {}) for first in exporting]
    backed = sum(RECEIPT in values for values in months)
    if not backed:
        return "No receipt of the buyer is recorded." * bool(months)
    return f"The buyer's receipts, in “Monthly values”, cover {backed} of {counted(len(months), 'month')}."


def _with_evidence(value: Applied, cpa: CpaPart) -> Applied:
    if value.term.symbol != "FE" or value.kinds != {"design"} or not cpa.flare_deviations:
        return value
    if "no evidence" in value.source:
        return value
    return value._replace(source="Design value. Its evidence is named under “Temporary deviations”")


def _by_device(value: Applied, designs: Sequence[SiteDesign]) -> Applied:
    """A monthly total is for a site's engines and boilers together."""
    devices = listed(burner.name for design in designs for burner in burners_for(design, "energy"))
    if not devices or len({design.id for design in designs}) > 1:
        return value
    return value._replace(
        places=tuple(place.replace(STREAM_NAMES["energy"], devices) for place in value.places)
    )


def _columns(widths: dict[str, float]) -> list[c.Column]:
    return [c.Column(heading, width=width) for heading, width in widths.items()]


def _traces(cpa: CpaPart, workings: Workings, with_data_only: bool = False) -> list[Working]:
    return [
        Working(
            site.name,
            _with_data(workings[result.id]) if with_data_only else workings[result.id].trace,
            f"in {cpa.label_of(result)}",
            figures_source=designs_in(workings[result.id].dossier)[-1].figures_source,
        )
        for site, result in cpa.site_results
    ]


def _with_data(worked: Worked) -> Trace:
    """Without the design's values that stand in for time without data."""
    shown = copy(worked.trace)
    shown.lines = [line for line in worked.trace.lines if worked.without_data.isdisjoint(line.scope[:1])]
    return shown


def _fixed(cpa: CpaPart, workings: Workings) -> Iterator[Fixed]:
    traces, designs = _traces(cpa, workings), designs_of(cpa, workings)
    for parameter in cpa.rules.parameters:
        if parameter.monitored or parameter.key in (PERIOD, *_DERIVED):
            continue
        if values := applied_values(parameter, traces, cpa.confirmed_defaults):
            # A steady value needs no count of the days on which it entered an equation.
            steady = tuple(
                value if value.spread.startswith("mean") else value._replace(spread="") for value in values
            )
            yield as_applied(parameter, Practice(cpa.rules, designs, values, is_reported=True)), steady


def _named(parameter: Parameter) -> list[c.Inline]:
    return [symbol_of(parameter), f"\n{parameter.description}"]


def _cells(parameter: Parameter, values: Sequence[Applied]) -> Iterator[c.Text]:
    for first in range(0, len(values), MOST_IN_A_ROW):
        yield values_cell(parameter, values[first : first + MOST_IN_A_ROW], with_source=True)


def _fixed_rows(fixed: Fixed, remark: str = "") -> list[list[c.Text]]:
    parameter, values = fixed
    first, *rest = _cells(parameter, values)
    choice: list[c.Inline] = [f"{parameter.method} ", c.Emphasis(f"{parameter.purpose}."), remark]
    return [[_named(parameter), first, choice], *(["", cell, ""] for cell in rest)]


def _equipment(cpa: CpaPart, parameter: Parameter) -> str:
    serials = [
        with_basis(instrument)
        for site in cpa.sites
        for instrument in site.instruments
        if not set(instrument.columns).isdisjoint(parameter.columns)
    ]
    if len(serials) > MOST_INSTRUMENTS_NAMED:
        return "see “Monitoring system”."
    return f"{', '.join(serials)}." if serials else ""


def _only_recorded(cpa: CpaPart, workings: Workings, parameter: Parameter, used: Collection[str]) -> str:
    """Of a parameter that no equation takes. The columns that are `used` have rows of their own."""
    if parameter.key == "rated_power":
        return _rated_power(cpa, workings)
    if parameter.key == "soil_application":
        return applications_in_words(cpa)
    if parameter.unit == "text":
        regions = {herd.region for design in designs_of(cpa, workings) for herd in herds_of(design)}
        is_needed = parameter.key != "developed_values" or not regions.isdisjoint(DEVELOPED)
        return entries_in_words(cpa, _REGISTERS.get(parameter.key, "reviews")) if is_needed else ""
    found = []
    for site, result in cpa.site_results:
        dossier = workings[result.id].dossier
        for column in (ALL_COLUMNS[name] for name in parameter.columns if name not in used):
            own = [
                record
                for record in dossier.records
                if record.herd_id is None and column.name in record.values
            ]
            shares = [share_within(record, column.name, dossier.span) for record in own]
            if not any(shares):
                continue
            values = [record.values[column.name] for record in own]
            is_total = column.roll_up == "total"
            days = [share * whole_month(record.month).days for record, share in zip(own, shares, strict=True)]
            value = (
                math.fsum(map(math.prod, zip(values, shares, strict=True)))
                if is_total
                else fmean(values, days)
            )
            where = f" at {site.name} in {cpa.label_of(result)}" if len(cpa.site_results) > 1 else ""
            shown = f"{rounded(value)} {column.unit}{'' if is_total else ' (mean)'}"
            label = f"{column_label(column.name, dossier)}: " * (len(parameter.columns) > 1)
            found.append(f"{label}{shown}{where}.")
    if TEMPERATURE in parameter.columns and not parameter.lines:
        dossiers = (workings[result.id].dossier for _, result in cpa.site_results)
        return " ".join([*(found or [_NOT_RECORDED]), *dict.fromkeys(map(temperature_used, dossiers))])
    if found:
        return " ".join([*found, parameter.comment if parameter.key == EFFLUENT else "No equation takes it."])
    if not set(used).isdisjoint(parameter.columns):
        return "Shown by its metered output, in this table." * (not parameter.lines)
    is_owed = parameter.columns and not parameter.lines
    return _NOT_RECORDED if is_owed and is_called_for(parameter, designs_of(cpa, workings)) else ""


def _rated_power(cpa: CpaPart, workings: Workings) -> str:
    """Where power is metered, it only stands in for a missing reading."""
    ratings = dict.fromkeys(
        f"{number(line.value)} MW" + f" at {site.name}" * (len(cpa.sites) > 1)
        for site, result in cpa.site_results
        for line in workings[result.id].trace.inputs
        if (line.term.symbol, line.source.kind) == ("EC_{raw}", "design")
    )
    if ratings:
        return f"{'; '.join(ratings)}. Design value, used only for time without a reading."
    is_metered = any(design.supply == "metered" for design in designs_of(cpa, workings))
    return "Not needed: all the power has a reading." * is_metered
