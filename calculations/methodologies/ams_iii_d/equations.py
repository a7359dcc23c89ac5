"""AMS-III.D's equations. Version 21 differs only in the options that a case may use."""

from calculations.case.schema import Case, Herd, Interval, Storage
from calculations.expressions.nodes import (
    Expr,
    Named,
    Term,
    below,
    exp,
    limited_ratio,
    maximum,
    minimum,
    round_up,
    total,
    when,
    within,
)
from calculations.formatting import tonnes
from calculations.methodologies import biogas
from calculations.methodologies.manure import (
    DENSITY,
    MODEL_CORRECTION,
    Manure,
    Numbering,
    accounted_share,
    baseline_methane,
    manure_of,
    potential_at,
    shrunk,
)
from calculations.methodologies.period import Lines, Outcome, Period, summed
from calculations.tools.energy import TONNES, power_emissions, transport_emissions
from calculations.totals import claimable

YEARLY_CAP = 60_000
NUMBERING = Numbering(animals="3", solids_by_weight="2", solids_by_diet="3 of ACM0010")

DIGESTER_LEAKAGE = Term(
    "LF_{B0}", "fraction", "Share of the methane potential that leaks at a digester"
).fixed(0.10, "Set by the methodology")
BREAK_EVEN_MCF = DIGESTER_LEAKAGE.value / MODEL_CORRECTION.value
DECAY = Term("k", "1/day", "Degradation rate of stored manure").fixed(0.069, "Set by the methodology")
UNMETERED_MARGIN = Term("f_{unmetered}", "", "Margin on unmetered electricity").fixed(
    1.10, "Set by the methodology"
)

BE = Term("BE", TONNES, "Baseline emissions")
PE = Term("PE_{y}", TONNES, "Project emissions", "5")
PE_PL = Term("PE_{PL}", TONNES, "Physical leakage of biogas")
PE_POWER = Term("PE_{power}", TONNES, "Emissions from electricity and fossil fuel")
PE_TRANSPORT = Term("PE_{transp}", TONNES, "Emissions from extra transport")
PE_STORAGE = Term("PE_{storage}", TONNES, "Emissions from manure stored before the digester", "8")
WHOLE_DAYS = Term("AI", "days", "Storage interval, rounded up")
DECAYED = Term("S_{l}", "days", "Decay in one interval: the sum of 1 − exp(−k (AI − d)) for d from 1 to AI")
MD_METERED = Term("MD_{metered}", TONNES, "Methane destroyed, as metered at the burners", "10")
MD = Term("MD_{y}", TONNES, "Methane destroyed")
BALANCE = Term("f_{balance}", "fraction", "Scaling where more methane was burnt than produced")
LE = Term("LE_{y}", TONNES, "Leakage from digestate stored without air")
BASELINE_SIDE = Term("ER_{baseline}", TONNES, "Baseline emissions less project emissions")
METERED_SIDE = Term("ER_{metered}", TONNES, "Methane destroyed less the emissions from power and fuel")
ER = Term("ER_{y}", TONNES, "Emission reductions")

_PROJECT_TERMS = {
    "PE_flare": biogas.PE_FLARE,
    "PE_power": PE_POWER,
    "PE_transp": PE_TRANSPORT,
    "PE_storage": PE_STORAGE,
}


def calculate(case: Case) -> Outcome:
    gwp = case.gwp_ch4
    period = Period(case, lambda interval: _interval(interval, gwp))
    baseline = period.total("BE", BE, earning_only=True)
    project = {"PE_PL": physical_leakage(period, gwp)}
    project |= {name: period.total(name, term) for name, term in _PROJECT_TERMS.items()}
    emissions = project_emissions(project)
    destroyed = period_methane_destroyed(period)
    digestate = [share_of_methane(period, *group, gwp) for group in period.sharing("digestate_fraction")]
    leakage = LE(total(digestate))

    if case.ex_ante:
        reductions, limit = baseline - emissions, ""
        explanation = "This is an estimate, so the limit set by metered gas does not apply."
    else:
        reductions, limit, explanation = limited_reductions(
            baseline, emissions, destroyed, project["PE_power"]
        )
    result = ER.numbered("" if case.ex_ante else "9")(reductions - leakage if digestate else reductions)

    signs = {"MD": 1, "PE_power": -1} if limit == "metered" else {"BE": 1} | dict.fromkeys(project, -1)
    results = {"BE": baseline, **project, "PE": emissions, "MD": destroyed, "LE": leakage, "ER": result}
    results["CER"] = claimable(result, period.days, YEARLY_CAP)
    return Outcome(results, limit, explanation, period.shared_out(result.value, signs))


