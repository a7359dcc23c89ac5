"""Methane produced against methane burnt, power generated against power claimed, and what became of the rest."""

import math
from collections.abc import Iterator

from calculations.case.parsing import parse_case
from calculations.expressions.trace import Trace
from calculations.formatting import MISSING, number, percent, tonnes
from calculations.methodologies import biogas
from calculations.methodologies.ams_iii_h.equations import POTENTIAL, cod_removed_tonnes
from calculations.methodologies.manure import digester_potential_m3
from calculations.tools.reference_conditions import METHANE_T_PER_M3
from cpas.write_up.lines import rounded
from monitoring.assembly.venting import excused_share
from monitoring.reports.document.building_blocks import Worked, Workings, designs_in, label_of
from monitoring.reports.document.gas import month_runs
from monitoring.reports.snapshot import CpaPart, SiteResult
from poa.documents import content as c

_COLUMNS = [
    c.Column("Balance", width=3.2),
    *(c.Column(heading, "right", 1.6) for heading in ("Produced", "Used", "Difference")),
    c.Column("Tolerance", "center", 1.8),
    c.Column("Treatment", width=4.6),
]
_AT_THE_OUTLET = ("BG_{produced}", "V_{CH4,logged}")


def balances(cpa: CpaPart, workings: Workings) -> list[c.Block]:
    rows: list[list[c.Text]] = []
    yields: list[c.Block] = []
    for site, result in cpa.site_results:
        where = f", {label_of(cpa, site, result)}" if len(cpa.site_results) > 1 else ""
        worked = workings[result.id]
        rows += ([f"{name}{where}", *rest] for name, *rest in (*_gas(cpa, result, worked), *_power(worked)))
        yields += (c.Paragraph(text, small=True) for text in _yield(worked, where))
    table = [c.Table(_COLUMNS, rows, caption="Balances, over the days with data")] if rows else []
    return [*table, *yields]


def _yield(worked: Worked, where: str) -> Iterator[str]:
    if worked.case is None:
        return
    case, _ = parse_case(worked.case)
    months = [month for month in case.intervals if month.earns]
    removed = math.fsum(cod_removed_tonnes(stream) for month in months for stream in month.wastewater)
    of_manure = math.fsum(digester_potential_m3(month) for month in months if month.herds)
    most = of_manure + removed * POTENTIAL.value / METHANE_T_PER_M3
    methane = max(_total(worked.trace, term.qualified("y").symbol) for term in (biogas.PRODUCED, biogas.SENT))
    if most and methane:
        source = "COD removed" if removed else "manure's solids"
        yield (
            f"Yield{where}: the gas held {percent(methane / most, 0)} of the {number(most, 0)} m³ of methane that "
            f"the {source} could give at most."
        )


def _total(trace: Trace, *symbols: str) -> float:
    return math.fsum(line.value for line in trace.lines if line.term.symbol in symbols)


def _gas(cpa: CpaPart, result: SiteResult, worked: Worked) -> Iterator[list[str]]:
    trace, rules = worked.trace, worked.dossier.framework.rules
    produced, sent = (_total(trace, term.qualified("y").symbol) for term in (biogas.PRODUCED, biogas.SENT))
    if not (produced and _total(trace, *_AT_THE_OUTLET)):
        return
    vented = math.fsum(row.vented_m3 for row in result.months)
    burnt, gwp = sent - vented, cpa.vintage_of(result).gwp_ch4
    lacking = produced - burnt
    shares = sorted({excused_share(design) for design in designs_in(worked.dossier)})
    tolerance = "None" if rules.charges_vented_gas else " or ".join(map(percent, shares))
    if round(lacking) == 0:
        treatment = "None is needed."
    elif lacking < 0 and rules.charges_vented_gas:
        treatment = "More was burnt than produced. The metered side takes only the methane produced."
    elif lacking < 0:
        treatment = "More was burnt than produced, so methane destroyed is scaled down by produced / burnt."
    elif rules.charges_vented_gas:
        treatment = f"Charged as leakage from the pipeline: {tonnes(result.values['PE_PL'])} tCO₂e."
    elif vented:
        emitted = tonnes(vented * METHANE_T_PER_M3 * gwp)
        months = month_runs([row.month for row in result.months if row.vented_m3])
        treatment = (
            f"What the meters' accuracy does not explain counts as vented, in {months}: {number(vented, 0)} m³, "
            f"or {emitted} tCO₂e."
        )
    elif lacking <= produced * shares[-1]:
        treatment = "Within the meters' accuracy. It earns nothing as methane destroyed, and is not charged."
    else:
        treatment = "It earns nothing as methane destroyed. The rules of this result charge nothing for it."
    difference = f"{number(lacking, 0)}\n({percent(lacking / produced)})"
    yield ["Methane (m³)", number(produced, 0), number(burnt, 0), difference, tolerance, treatment]


def _power(worked: Worked) -> Iterator[list[str]]:
    generated = _total(worked.trace, "EG_{gross}")
    if not generated:
        return
    used = _total(worked.trace, "EG_{export}", "EG_{site}")
    treatment = (
        "“Used” is power exported or used on the site. The rest has no meter of its own, and earns nothing."
        if used <= generated
        else "More was exported and used than generated, so the claim is scaled down to the power generated."
    )
    yield ["Power (MWh)", *map(rounded, (generated, used, generated - used)), MISSING, treatment]
