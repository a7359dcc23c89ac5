"""The CPA-DD's terms for instruments, and what it says that time without data costs."""

from collections.abc import Iterator

from calculations.defaults.fuels import FUELS
from calculations.formatting import MISSING, counted, listed, number, span, tonnes
from cpas.design.activities import ACTIVITIES, sources_of
from cpas.design.calendar import Span, whole_month
from cpas.design.digestate import composts, most_composted
from cpas.design.history import History, rated_kw
from cpas.design.items import SiteDesign
from cpas.design.streams import sludge_emits, streams_of
from cpas.design_document.subject import Subject
from cpas.estimates.plan import PlannedSite
from monitoring.assembly.assemble import assemble
from monitoring.assembly.dossier import Dossier
from monitoring.assembly.energy import MARGIN
from monitoring.assembly.readings import amount
from monitoring.instruments.models import GAS_FLOWS, Instrument, Measures
from monitoring.instruments.points import Point, points_of
from poa.documents import content as c


def instruments(subject: Subject) -> Iterator[c.Block]:
    registered = list(Instrument.objects.filter(site__cpa=subject.cpa).order_by("installed_from", "pk"))
    for site in subject.latest:
        own = [one for one in registered if one.site_id == site.id]
        points = {
            point: next(filter(point.is_served_by, reversed(own)), None)
            for point in points_of(site, subject.rules)
        }
        served: dict[Instrument | Point, list[Point]] = {}
        for point, instrument in points.items():
            served.setdefault(instrument or point, []).append(point)
        yield c.Table(
            [c.Column(name) for name in ("Measures", "Instrument", "Accuracy", "Calibrated every", "Basis")],
            [_row(site, _as_one(shared), points[shared[0]]) for shared in served.values()],
            caption=f"The instruments at {site.name}, with the accuracy and calibration that they must have",
        )
    if any(site.methane_method != "default" for site in subject.latest):
        yield c.Paragraph(
            f"Methane content and gas flow are both measured wet, as {subject.rules.name} requires."
            if subject.rules.wet_basis_methane
            else "Methane content and gas flow are measured on the same basis, as the table gives it."
        )


def _as_one(points: list[Point]) -> Point:
    """Those that one instrument serves, as a weighbridge does several farms."""
    return points[0]._replace(place=listed(point.place for point in points))


def _row(site: SiteDesign, point: Point, instrument: Instrument | None) -> list[str]:
    accuracy = f"±{number(instrument.accuracy_percent)}% of the reading" if instrument else MISSING
    if point.measures in GAS_FLOWS and site.flow_accuracy_percent is not None:
        accuracy = f"±{number(site.flow_accuracy_percent)}% of the reading"
    if point.measures == Measures.METHANE and site.methane_accuracy_percent is not None:
        accuracy = f"±{counted(site.methane_accuracy_percent, 'percentage point')}"
    if instrument is None:
        return [point.label, "Not yet registered", accuracy, "As its maker prescribes", MISSING]
    interval = counted(instrument.interval_months, "month")
    return [point.label, instrument.make, accuracy, interval, instrument.basis.capitalize() or MISSING]


def time_without_data(subject: Subject) -> Iterator[c.Block]:
    yield c.Paragraph(
        "Time without data earns nothing on either side of the minimum, and is reported as a temporary deviation. "
        "It bears the project emissions and leakage of the design at full capacity, from the inputs below; a "
        "reading of power, fuel or transport counts if it is higher. The flare keeps the design's efficiency in "
        "that time. That is Kraal's reading: an efficiency of 0 is for gas that is metered and claimed without a "
        "record of the flare."
        + (
            " Such time has no baseline, so leakage is all that the project's digestate gives off on land, with "
            "nothing taken off for the baseline's manure. It is therefore above the estimate's for the same days."
        )
        * subject.rules.uses("land")
    )
    rows = []
    for site in subject.latest:
        days, last = subject.dated(site)[-1]
        if not sources_of(last, subject.rules):
            continue
        history = next(design.history for design in subject.designs if design.id == site.id)
        month = _a_month_of(subject, days)
        rows.append(
            [
                site.name,
                "\n".join(_at_capacity(subject, history.on(month.start), month)),
                f"{tonnes(_charged(subject, site, history, month))} tCO₂e, if it were {span(*month)}",
            ]
        )
    columns = [c.Column("Site", width=2), c.Column("Taken", width=7), c.Column("Charged", width=2)]
    yield c.Table(columns, rows, caption="Time without data")


def _a_month_of(subject: Subject, days: Span) -> Span:
    """The first month of these days, or as much of it as has one set of rules."""
    return next(iter(subject.cpa.regimes.vintages(whole_month(days.start).overlap(days))))


def _charged(subject: Subject, site: SiteDesign, history: History, month: Span) -> float:
    dossier = Dossier(
        site_id=site.id,
        start=month.start,
        end=month.end,
        framework=subject.cpa.framework.over(month),
        changes=list(history.changes),
    )
    values = assemble(dossier).calculation.values
    return values["PE"] + values["LE"]


def _at_capacity(subject: Subject, site: SiteDesign, month: Span) -> Iterator[str]:
    plan = PlannedSite(site, subject.cpa.framework.on(month.start), month.start)
    gas = plan.month("", 1)["biogas"]
    yield (
        f"Biogas: {number(amount(gas['produced_m3']), 0)} m³ a day, at "
        f"{number(100 * amount(gas['methane_fraction']))}% methane."
    )
    for stream in gas["burnt"]:
        destroyed = amount(stream["efficiency"]) if "efficiency" in stream else 1
        yield f"{stream['name']}: {number(amount(stream['m3']), 0)} m³ a day, {number(100 * destroyed)}% destroyed."
    for source in streams_of(site):
        yield f"{source.name}: {number(source.most_m3_per_day)} m³ a day, at the design's COD."
        if sludge_emits(source.sludge_site):
            yield f"Its sludge: {number(source.most_sludge_per_month)} dry tonnes a month."
    if not streams_of(site):
        yield f"Each {ACTIVITIES.main(plan.rules).source_noun}: its designed size and solids."
    if site.supply != "own":
        yield f"Electricity: {number(rated_kw(site))} kW, day and night, × {number(amount(MARGIN))}."
    for fuel in site.fuels:
        yield f"{FUELS[fuel.fuel].label}: {number(fuel.most_per_month)} {FUELS[fuel.fuel].unit} a month."
    for leg in site.transport if plan.rules.uses("transport") else ():
        cargo = "Manure" if leg.cargo == "manure" else "Digestate"
        yield f"{cargo} by truck: {number(leg.most_per_month)} t a month."
    if composts(site, plan.rules):
        yield f"Digestate composted: {number(most_composted(site))} t a month."