def _interval(interval: Interval, gwp: Expr) -> Lines:
    baseline, leaked, stored = [], [], []
    for herd in interval.herds:
        with within(herd.name):
            manure = manure_of(herd, interval, NUMBERING)
            if herd.baseline:
                baseline.append(baseline_emissions(herd, manure, interval, gwp))
            if not interval.biogas.leak_fraction:
                leaked.append(digester_leakage(herd, manure, gwp))
            stored += [storage_emissions(store, herd, manure, interval, gwp) for store in herd.storage]
    gas = biogas.gas_of(interval.biogas)
    lines = {
        "produced": gas.produced,
        "sent": gas.sent,
        "PE_flare": biogas.flare_emissions(gas, gwp),
        "PE_power": PE_POWER(power_emissions(interval, UNMETERED_MARGIN)),
    }
    if interval.earns:
        lines |= {"BE": summed(BE, baseline, "LT"), "MD": methane_destroyed(gas, interval, gwp)}
    if leaked:
        lines["PE_PL"] = summed(PE_PL, leaked, "LT")
    if stored:
        lines["PE_storage"] = summed(PE_STORAGE, stored, "LT,l")
    if interval.transport:
        lines["PE_transp"] = PE_TRANSPORT(transport_emissions(interval.transport))
    return lines


def baseline_emissions(herd: Herd, manure: Manure, interval: Interval, gwp: Expr) -> Named:
    emissions = shrunk(baseline_methane(herd, manure, gwp), accounted_share(herd, interval))
    return BE.numbered("1" if manure.animals else "4")(emissions)


def project_emissions(terms: Lines) -> Named:
    return PE(
        terms["PE_PL"] + terms["PE_flare"] + terms["PE_power"] + terms["PE_transp"] + terms["PE_storage"]
    )


def digester_leakage(herd: Herd, manure: Manure, gwp: Expr) -> Named:
    leaked = DIGESTER_LEAKAGE * gwp * DENSITY * potential_at("digester", herd, manure)
    return PE_PL.numbered("6" if manure.animals else "7")(leaked)


def physical_leakage(period: Period, gwp: Expr) -> Named:
    terms = [share_of_methane(period, *group, gwp) for group in period.sharing("leak_fraction")]
    if not terms:
        return period.total("PE_PL", PE_PL)
    if from_potential := period.parts("PE_PL"):
        terms.append(period.over_months(from_potential))
    return PE_PL.qualified("y")(total(terms))


def share_of_methane(period: Period, share: Expr, months: list[Lines], gwp: Expr) -> Expr:
    produced, burnt = (period.over_months([lines[name] for lines in months]) for name in ("produced", "sent"))
    return share * gwp * DENSITY * maximum(produced, burnt)


def storage_emissions(store: Storage, herd: Herd, manure: Manure, interval: Interval, gwp: Expr) -> Named:
    with within(store.name):
        days = WHOLE_DAYS(maximum(1, round_up(store.interval_days)))
        # The printed sum over d is a geometric series; in closed form it stays live in a spreadsheet.
        decayed = DECAYED(days - (1 - exp(-DECAY * days)) / (1 - exp(-DECAY)))
        daily_potential = manure.daily_solids * store.share * store.mcf * herd.b0
        emissions = gwp * DENSITY * (interval.days / days) * daily_potential * decayed
        return PE_STORAGE(when(emissions, below(1, store.interval_days), below(store.dry_matter, 0.2)))


def methane_destroyed(gas: biogas.Gas, interval: Interval, gwp: Expr) -> Named:
    return MD_METERED(gwp * DENSITY * biogas.credited(gas.destroyed, interval.biogas))


def period_methane_destroyed(period: Period) -> Named:
    produced = period.total("produced", biogas.PRODUCED, earning_only=True)
    burnt = period.total("sent", biogas.SENT, earning_only=True)
    balance = BALANCE(limited_ratio(produced, burnt))
    return MD(balance * period.over_months(period.parts("MD")))


def limited_reductions(baseline: Expr, project: Expr, destroyed: Expr, power: Expr) -> tuple[Expr, str, str]:
    baseline_side, metered_side = BASELINE_SIDE(baseline - project), METERED_SIDE(destroyed - power)
    reductions = minimum(baseline_side, metered_side)
    modelled = f"baseline less project emissions ({tonnes(baseline_side.value)} tCO₂e)"
    metered = f"the methane destroyed less power and fuel ({tonnes(metered_side.value)} tCO₂e)"
    if metered_side.value < baseline_side.value:
        return reductions, "metered", f"The metered gas set the result: {metered} is lower than {modelled}."
    return reductions, "baseline", f"The baseline set the result: {modelled} is no higher than {metered}."
